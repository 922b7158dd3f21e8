use sqlx::PgPool;

club::two_hundred_times! {
    #[sqlx::test(migrator = "club::MIGRATOR")]
    async fn inserts(pool: PgPool) {
        club::exercise(&pool).await;
    }
}
