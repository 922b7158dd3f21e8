//! Warns of a panic in a task that nobody watches. tokio does not say who spawned a task, so the
//! thread that it ran on has to tell whose it may be.

use std::panic::PanicHookInfo;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use beanbed_core::Environment;
use beanbed_core::extend::wording::{outline, panic_message, scrub};
use tokio::runtime::{Handle, RuntimeFlavor};

use super::driver::{is_in_task, is_shared_thread};
use crate::threads::lock;
use crate::warnings::{Warning, Warnings, notice};

static OPEN: Mutex<Vec<Arc<Context>>> = Mutex::new(Vec::new());

struct Context {
    warnings: Warnings,
    environment: Environment,
    thread: ThreadId,
    is_on_shared_runtime: bool,
    /// Whether its test has a runtime with threads of its own.
    has_workers: bool,
}

/// Stands for an open context, whose beans may spawn tasks.
pub(crate) struct Spawner(Arc<Context>);

impl Spawner {
    /// For a context that starts on this thread.
    pub(crate) fn new(
        warnings: Warnings,
        environment: Environment,
        is_on_shared_runtime: bool,
    ) -> Self {
        let flavor = Handle::try_current().map(|it| it.runtime_flavor());
        let context = Arc::new(Context {
            warnings,
            environment,
            thread: thread::current().id(),
            is_on_shared_runtime,
            has_workers: flavor.is_ok_and(|it| it != RuntimeFlavor::CurrentThread),
        });
        lock(&OPEN).push(Arc::clone(&context));
        Self(context)
    }
}

impl Drop for Spawner {
    fn drop(&mut self) {
        lock(&OPEN).retain(|other| !Arc::ptr_eq(other, &self.0));
    }
}

pub(super) fn hear_of(panic: &PanicHookInfo<'_>) {
    let is_shared = is_shared_thread();
    if !is_shared && !is_in_task(false) {
        return;
    }
    let place = panic.location().map(|at| format!(" at {at}"));
    let heading = format!("a bean's task panicked{}", place.unwrap_or_default());
    let mut suspects = lock(&OPEN).clone();
    let mut text = panic_message(panic.payload()).to_owned();
    for context in &suspects {
        text = scrub(&context.environment, &text);
    }
    let thread = thread::current().id();
    if is_shared {
        // These threads have the captured output of the test that happened to start them, which
        // nobody reads once that has passed.
        notice(&format!("beanbed: {heading}"));
        suspects.retain(|it| it.is_on_shared_runtime);
    } else if suspects.iter().any(|it| it.thread == thread) {
        suspects.retain(|it| it.thread == thread);
    } else {
        suspects.retain(|it| it.has_workers);
    }
    if is_shared || !suspects.is_empty() {
        let suspects = Vec::from_iter(suspects.iter().map(|it| &it.warnings));
        let hint = "hint: write it as a #[bean(task)], whose failure fails the test";
        let text = outline(heading, [text, hint.to_owned()]);
        Warnings::of_one_of(&suspects).raise(Warning::PanickedTask, &text);
    }
}
