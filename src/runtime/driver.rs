//! The tokio runtime of all beans. It outlives every test, so a shared server keeps working.

use std::cell::Cell;
use std::thread::LocalKey;

thread_local! {
    static STAYS: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`. If `stays`, factories and hooks run on this very thread meanwhile. Those that call
/// temp-env need that while this thread holds its lock, which a helper thread could not take.
pub(crate) fn staying_on_this_thread<T>(stays: bool, work: impl FnOnce() -> T) -> T {
    setting(&STAYS, stays, work)
}

fn setting<T>(flag: &'static LocalKey<Cell<bool>>, value: bool, work: impl FnOnce() -> T) -> T {
    struct Restore(&'static LocalKey<Cell<bool>>, bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }

    let _restore = Restore(flag, flag.replace(value));
    work()
}

#[cfg(not(feature = "tokio"))]
pub(crate) fn within<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(not(feature = "tokio"))]
pub(crate) fn blocking_stalls_tasks() -> bool {
    false
}

#[cfg(feature = "tokio")]
pub(crate) use self::with_tokio::{block_on, blocking_stalls_tasks, within};

#[cfg(feature = "tokio")]
mod with_tokio {
    use std::cell::Cell;
    use std::pin::pin;
    use std::sync::{Arc, LazyLock};
    use std::task::{Context, Poll, Wake, Waker};
    use std::thread::{self, Thread};
    use std::time::Duration;

    use tokio::runtime::{Builder, Handle, Runtime, RuntimeFlavor};

    use super::{STAYS, setting};
    use crate::threads::on_new_thread;

    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        Builder::new_multi_thread()
            .thread_name("beanbed-runtime")
            .enable_all()
            .build()
            .expect("beanbed could not start its tokio runtime")
    });

    thread_local! {
        /// tokio refuses to block a thread that drives a runtime. Once ours has been entered,
        /// there is no telling whether this one does, so it is noted before.
        static MAY_BLOCK: Cell<bool> = const { Cell::new(false) };
    }

    /// Runs `work` where `tokio::spawn` reaches our runtime.
    pub(crate) fn within<T>(work: impl FnOnce() -> T) -> T {
        let outside = Handle::try_current();
        if outside.as_ref().is_err_and(|e| !e.is_missing_context()) {
            // The thread is ending, and tokio's own thread-local is gone.
            return work();
        }
        let _entered = RUNTIME.enter();
        setting(&MAY_BLOCK, outside.is_err(), work)
    }

    /// Whether this thread is in a runtime that has tasks, and no other thread to run them.
    pub(crate) fn blocking_stalls_tasks() -> bool {
        Handle::try_current().is_ok_and(|runtime| {
            runtime.runtime_flavor() == RuntimeFlavor::CurrentThread
                && runtime.metrics().num_alive_tasks() > 0
        })
    }

    /// Runs a future to its end, from sync code inside or outside any runtime.
    pub(crate) fn block_on<F: Future<Output: Send>>(make: impl FnOnce() -> F + Send) -> F::Output {
        if MAY_BLOCK.get() {
            setting(&MAY_BLOCK, false, || {
                RUNTIME.block_on(async { make().await })
            })
        } else if STAYS.get() {
            poll_in_place(make)
        } else {
            on_new_thread(|| RUNTIME.block_on(async { make().await }))
        }
    }

    fn poll_in_place<F: Future>(make: impl FnOnce() -> F) -> F::Output {
        struct Unpark(Thread);

        impl Wake for Unpark {
            fn wake(self: Arc<Self>) {
                self.0.unpark();
            }
        }

        let _entered = RUNTIME.enter();
        // The test's own task may have spent its budget, and gets no new one while we block it.
        let mut future = pin!(tokio::task::unconstrained(make()));
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        loop {
            match future.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(output) => return output,
                // `yield_now` leaves its wake-up with the test's runtime, which is not running.
                Poll::Pending => thread::park_timeout(Duration::from_millis(1)),
            }
        }
    }
}
