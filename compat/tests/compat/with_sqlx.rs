use ::sqlx::SqlitePool;
use beanbed::prelude::*;

use crate::beans::{Port, app, assert_variable_is_set, body, broken};
use crate::fails_before_its_body;

mod sqlx {
    pub(super) use sqlx_macros::test;
}

#[context_configuration(app)]
#[test_env("COMPAT" = "set")]
#[sqlx::test]
async fn it_can_take_the_context(pool: SqlitePool, context: ApplicationContext) {
    let query = ::sqlx::query_scalar("select ? + 1").bind(context.bean::<Port>().0);
    let next: u16 = query.fetch_one(&pool).await.unwrap();
    assert_eq!(next, 81);
    assert_variable_is_set();
}

mod must_fail {
    use super::{sqlx, *};

    #[context_configuration(broken)]
    #[sqlx::test]
    #[ignore]
    async fn to_start(_pool: SqlitePool) {
        body();
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_sqlx", "to_start");
}
