use beanbed::prelude::*;

#[active_profiles("dev")]
struct NotATest;

#[active_profiles("dev")]
mod no_tests {}

#[active_profiles("dev")]
#[rstest::fixture]
fn a_fixture() {}

#[active_profiles("dev")]
#[test_properties("port" = 80)]
fn no_test_attribute(context: ApplicationContext, #[value("${port}")] port: u16) {
    assert!(context.contains_bean("port") && port > 0);
}

#[active_profiles("dev")]
async fn no_runtime() {}

#[configuration]
#[config_dir("config")]
mod beans_with_test_attributes {
    #[bean]
    #[active_profiles("dev")]
    fn port() -> u16 {
        80
    }
}

#[test_runtime]
fn sync_test() {}

#[tokio::main]
#[context_from(ContextRunner::new)]
async fn below_the_runtime() {}

mod sqlx {
    pub(crate) use tokio::main as test;
}

#[context_configuration]
#[sqlx::test]
async fn a_bean_under_sqlx(_port: &u16) {}

fn main() {
    let _survives = NotATest;
}
