//! The whole life of a program: it starts, waits for a reason to stop, and closes.

use std::sync::Arc;
use std::{slice, thread};

use tokio::task::AbortHandle;

use super::ApplicationContext;
use super::construct::Trigger;
use super::harness::{Harness, print};
use super::launch::Launch;
use super::signals::{GRACE, SECOND_SIGNAL, Signals, exit, unless};
use super::tasks::DEFAULT_CLOSE_TIMEOUT;
use crate::definition::LocalFuture;
use crate::error::{Error, ErrorKind};
use crate::plan::Request;

/// It returns a task's failure at once, so it need not print it.
struct Supervisor;

impl Harness for Supervisor {
    fn notice(&self) -> Option<fn(&str)> {
        Some(print)
    }
}

/// Boxed, or each crate that awaits it would compile it and all that it awaits.
pub(crate) fn run(mut request: Request) -> LocalFuture<'static, Result<(), Error>> {
    let timeouts = &mut request.application.get_or_insert_default().timeouts;
    let limit = *timeouts.close.get_or_insert(DEFAULT_CLOSE_TIMEOUT);
    Box::pin(async move {
        let signals = Signals::catch(limit).map_err(|error| {
            let message = format!("the signals that stop a program cannot be caught: {error}");
            Error::new(ErrorKind::Task, message).with_source(error.into())
        })?;
        let context = Launch::new(request, Arc::new(Supervisor))?.unstarted()?;
        let served = unless(signals.first().requested(), serve(&context, &signals)).await;
        signals.guard(None);

        let closed = unless(signals.second().requested(), context.teardown().run_async()).await;
        let closed = closed.unwrap_or_else(|| Error::of_teardown(vec![SECOND_SIGNAL.to_owned()]));
        let outcome = Error::both(served.unwrap_or(Ok(())), closed);
        if let Err(error) = &outcome {
            exit_if_still_blocked(context.running().store.tasks.take_blocked(), error);
        }
        outcome
    })
}

async fn serve(context: &ApplicationContext, signals: &Signals) -> Result<(), Error> {
    let running = context.running();
    let (graph, store) = (&*running.plan.0, &running.store);
    // Sync factories never yield, so a signal is looked for between them.
    for id in running.prepare()? {
        (store.build_async(graph, slice::from_ref(&id), Trigger::Start)).await?;
        if signals.first().is_requested() {
            return Ok(());
        }
    }
    signals.guard(Some(context));
    running.spawn_tasks()?;
    store.tasks.wait().await;
    Ok(())
}

/// A runtime that is dropped waits for its threads, so `main` could neither print nor end.
fn exit_if_still_blocked(tasks: Vec<AbortHandle>, error: &Error) {
    if tasks.is_empty() {
        return;
    }
    let cause = error.to_string();
    thread::spawn(move || {
        thread::sleep(GRACE);
        if !tasks.iter().all(AbortHandle::is_finished) {
            exit(&cause);
        }
    });
}
