//! The store alone: these contexts have no mailer and no server.

use std::sync::Arc;

use beanbed::prelude::*;
use club::store::{self, Members};
use sqlx::SqlitePool;
use tempfile::TempDir;
use tokio::task::JoinSet;

use crate::beans::{Template, sqlite};

#[context_configuration(sqlite)]
mod on_sqlite {
    use super::*;

    #[tokio::test]
    async fn contexts_share_the_template_but_no_rows(
        runner: ContextRunner,
    ) -> Result<(), BoxError> {
        let (first, second) = (runner.start()?, runner.start()?);
        first
            .bean::<Members>()
            .add("ada@club.example", None)
            .await?;

        assert!(Arc::ptr_eq(&first.bean::<Template>(), &second.bean()));
        assert_eq!(first.bean::<Members>().all().await?.len(), 1);
        assert_eq!(second.bean::<Members>().all().await?, []);
        Ok(())
    }

    #[test]
    fn closing_a_context_deletes_its_database(context: ApplicationContext) -> Result<(), BoxError> {
        let file = context.bean::<TempDir>().path().join("club.db");
        assert!(file.exists());
        context.close()?;
        assert!(!file.exists());
        Ok(())
    }

    #[tokio::test]
    async fn migrating_again_keeps_the_rows(
        pool: &SqlitePool,
        members: &Members,
    ) -> Result<(), BoxError> {
        members.add("ada@club.example", None).await?;
        store::migrate(pool).await?;
        assert_eq!(members.all().await?.len(), 1);
        Ok(())
    }

    #[tokio::test]
    async fn a_rush_does_not_exceed_the_capacity(members: Arc<Members>) {
        let mut rush = JoinSet::new();
        for number in 0..8 {
            let (members, email) = (Arc::clone(&members), format!("{number}@club.example"));
            rush.spawn(async move { members.add(&email, Some(3)).await.unwrap() });
        }
        let tokens = rush.join_all().await;
        assert_eq!(tokens.into_iter().flatten().count(), 3);
    }
}
