use std::fmt::{Debug, Display};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use beanbed::prelude::*;
use beanbed::{Error, ErrorKind, Warning};
use tempfile::TempDir;

pub(crate) trait Mailer: Send + Sync {}

pub(crate) struct Smtp;
pub(crate) struct Outbox;
pub(crate) struct Pool;
pub(crate) struct Clock;
pub(crate) struct Signup;

impl Mailer for Smtp {}
impl Mailer for Outbox {}

#[configuration]
pub(crate) mod app {
    use super::*;

    #[bean]
    fn pool(#[value("${database.url:postgres://dev}")] _url: String
    ) -> Pool {
        Pool
    }

    #[bean]
    fn clock() -> Clock {
        Clock
    }

    #[bean]
    fn smtp() -> Arc<dyn Mailer> {
        Arc::new(Smtp)
    }

    #[bean]
    fn signup(_pool: &Pool, smtp: Arc<dyn Mailer>) -> Signup {
        drop(smtp);
        Signup
    }

    #[bean]
    #[profile("prod")]
    fn pager(#[value("${pager.number}")] number: u32) -> u32 {
        number
    }
}

pub(crate) fn strict() -> ContextRunner {
    ContextRunner::new().ignore_process_env().deny_warnings()
}

pub(crate) fn strict_app() -> ContextRunner {
    strict().configuration(app)
}

pub(crate) fn only(bean: BeanDefinition) -> Configuration {
    Configuration::new("extra").bean(bean)
}

pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// The plan and the start are refused, unless the test allows `kind`.
#[track_caller]
pub(crate) fn refused(runner: ContextRunner, kind: Warning, parts: &[&str]) {
    denied(runner.plan(), kind, parts);
    let error = runner.start().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Warning, "{error}");
    quiet(runner.allow_warnings([kind]));
}

/// The context starts, and its closing fails, unless the test allows `kind`.
#[track_caller]
pub(crate) fn fails_at_closing(runner: ContextRunner, kind: Warning, parts: &[&str]) {
    denied(runner.start().unwrap().close(), kind, parts);
    quiet(runner.allow_warnings([kind]));
}

#[track_caller]
pub(crate) fn quiet(runner: ContextRunner) {
    runner.start().unwrap().close().unwrap();
}

#[track_caller]
pub(crate) fn denied<T: Debug>(outcome: Result<T, Error>, kind: Warning, parts: &[&str]) {
    let message = outcome.unwrap_err().to_string();
    assert_eq!(message.matches("denied warning").count(), 1, "{message}");
    has(&message, &[&format!("[{kind} in ")]);
    has(&message, parts);
}

#[track_caller]
pub(crate) fn has(text: impl Display, parts: &[&str]) {
    let text = text.to_string().replace('\\', "/");
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

pub(crate) fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work)).err();
    *payload.expect("it panics").downcast().unwrap()
}
