//! A database for each test. Migrations run once, on a template, and every test gets a copy of
//! it. So no test cleans up, and none sees another's rows.

use beanbed::prelude::*;
use club::settings::DatabaseSettings;
use club::store::{self, Members};
use sqlx::SqlitePool;
use tempfile::TempDir;

/// A migrated database without rows.
pub(crate) struct Template {
    pool: SqlitePool,
    _folder: TempDir,
}

impl Template {
    async fn close(&self) {
        self.pool.close().await;
    }
}

#[configuration]
pub(crate) mod sqlite {
    use super::*;

    /// Built by the first test that needs it, and closed when the process ends.
    #[bean(shared, destroy = Template::close)]
    async fn template() -> Result<Template, BoxError> {
        let folder = TempDir::new()?;
        let path = folder.path().join("template.db");
        let pool = store::connect(&DatabaseSettings { path }).await?;
        store::migrate(&pool).await?;
        Ok(Template {
            pool,
            _folder: folder,
        })
    }

    /// This test's own folder, deleted when it ends.
    #[bean]
    fn folder() -> std::io::Result<TempDir> {
        TempDir::new()
    }

    /// Outranks the path in the config folder, so no test can open the real database.
    #[dynamic_property("database.path")]
    async fn copy_of_template(template: &Template, folder: &TempDir) -> sqlx::Result<String> {
        let path = folder.path().join("club.db").display().to_string();
        let copy = sqlx::query("VACUUM INTO ?").bind(&path);
        copy.execute(&template.pool).await?;
        Ok(path)
    }

    #[bean(destroy = SqlitePool::close)]
    async fn pool(#[bind("database")] settings: DatabaseSettings) -> sqlx::Result<SqlitePool> {
        store::connect(&settings).await
    }

    #[bean]
    fn members(pool: &SqlitePool) -> Members {
        Members::new(pool.clone())
    }
}
