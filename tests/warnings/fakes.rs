use std::sync::Arc;

use beanbed::Warning::IdleTestBean;
use beanbed::prelude::*;

use crate::support::*;

#[configuration]
mod half_right {
    use super::*;

    #[bean]
    fn fixed_clock() -> Clock {
        Clock
    }

    #[bean]
    fn outbox() -> Outbox {
        Outbox
    }
}

#[configuration]
mod working {
    use super::*;

    #[bean]
    fn capacity() -> usize {
        8
    }

    #[bean(provides(dyn Mailer))]
    fn outbox(_capacity: &usize) -> Outbox {
        Outbox
    }
}

#[configuration]
#[profile("offline")]
mod offline {
    use super::*;

    #[bean(provides(dyn Mailer))]
    fn outbox() -> Outbox {
        Outbox
    }
}

#[test]
fn a_fake_is_named_though_its_neighbour_works() {
    let runner = strict_app().test_beans(half_right);
    assert!(
        !runner
            .plan()
            .unwrap_err()
            .to_string()
            .contains("fixed_clock")
    );
    refused(
        runner,
        IdleTestBean,
        &["outbox: Outbox, a test bean in half_right", "provides("],
    );
}

#[test]
fn a_test_bean_that_another_needs_is_not() {
    quiet(strict_app().test_beans(working));
}

#[test]
fn nor_is_one_whose_real_bean_is_skipped_here() {
    quiet(strict_app().test_bean(Arc::new(7_u32)));
}

#[test]
fn to_replace_an_idle_fake_is_idle_too() {
    let runner = strict_app()
        .test_bean(Arc::new(Outbox))
        .test_bean(Arc::new(Outbox));
    refused(runner, IdleTestBean, &["Outbox"]);
}

#[test]
fn fakes_that_are_all_skipped_are_named_with_the_reason() {
    let runner = strict_app().test_beans(offline);
    quiet(runner.clone().active_profiles(["offline"]));
    refused(
        runner,
        IdleTestBean,
        &[
            "all test beans of offline",
            "profile \"offline\" is not active",
        ],
    );
}

#[test]
fn a_default_may_yield_to_the_real_bean() {
    let yields = Conditional::new(OnMissingBean::of::<Clock>());
    quiet(strict_app().test_beans(only(
        BeanDefinition::new("spare", || Clock).annotate(yields),
    )));
}

#[test]
fn test_beans_without_a_bean_are_named() {
    let runner = strict_app().test_beans(Configuration::new("forgetful"));
    refused(
        runner,
        IdleTestBean,
        &["forgetful", "#[bean]", "warnings/fakes.rs:"],
    );
}

#[configuration]
#[allow(dead_code)]
mod forgetful {
    use super::*;

    #[bean]
    fn fixed_clock() -> Clock {
        Clock
    }

    fn outbox() -> Outbox {
        Outbox
    }

    pub(super) fn for_the_tests() -> Signup {
        Signup
    }
}

#[configuration]
#[allow(dead_code)]
mod all_forgotten {
    use super::*;

    pub(super) fn outbox() -> Arc<dyn Mailer> {
        Arc::new(Outbox)
    }
}

#[test]
fn a_fake_that_lacks_its_attribute_is_named() {
    let hint = "write #[bean] above `fn outbox` (tests/warnings/fakes.rs:";
    refused(strict_app().test_beans(forgetful), IdleTestBean, &[hint]);
    refused(
        strict_app().test_beans(all_forgotten),
        IdleTestBean,
        &[hint],
    );
}

#[test]
fn a_fake_in_a_configuration_loses_to_a_parameters_name() {
    let runner = strict_app().configuration(working);
    refused(
        runner,
        IdleTestBean,
        &["no bean takes outbox", "`smtp`", "#[test_beans(…)]"],
    );
}

#[test]
fn two_real_beans_may_be_told_apart_by_names() {
    let audit = BeanDefinition::new("audit", |_: Arc<dyn Mailer>| ()).parameter_name(0, "outbox");
    quiet(
        strict_app()
            .configuration(working)
            .configuration(only(audit)),
    );
}

#[cfg(feature = "tokio")]
#[test]
fn a_task_takes_fakes_and_is_replaced_by_its_name() {
    let poller = BeanDefinition::task("poller", async |_: Arc<Outbox>| {});
    let runner = strict_app()
        .configuration(only(poller))
        .test_bean(Arc::new(Outbox));
    quiet(runner.clone());
    let quiet_task = |name| only(BeanDefinition::task(name, async || {}));
    quiet(runner.clone().test_beans(quiet_task("poller")));
    refused(
        runner.test_beans(quiet_task("poler")),
        IdleTestBean,
        &["poler: a task"],
    );
}
