//! Which tests run side by side, and which wait.

use beanbed::prelude::*;
use serial_test::{file_serial, is_locked_file_serially, is_locked_serially, parallel, serial};
use std::panic::catch_unwind;
use std::sync::{Barrier, Mutex};
use std::thread;
use std::time::Duration;

use crate::apart::alone;

static MEET: Barrier = Barrier::new(2);
static EVENTS: Mutex<Vec<&str>> = Mutex::new(Vec::new());

/// Long enough for a thread that is not kept out to get in.
fn pause() {
    thread::sleep(Duration::from_millis(50));
}

fn stay_a_while() {
    MEET.wait();
    pause();
    EVENTS.lock().unwrap().push("first leaves");
}

fn arrive() {
    EVENTS.lock().unwrap().push("second arrives");
}

#[track_caller]
fn assert_second_waits(first: fn(), second: fn()) {
    let first = thread::spawn(first);
    MEET.wait();
    second();
    first.join().unwrap();
    let events = std::mem::take(&mut *EVENTS.lock().unwrap());
    assert_eq!(events, ["first leaves", "second arrives"]);
}

/// Defines the same kind of test twice: one that stays inside, and one that arrives.
macro_rules! kind {
    ($name:ident: $(#[$($attribute:tt)*])*) => {
        #[allow(dead_code)]
        mod $name {
            use super::*;

            $(#[$($attribute)*])*
            pub(super) fn stays() {
                stay_a_while();
            }

            $(#[$($attribute)*])*
            pub(super) fn arrives() {
                arrive();
            }
        }
    };
}

kind!(writer: #[test_env("LOCKS" = 1)]);
kind!(reader: #[active_profiles("dev")]);
kind!(plain_serial: #[serial]);
kind!(plain_parallel: #[parallel]);
kind!(plain_keyed: #[parallel(key)]);
kind!(writer_above_parallel: #[test_env("LOCKS" = 1)] #[parallel]);
kind!(writer_below_parallel: #[parallel] #[test_env("LOCKS" = 1)]);
kind!(writer_below_serial: #[serial] #[test_env("LOCKS" = 1)]);
kind!(reader_above_serial: #[active_profiles("dev")] #[serial(key)]);

#[test]
fn variables_exclude_every_other_beanbed_test() {
    if alone() {
        assert_second_waits(writer::stays, writer::arrives);
        assert_second_waits(writer::stays, reader::arrives);
        assert_second_waits(reader::stays, writer::arrives);
    }
}

#[test]
fn variables_exclude_serial_and_parallel_tests() {
    if alone() {
        assert_second_waits(writer::stays, plain_serial::arrives);
        assert_second_waits(plain_serial::stays, writer::arrives);
        assert_second_waits(writer::stays, plain_parallel::arrives);
        assert_second_waits(plain_parallel::stays, writer::arrives);
    }
}

#[test]
fn variables_exclude_them_whatever_the_test_itself_is_marked() {
    if alone() {
        assert_second_waits(writer_above_parallel::stays, plain_parallel::arrives);
        assert_second_waits(writer_below_parallel::stays, plain_parallel::arrives);
        assert_second_waits(writer_below_serial::stays, plain_parallel::arrives);
    }
}

#[test]
fn a_key_still_excludes_tests_that_know_nothing_of_beanbed() {
    if alone() {
        assert_second_waits(reader_above_serial::stays, plain_keyed::arrives);
        assert_second_waits(plain_keyed::stays, reader_above_serial::arrives);
    }
}

#[test]
fn tests_without_variables_run_side_by_side_even_while_one_with_them_waits() {
    #[active_profiles("dev")]
    #[parallel]
    fn meets() {
        MEET.wait();
        MEET.wait();
    }

    #[active_profiles("dev")]
    #[parallel]
    fn comes_late() {
        arrive();
        MEET.wait();
    }

    if alone() {
        let first = thread::spawn(meets);
        MEET.wait();
        let waiting = thread::spawn(writer::arrives);
        pause();
        comes_late();
        first.join().unwrap();
        waiting.join().unwrap();
        assert_eq!(EVENTS.lock().unwrap().len(), 2);
    }
}

#[test]
fn a_panic_releases_every_lock() {
    #[test_env("LOCKS" = 1)]
    #[serial(key)]
    fn in_the_body() {
        temp_env::with_var("LOCKS", Some("2"), || panic!("on purpose"));
    }

    #[test_env("LOCKS" = "x".parse::<u8>().unwrap())]
    fn in_a_variable() {}

    #[test_env("LOCKS" = 1)]
    #[test_properties("key" = "x".parse::<u8>().unwrap())]
    fn in_a_property() {}

    if alone() {
        for test in [in_the_body, in_a_variable, in_a_property] {
            assert!(catch_unwind(test).is_err());
            assert_eq!(std::env::var_os("LOCKS"), None);
            thread::spawn(writer::arrives).join().unwrap();
            thread::spawn(plain_keyed::arrives).join().unwrap();
        }
    }
}

#[parallel(both)]
#[context_configuration]
#[serial(both)]
#[test]
fn serial_wins_over_parallel_on_one_key() {
    assert!(is_locked_serially(Some("both")));
}

#[serial(both)]
#[context_configuration]
#[parallel(both)]
#[test]
fn in_either_order() {
    assert!(is_locked_serially(Some("both")));
}

#[test_env("LOCKS" = 1)]
#[file_serial(beanbed_isolation)]
#[test]
fn a_file_lock_is_held_too(environment: &Environment) {
    assert!(is_locked_file_serially(Some("beanbed_isolation"), None));
    assert!(environment.contains_property("locks"));
}

#[own_process]
#[file_serial(beanbed_isolation)]
#[test]
fn a_child_does_not_wait_for_its_parents_file_lock() -> Result<(), &'static str> {
    let held = is_locked_file_serially(Some("beanbed_isolation"), None);
    held.then_some(()).ok_or("the lock is not held")
}
