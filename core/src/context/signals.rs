//! Catches the signals that ask a program to stop. It has a thread of its own, since the program's
//! runtime may be blocked, or have no I/O.

use std::future::{pending, poll_fn};
use std::io;
use std::pin::pin;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::Duration;
use std::{process, thread};

use tokio::runtime::Builder;

use super::ApplicationContext;
use super::harness::print;
use crate::clock::Deadline;
use crate::shutdown::Shutdown;
use crate::threads::lock;

/// How long the program has to end by itself, when nothing else is left to wait for.
pub(super) const GRACE: Duration = Duration::from_secs(1);

pub(super) const SECOND_SIGNAL: &str = "a second signal ended the wait for closing";

/// What has come so far. The thread ends when this is dropped.
pub(super) struct Signals(Arc<State>);

struct State {
    first: Shutdown,
    second: Shutdown,
    finished: Shutdown,
    /// A context whose tasks may block the thread that is to close it.
    running: Mutex<Option<ApplicationContext>>,
}

impl Signals {
    /// Returns once they are caught. `limit` is how long a task may take to stop.
    pub(super) fn catch(limit: Duration) -> io::Result<Self> {
        let state = Arc::new(State {
            first: Shutdown::new(),
            second: Shutdown::new(),
            finished: Shutdown::new(),
            running: Mutex::new(None),
        });
        let (signals, (caught, answer)) = (Self(Arc::clone(&state)), channel());
        let listen = move || -> io::Result<()> {
            Builder::new_current_thread()
                .enable_all()
                .build()?
                .block_on(async {
                    let listener = Listener::new()?;
                    let _ = caught.send(());
                    unless(state.finished.requested(), state.serve(listener, limit)).await;
                    Ok(())
                })
        };
        let thread = thread::Builder::new().name("beanbed-signals".to_owned());
        let thread = thread.spawn(listen)?;
        if answer.recv().is_err() {
            thread.join().expect("it runs no code of users")?;
        }
        Ok(signals)
    }

    pub(super) fn first(&self) -> &Shutdown {
        &self.0.first
    }

    pub(super) fn second(&self) -> &Shutdown {
        &self.0.second
    }

    /// Until this is called with `None`, the thread closes `context` if a signal has no effect.
    pub(super) fn guard(&self, context: Option<&ApplicationContext>) {
        *lock(&self.0.running) = context.cloned();
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.guard(None);
        self.0.finished.request();
    }
}

impl State {
    async fn serve(&self, mut listener: Listener, limit: Duration) {
        poll_fn(|context| listener.poll(context)).await;
        self.first.request();
        let second = poll_fn(|context| listener.poll(context));
        unless(second, self.close_if_blocked(limit)).await;
        self.second.request();
        sleep(GRACE).await;
        exit(SECOND_SIGNAL);
    }

    async fn close_if_blocked(&self, limit: Duration) {
        sleep(limit).await;
        let Some(context) = lock(&self.running).take() else {
            return pending().await;
        };
        let outcome = context.teardown().run_async().await;
        let blocked = "a task has blocked the runtime's only thread";
        exit(&outcome.map_or_else(
            |error| format!("{blocked}\n{error}"),
            |()| blocked.to_owned(),
        ));
    }
}

pub(super) fn exit(cause: &str) -> ! {
    print(&format!("beanbed: {cause}"));
    process::exit(1)
}

async fn sleep(time: Duration) {
    Deadline::after(time).limit(pin!(pending::<()>())).await;
}

/// The output of `work`, unless `event` comes first.
pub(super) async fn unless<T>(
    event: impl Future<Output = ()>,
    work: impl Future<Output = T>,
) -> Option<T> {
    let (mut event, mut work) = (pin!(event), pin!(work));
    let first = poll_fn(|context| match event.as_mut().poll(context) {
        Poll::Ready(()) => Poll::Ready(None),
        Poll::Pending => work.as_mut().poll(context).map(Some),
    });
    first.await
}

#[cfg(unix)]
struct Listener([tokio::signal::unix::Signal; 2]);

#[cfg(windows)]
struct Listener([tokio::signal::windows::CtrlC; 1]);

impl Listener {
    #[cfg(unix)]
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        let [interrupt, terminate] = [SignalKind::interrupt(), SignalKind::terminate()];
        Ok(Self([signal(interrupt)?, signal(terminate)?]))
    }

    #[cfg(windows)]
    fn new() -> io::Result<Self> {
        Ok(Self([tokio::signal::windows::ctrl_c()?]))
    }

    fn poll(&mut self, context: &mut Context<'_>) -> Poll<()> {
        match self.0.iter_mut().any(|it| it.poll_recv(context).is_ready()) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        }
    }
}
