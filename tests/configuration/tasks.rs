//! The option `task`.

use beanbed::{Shutdown, prelude::*};
use std::sync::Mutex;

type Log = Mutex<Vec<String>>;

#[configuration]
mod app {
    use super::*;

    #[bean]
    fn log() -> Log {
        Log::default()
    }

    #[bean(task)]
    async fn mail_worker(log: &Log, #[value("${queue:mail}")] queue: String, shutdown: Shutdown) {
        shutdown.requested().await;
        log.lock().unwrap().push(queue);
    }

    #[bean(task, name = "poller")]
    #[profile("broken")]
    async fn fails(shutdown: Shutdown) -> Result<(), Box<dyn std::error::Error>> {
        shutdown.requested().await;
        Err("the queue is gone".into())
    }
}

#[test]
fn a_task_borrows_its_beans_until_it_is_told_to_stop() {
    let context = crate::start(app);
    let log = context.bean::<Log>();
    assert!(log.lock().unwrap().is_empty());
    context.close().unwrap();
    assert_eq!(*log.lock().unwrap(), ["mail"]);
}

#[test]
fn a_task_has_a_name_and_conditions_and_may_fail() {
    let runner = crate::runner(app).active_profiles(["broken"]);
    let error = runner.start().unwrap().close().unwrap_err().to_string();
    assert!(error.contains("poller"), "{error}");
    assert!(error.contains("the queue is gone"), "{error}");
}

#[test]
fn a_test_bean_of_its_name_replaces_a_task() {
    #[configuration]
    mod fakes {
        #[bean(task)]
        async fn mail_worker() {}
    }

    let context = crate::runner(app).test_beans(fakes).start().unwrap();
    let log = context.bean::<Log>();
    context.close().unwrap();
    assert!(log.lock().unwrap().is_empty());
}
