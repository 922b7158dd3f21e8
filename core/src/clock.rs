//! Limits by the real clock. A runtime's own may be paused, or not be there at all.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::task::{Poll, Waker};
use std::thread;
use std::time::{Duration, Instant};

/// A moment that a future can wait for. That takes a thread, which ends with this value.
pub(crate) struct Deadline {
    /// `None` for never.
    at: Option<Instant>,
    timer: Option<Sender<Waker>>,
}

impl Deadline {
    pub(crate) fn after(limit: Duration) -> Self {
        Self {
            at: Instant::now().checked_add(limit),
            timer: None,
        }
    }

    /// The output of `work`, unless the moment comes first.
    pub(crate) async fn limit<T>(
        mut self,
        mut work: Pin<&mut dyn Future<Output = T>>,
    ) -> Option<T> {
        let poll = poll_fn(|context| match work.as_mut().poll(context) {
            Poll::Pending if self.has_passed(context.waker()) => Poll::Ready(None),
            progress => progress.map(Some),
        });
        poll.await
    }

    /// Otherwise `waker` is woken when it has.
    fn has_passed(&mut self, waker: &Waker) -> bool {
        let Some(at) = self.at else { return false };
        let timer = self.timer.get_or_insert_with(|| {
            let (sender, receiver) = channel();
            thread::spawn(move || wake_at(at, &receiver));
            sender
        });
        // If the timer has ended without this waker, the moment has passed.
        let _ = timer.send(waker.clone());
        Instant::now() >= at
    }
}

fn wake_at(at: Instant, wakers: &Receiver<Waker>) {
    let mut waker = Waker::noop().clone();
    loop {
        match wakers.recv_timeout(at.saturating_duration_since(Instant::now())) {
            Ok(newer) => waker = newer,
            Err(RecvTimeoutError::Timeout) => return waker.wake(),
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
