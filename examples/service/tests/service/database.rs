//! The store, from async tests. Their beans run on the test's own runtime, as they do in `main`.

use std::sync::Arc;

use beanbed::prelude::*;
use club::store::Members;
use tokio::task::JoinSet;

use crate::resources::on_both_stores;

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
