//! Limits by the real clock. A runtime's own may be paused, or not be there at all.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::thread;
use std::time::{Duration, Instant};

use crate::threads::Mailbox;

/// Takes the waker of the latest poll, or `None` to end.
type Timer = Arc<Mailbox<Option<Waker>>>;

/// A moment that a future can wait for. That takes a thread, which ends with this value.
pub(crate) struct Deadline {
    /// `None` for never.
    at: Option<Instant>,
    timer: Option<Timer>,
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
            let timer = Timer::default();
            let wakers = Arc::clone(&timer);
            thread::spawn(move || wake_at(at, &wakers));
            timer
        });
        // If the timer has ended without this waker, the moment has passed.
        timer.put(Some(waker.clone()));
        Instant::now() >= at
    }
}

impl Drop for Deadline {
    fn drop(&mut self) {
        if let Some(timer) = &self.timer {
            timer.put(None);
        }
    }
}

fn wake_at(at: Instant, wakers: &Timer) {
    let mut waker = Waker::noop().clone();
    loop {
        match wakers.take_within(at.saturating_duration_since(Instant::now())) {
            Some(Some(newer)) => waker = newer,
            Some(None) => return,
            None => return waker.wake(),
        }
    }
}
