use std::sync::Arc;

use beanbed::prelude::*;

use crate::shared::{runner_of, share};

struct State;

#[configuration]
mod app {
    use super::*;

    #[bean]
    fn state() -> State {
        State
    }
}

fn cached() -> ContextRunner {
    ContextRunner::new().configuration(app).cached()
}

#[test]
fn the_very_same_request_gets_the_same_beans() {
    assert!(share::<State>(&cached(), &cached()));
    assert!(share::<State>(
        &cached(),
        &ContextRunner::new().configuration(app()).cached()
    ));
    assert!(!share::<State>(
        &cached(),
        &ContextRunner::new().configuration(app)
    ));
}

#[test]
fn the_order_of_properties_matters_only_for_one_key() {
    let with = |[a, b]: [(&str, u8); 2]| cached().property(a.0, a.1).property(b.0, b.1);
    assert!(share::<State>(
        &with([("a", 1), ("b", 2)]),
        &with([("b", 2), ("a", 1)])
    ));
    assert!(!share::<State>(
        &with([("c", 1), ("c", 2)]),
        &with([("c", 2), ("c", 1)])
    ));
}

#[test]
fn any_difference_gets_another_context() {
    let others = [
        cached().active_profiles(["dev"]),
        cached().property("a", 1),
        cached().property("a", 2),
        cached().env("A", "1"),
        cached().without_library("serde"),
        cached().test_bean(Arc::new(1_u8)),
        cached().test_bean(Arc::new(2_u8)),
        cached().configuration(Configuration::new("more")),
        cached().dirties_context(),
        cached(),
    ];
    for (position, one) in others.iter().enumerate() {
        for other in &others[..position] {
            assert!(!share::<State>(one, other), "{one:?} and {other:?}");
        }
    }
}

#[test]
fn closures_that_capture_different_values_get_different_contexts() {
    for n in 0..20_u32 {
        let runner = runner_of([BeanDefinition::new("n", move || n)]).cached();
        assert_eq!(*runner.start().unwrap().bean::<u32>(), n);
    }
}

#[test]
fn one_test_cannot_close_it_for_the_others() {
    let context = cached().start().unwrap();
    context.close().unwrap();
    assert!(context.try_bean::<State>().is_ok());
}
