//! In a package that cannot call temp-env, `#[test_env]` does not change where factories run.

use beanbed::prelude::*;
use tokio::runtime::Builder;
use tokio::task::block_in_place;

use crate::beans::assert_variable_is_set;

fn blocking() -> Configuration {
    let in_place = async || block_in_place(assert_variable_is_set);
    let own_runtime = || {
        Builder::new_current_thread()
            .build()
            .unwrap()
            .block_on(async { 1_u8 })
    };
    Configuration::new("blocking")
        .bean(BeanDefinition::new_async("in_place", in_place))
        .bean(BeanDefinition::new("own_runtime", own_runtime).shared())
}

#[context_configuration(blocking)]
#[test_env("COMPAT" = "set")]
#[tokio::test]
async fn factories_may_block_in_a_start_that_the_body_makes(runner: ContextRunner) {
    assert_eq!(*runner.start().unwrap().bean::<u8>(), 1);
}
