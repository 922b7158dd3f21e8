use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::thread;

use beanbed::{ErrorKind, Property, prelude::*};

pub(crate) fn runner_of(beans: impl IntoIterator<Item = BeanDefinition>) -> ContextRunner {
    let configuration = beans
        .into_iter()
        .fold(Configuration::new("app"), Configuration::bean);
    ContextRunner::new().configuration(configuration)
}

pub(crate) fn share<T: 'static>(one: &ContextRunner, other: &ContextRunner) -> bool {
    let [one, other] = [one, other].map(|runner| runner.start().unwrap().bean::<T>());
    Arc::ptr_eq(&one, &other)
}

#[derive(serde::Deserialize)]
struct Settings {
    size: Option<u32>,
}

struct Pool(String, Option<u32>);
struct Repository(Arc<Pool>);

#[configuration]
mod database {
    use super::*;

    #[bean(shared)]
    fn pool(#[value("${url:memory}")] url: String, #[bind("pool")] settings: Settings) -> Pool {
        Pool(url, settings.size)
    }

    #[bean(shared)]
    fn repository(pool: Arc<Pool>) -> Repository {
        Repository(pool)
    }
}

#[test]
fn contexts_that_agree_on_the_inputs_share_whatever_else_differs() {
    let runner = ContextRunner::new().configuration(database);
    let extra = Configuration::new("extra").bean(BeanDefinition::new("n", || 1));
    let other = ContextRunner::new()
        .configuration(extra)
        .configuration(database);
    let other = other
        .active_profiles(["dev"])
        .property("pool.unread", 1)
        .env("URL", "memory");
    assert!(share::<Repository>(&runner, &other));
}

#[test]
fn another_property_value_gives_another_instance_all_the_way_up() {
    let runner = ContextRunner::new().configuration(database);
    for other in [
        runner.clone().property("url", "disk"),
        runner.clone().property("pool.size", 2),
    ] {
        assert!(!share::<Repository>(&runner, &other));
        assert!(share::<Repository>(&other, &other));
        let pool = &other.start().unwrap().bean::<Repository>().0;
        assert!(pool.0 == "disk" || pool.1 == Some(2));
    }
}

#[test]
fn a_bean_that_takes_the_environment_depends_on_all_of_it() {
    let runner = || {
        let bean = BeanDefinition::new("all", |_: &Environment| 0_u8).shared();
        runner_of([bean]).ignore_process_env()
    };
    assert!(share::<u8>(&runner(), &runner()));
    assert!(!share::<u8>(&runner(), &runner().property("any", 1)));
    assert!(!share::<u8>(&runner(), &runner().env("ANY", "1")));
    assert!(!share::<u8>(&runner(), &runner().active_profiles(["any"])));
}

#[test]
fn closures_that_capture_different_values_are_different_beans() {
    for n in 0..50_u32 {
        let runner = runner_of([BeanDefinition::new("n", move || n).shared()]);
        assert_eq!(*runner.start().unwrap().bean::<u32>(), n);
        assert!(share::<u32>(&runner, &runner.clone()));
    }
}

#[test]
fn one_factory_with_different_keys_or_hooks_is_different_beans() {
    let bean = |text: &'static str| {
        let bean = BeanDefinition::new("text", |Property(text): Property<String>| text);
        bean.value(0, text).shared()
    };
    let hooked = bean("a").destroy(|_: &String| ());
    assert!(share::<String>(
        &runner_of([bean("a")]),
        &runner_of([bean("a")])
    ));
    assert!(!share::<String>(
        &runner_of([bean("a")]),
        &runner_of([bean("b")])
    ));
    assert!(!share::<String>(
        &runner_of([bean("a")]),
        &runner_of([hooked])
    ));
}

#[test]
fn a_test_bean_never_ends_up_in_a_shared_bean() {
    let runner = ContextRunner::new().configuration(database);
    let faked = runner
        .clone()
        .test_bean(Arc::new(Pool("fake".into(), None)));

    let error = faked.start().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Definition);
    assert!(error.to_string().contains("#[dirties_context]"));

    let private = faked.dirties_context().start().unwrap();
    assert_eq!(private.bean::<Repository>().0.0, "fake");
    assert_eq!(runner.start().unwrap().bean::<Repository>().0.0, "memory");
}

#[test]
fn threads_that_ask_at_once_get_one_instance() {
    static BUILDS: AtomicUsize = AtomicUsize::new(0);
    let bean = || BeanDefinition::new("n", || BUILDS.fetch_add(1, SeqCst)).shared();
    let gate = Barrier::new(16);
    thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                gate.wait();
                runner_of([bean()]).start().unwrap();
            });
        }
    });
    assert_eq!(BUILDS.load(SeqCst), 1);
}

#[test]
fn different_beans_build_side_by_side() {
    // Neither factory can finish unless the other is running too.
    static BOTH: Barrier = Barrier::new(2);
    let start = |text| {
        let bean = BeanDefinition::new("n", |_: Property<u8>| BOTH.wait().is_leader());
        *runner_of([bean.value(0, text).shared()])
            .start()
            .unwrap()
            .bean::<bool>()
    };
    let other = thread::spawn(move || start("1"));
    assert_ne!(start("2"), other.join().unwrap());
}

#[test]
fn a_failure_is_remembered_with_its_first_cause_and_harms_no_other() {
    static TRIES: AtomicUsize = AtomicUsize::new(0);
    let runner = |mode| {
        let bean = BeanDefinition::try_new("n", |Property(mode): Property<String>| {
            let attempt = TRIES.fetch_add(1, SeqCst);
            match &*mode {
                "error" => Err(format!("attempt {attempt}")),
                "panic" => panic!("attempt {attempt}"),
                _ => Ok(attempt),
            }
        });
        runner_of([bean.value(0, mode).shared()])
    };
    for (mode, cause) in [("error", "attempt 0"), ("panic", "attempt 1")].repeat(2) {
        let error = runner(mode).start().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Factory);
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(*runner("fine").start().unwrap().bean::<usize>(), 2);
}

#[test]
fn parallel_dirty_contexts_are_private_and_disturb_nobody() {
    static CLOSED: AtomicUsize = AtomicUsize::new(0);
    let bean = BeanDefinition::new("n", AtomicUsize::default).shared();
    let runner = runner_of([bean.destroy(|_: &AtomicUsize| _ = CLOSED.fetch_add(1, SeqCst))]);
    let clean = runner.start().unwrap();

    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let dirty = runner.clone().dirties_context().cached().start().unwrap();
                assert_eq!(dirty.bean::<AtomicUsize>().fetch_add(1, SeqCst), 0);
            });
        }
    });
    assert_eq!(clean.bean::<AtomicUsize>().load(SeqCst), 0);
    clean.close().unwrap();
    assert_eq!(CLOSED.load(SeqCst), 4);
}
