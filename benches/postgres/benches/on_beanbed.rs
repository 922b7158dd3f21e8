suite::two_hundred_times! {
    #[beanbed::context_from(suite::runner)]
    #[tokio::test]
    async fn inserts(pool: &sqlx::PgPool) {
        suite::exercise(pool, module_path!()).await;
    }
}
