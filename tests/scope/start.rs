//! The context is up before the first line of the body, unless the test takes the runner.

use beanbed::prelude::*;
use rstest::{fixture, rstest};
use std::cell::Cell;

thread_local!(static STARTS: Cell<u32> = const { Cell::new(0) });

fn counting() -> Configuration {
    let count = || STARTS.set(STARTS.get() + 1);
    Configuration::new("counting").bean(BeanDefinition::new("count", count))
}

#[fixture]
fn unrelated(#[default(1)] starts: u32) -> u32 {
    starts
}

#[context_configuration(counting)]
#[rstest]
fn beside_a_fixture(unrelated: u32) {
    assert_eq!(STARTS.get(), unrelated);
}

#[rstest]
#[context_configuration(counting)]
fn also_below_rstest(#[with(1)] unrelated: u32) {
    assert_eq!(STARTS.get(), unrelated);
}

#[rstest]
#[context_configuration(counting)]
#[case(1)]
#[case(0)]
#[tokio::test]
async fn and_for_one_case(unrelated: u32, #[case] starts: u32) {
    assert_eq!(STARTS.get(), starts * unrelated);
}

#[context_configuration(counting)]
#[test]
fn with_no_parameter_that_needs_it(#[cfg(any())] _absent: &u8) {
    assert_eq!(STARTS.get(), 1);
}

#[cfg(feature = "rstest")]
#[context_configuration(counting)]
mod a_fixture_that_takes_the_runner_starts_nothing {
    use super::*;

    #[fixture]
    fn nested(runner: ContextRunner) -> ContextRunner {
        runner
    }

    #[fixture]
    async fn awaited(runner: ContextRunner) -> ContextRunner {
        runner
    }

    #[rstest]
    fn sync(#[from(nested)] _runner: ContextRunner) {
        assert_eq!(STARTS.get(), 0);
    }

    #[rstest]
    #[tokio::test]
    async fn asynchronous(#[future(awt)] awaited: ContextRunner) {
        assert_eq!(STARTS.get(), 0);
        drop(awaited);
    }
}
