suite::two_hundred_times! {
    #[sqlx_macros::test(migrator = "suite::MIGRATOR")]
    async fn inserts(pool: sqlx::PgPool) {
        suite::exercise(&pool, module_path!()).await;
    }
}
