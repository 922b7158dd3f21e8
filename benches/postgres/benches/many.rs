//! 2,000 tests, which share one body so that they compile quickly.

#[tokio::main(flavor = "current_thread")]
async fn run(module: &str) {
    let context = suite::runner().start_async().await.unwrap();
    suite::exercise(&context.bean(), module).await;
    context.close_async().await.unwrap();
}

suite::ten_times! {
    suite::two_hundred_times! {
        #[test]
        fn inserts() {
            crate::run(module_path!());
        }
    }
}
