//! The store, from async tests. Their beans run on the test's own runtime, as they do in `main`.

use std::sync::Arc;

use beanbed::prelude::*;
use club::store::Members;
use sqlx::PgPool;
use tokio::task::JoinSet;

use crate::postgres::{Database, postgres_is_installed};
use crate::resources::{club_under_test, on_both_stores};

on_both_stores! {
    #[tokio::test]
    async fn contexts_share_no_rows(runner: ContextRunner) -> Result<(), BoxError> {
        let (first, second) = (runner.start_async().await?, runner.start_async().await?);
        first.bean::<Members>().add("ada@club.example", None).await?;

        assert_eq!(first.bean::<Members>().all().await?.len(), 1);
        assert_eq!(second.bean::<Members>().all().await?, []);
        first.close_async().await?;
        Ok(second.close_async().await?)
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

#[context_from(club_under_test)]
#[active_profiles("postgres")]
#[enabled_if(postgres_is_installed)]
#[tokio::test]
async fn closing_a_context_drops_its_database(runner: ContextRunner) -> Result<(), BoxError> {
    let (first, second) = (runner.start_async().await?, runner.start_async().await?);
    let (name, pool) = (
        first.bean::<Database>().name.clone(),
        second.bean::<PgPool>(),
    );
    let exists = || {
        let sql = "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)";
        sqlx::query_scalar::<_, bool>(sql)
            .bind(&name)
            .fetch_one(&*pool)
    };

    assert!(exists().await?);
    first.close_async().await?;
    assert!(!exists().await?);
    Ok(second.close_async().await?)
}

#[context_from(club_under_test)]
#[active_profiles("postgres")]
#[enabled_if(postgres_is_installed)]
#[tokio::test]
async fn a_server_that_is_named_keeps_all_but_the_tests_databases(
    runner: ContextRunner,
) -> Result<(), BoxError> {
    let owner = runner.start_async().await?;
    let url: String = owner.environment().required_property("postgres.url")?;
    // Dirty, so that its template closes with it, and not with the run.
    let guest = runner.env("TEST_POSTGRES_URL", url).dirties_context();
    let guest = guest.start_async().await?;
    let template: String = guest.environment().required_property("postgres.template")?;
    let pool = owner.bean::<PgPool>();
    let count = || {
        let sql = "SELECT count(*) FROM pg_database WHERE starts_with(datname, $1)";
        sqlx::query_scalar::<_, i64>(sql)
            .bind(&template)
            .fetch_one(&*pool)
    };

    assert_eq!(count().await?, 2);
    guest.close_async().await?;
    assert_eq!(count().await?, 0);
    assert_eq!(owner.bean::<Members>().all().await?, []);
    Ok(owner.close_async().await?)
}
