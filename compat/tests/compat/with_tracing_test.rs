//! tracing-test sets the global logger, as test-log does, so these get a process of their own.

use beanbed::prelude::*;
use tracing_test::traced_test;

use crate::beans::{Port, app, body, broken};
use crate::{fails, fails_before_its_body};

fn logging() -> Configuration {
    let factory = || tracing::info!("from a factory");
    Configuration::new("logging").bean(BeanDefinition::new("logs", factory))
}

#[own_process]
#[context_configuration(logging)]
#[traced_test]
#[test]
fn what_a_factory_logs_is_the_tests() {
    assert!(logs_contain("from a factory"));
}

#[own_process]
#[context_configuration(app)]
#[tokio::test]
#[traced_test]
async fn with_parameters(port: &Port) {
    tracing::info!("port {}", port.0);
    assert!(logs_contain("port 80"));
}

mod must_fail {
    use super::*;

    #[context_configuration(broken)]
    #[traced_test]
    #[test]
    #[ignore]
    fn to_start() {
        body();
    }

    #[context_configuration(app)]
    #[traced_test]
    #[test]
    #[ignore]
    fn to_log() {
        logs_assert(|_| Err("nothing was logged".to_owned()));
    }
}

#[test]
fn failures_show_their_cause() {
    fails_before_its_body("with_tracing_test", "to_start");
    fails("with_tracing_test", "to_log", "nothing was logged");
}
