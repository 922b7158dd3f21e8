//! Test beans that change nothing get a warning, past the capture.

use beanbed::prelude::*;
use std::sync::Arc;

use crate::beans::{Greeter, Port, app};
use crate::specimen::Run;

const WARNING: &str = "beanbed: warning: these test beans replace nothing";

#[configuration]
mod real {
    use super::*;

    #[bean]
    fn greeter(_extras: Vec<Arc<u8>>) -> Arc<dyn Greeter> {
        Arc::new("hello")
    }
}

#[configuration]
mod forgetful {
    #[bean]
    fn fake() -> &'static str {
        "psst"
    }
}

#[context_configuration(app, real)]
mod specimen {
    use super::*;

    #[test_beans(forgetful)]
    #[test]
    #[ignore = "a specimen that warns"]
    fn idle(runner: ContextRunner) {
        runner.test_bean(Arc::new(Port(1))).start().unwrap();
    }

    #[own_process]
    #[test_beans(forgetful)]
    #[test]
    #[ignore = "a specimen that warns"]
    fn idle_in_a_child() {}

    #[test]
    fn replacing_and_taken(runner: ContextRunner) {
        let runner = runner.test_bean(Arc::new(Port(1)));
        runner.test_bean(Arc::new(1_u8)).start().unwrap();
    }

    #[context_configuration(inherit = false)]
    #[test_beans(forgetful)]
    #[test]
    fn with_no_real_beans() {}
}

#[test]
fn a_fake_that_lacks_provides_is_named() {
    for test in ["idle", "idle_in_a_child"] {
        let Run { passed, output } = Run::of(&format!("idle_test_beans::specimen::{test}"));
        assert!(passed && output.matches(WARNING).count() == 1, "{output}");
        assert!(
            output.contains("fake: &str, a test bean in forgetful"),
            "{output}"
        );
    }
}

#[test]
fn others_are_not() {
    for test in ["replacing_and_taken", "with_no_real_beans"] {
        let Run { output, .. } = Run::of(&format!("idle_test_beans::specimen::{test}"));
        assert!(
            output.contains("1 passed") && !output.contains(WARNING),
            "{output}"
        );
    }
}
