//! `#[context_from]` puts beans on the test's runtime under each macro that an async test can have.

use beanbed::{Application, prelude::*};
use tokio::runtime::{Handle, Id};

fn application() -> Application {
    let runtime = BeanDefinition::new_async("runtime", async || Handle::current().id());
    Application::new().configuration(Configuration::new("app").bean(runtime))
}

#[track_caller]
fn assert_is_here(context: &ApplicationContext) {
    assert_eq!(*context.bean::<Id>(), Handle::current().id());
}

#[context_from(application)]
mod under {
    use super::*;

    mod sqlx {
        pub(super) use sqlx_macros::test;
    }

    #[test_case::test_case(1)]
    #[test_case::test_case(2)]
    #[tokio::test]
    async fn cases(_number: u8, context: ApplicationContext) {
        assert_is_here(&context);
    }

    #[sqlx::test]
    async fn a_database(_pool: ::sqlx::SqlitePool, context: ApplicationContext) {
        assert_is_here(&context);
    }

    #[test_log::test(tokio::test)]
    async fn a_logger(context: ApplicationContext) {
        assert_is_here(&context);
    }

    #[tokio::test]
    #[ntest::timeout(60000)]
    async fn a_timeout(context: ApplicationContext) {
        assert_is_here(&context);
    }

    #[googletest::gtest]
    #[tokio::test]
    async fn matchers(context: ApplicationContext) {
        assert_is_here(&context);
    }

    #[serial_test::serial(on_runtime)]
    #[tokio::test]
    async fn a_lock(context: ApplicationContext) -> Result<(), BoxError> {
        assert_is_here(&context);
        Ok(())
    }
}
