#[path = "../tests/common/mod.rs"]
mod support;

use beanbed::prelude::*;
use support::{note, services, use_services};

#[test]
fn three() {
    use_services("three", ContextRunner::new().property("db.version", "015"));
}

#[test]
#[ignore]
fn old_version() {
    use_services(
        "old_version",
        ContextRunner::new().property("db.version", 14),
    );
}

#[test]
#[ignore]
fn flaky() {
    use_services("flaky", ContextRunner::new());
    assert_eq!(std::env::var("NEXTEST_ATTEMPT").unwrap(), "2");
}

#[context_configuration(services)]
#[cached_context]
mod cached {
    use super::*;

    #[test]
    #[ignore]
    fn earlier() {
        support::step("body earlier").unwrap();
    }

    #[test]
    #[ignore]
    fn later() {
        note("body later");
    }
}

#[test]
#[ignore]
fn plans() {
    let runner = ContextRunner::new().configuration(services);
    runner.plan().unwrap().assert().contains_bean("server");
    runner.matrix().exclusive(["dev", "prod"]).assert_wires();
    note("planned");
}

#[enabled_if(Profile::new(["absent"]))]
#[context_configuration(services)]
#[test]
#[ignore = "run by name"]
fn switched_off() {}

/// A host that does something while a test runs.
mod busy {
    use std::time::Duration;
    use std::{fs, thread};

    use super::support::{stage, step};
    use super::*;

    fn wait_for(file: &str) {
        while !stage(file).exists() {
            thread::sleep(Duration::from_millis(5));
        }
    }

    #[configuration]
    mod worker {
        use super::*;

        #[bean(hosted)]
        fn worker(#[value("${worker.password:hunter2-hunter2}")] password: String) -> u8 {
            println!("the worker has started");
            thread::spawn(move || {
                wait_for("request");
                println!("logging in with {password}");
                let _ = thread::spawn(|| step("work")).join();
                fs::write(stage("response"), "").unwrap();
            });
            1
        }

        #[dynamic_property("worker.number")]
        fn number(worker: &u8) -> Result<u8, String> {
            step("property").map(|()| *worker)
        }
    }

    fn request() -> Result<(), String> {
        fs::write(stage("request"), "").unwrap();
        wait_for("response");
        step("body")
    }

    #[context_configuration(worker)]
    #[test]
    #[ignore]
    fn attribute(#[value("${worker.number}")] _number: u8) -> Result<(), String> {
        request()
    }

    #[test]
    #[ignore]
    fn bare() {
        let _context = ContextRunner::new().configuration(worker).start().unwrap();
        request().unwrap();
    }

    #[context_configuration(worker)]
    #[cached_context]
    mod kept {
        #[test]
        #[ignore]
        fn earlier() {}

        #[test]
        #[ignore]
        fn later() {
            super::request().unwrap();
        }
    }
}

/// What `#[ctor]` and `#[dtor]` make, on both sides of a hosted bean.
mod before_and_after_main {
    use std::sync::atomic::{AtomicU8, Ordering};

    use super::*;

    static CONSTRUCTED: AtomicU8 = AtomicU8::new(0);

    extern "C" fn construct() {
        CONSTRUCTED.fetch_add(1, Ordering::Relaxed);
    }

    extern "C" fn destruct() {
        if std::env::var_os("NOTE_DESTRUCTORS").is_some() {
            note("destructor");
        }
    }

    extern "C" fn clean_up() {
        note("exit handler");
    }

    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> i32;
    }

    #[used]
    #[unsafe(link_section = ".init_array.00200")]
    static EARLY: extern "C" fn() = construct;

    #[configuration]
    mod counter {
        use super::*;

        #[bean(hosted)]
        fn constructed() -> u8 {
            atexit(clean_up);
            CONSTRUCTED.load(Ordering::Relaxed)
        }

        #[dynamic_property("constructed")]
        fn count(constructed: &u8) -> u8 {
            *constructed
        }
    }

    #[used]
    #[unsafe(link_section = ".init_array")]
    static LATE: extern "C" fn() = construct;

    #[used]
    #[unsafe(link_section = ".fini_array")]
    static LAST: extern "C" fn() = destruct;

    #[context_configuration(counter)]
    #[test]
    #[ignore]
    fn constructors(#[value("${constructed}")] count: u8) {
        note(&format!("constructed {count}"));
    }
}
