use beanbed::prelude::*;
use sqlx::PgPool;

#[path = "../../../examples/service/tests/service/postgres.rs"]
#[expect(dead_code)]
mod postgres;

#[configuration(import(postgres::database_per_test))]
mod app {
    use super::*;

    #[bean(destroy = PgPool::close)]
    async fn pool(#[value("${database.url}")] url: String) -> sqlx::Result<PgPool> {
        PgPool::connect(&url).await
    }
}

fn suite() -> ContextRunner {
    ContextRunner::new().configuration(app).ignore_process_env()
}

mod hosted {
    use super::*;

    club::two_hundred_times! {
        #[context_from(suite)]
        #[tokio::test]
        async fn inserts(pool: &PgPool) {
            club::exercise(pool).await;
        }
    }
}

mod own_server {
    use super::*;

    club::ten_times! {
        #[context_from(suite)]
        #[dirties_context]
        #[tokio::test]
        async fn inserts(pool: &PgPool) {
            club::exercise(pool).await;
        }
    }
}
