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

#[cfg(not(feature = "tokio"))]
pub(crate) use self::{
    blocking_stalls_tasks as has_shared_tasks, blocking_stalls_tasks as may_stall_tasks,
};

/// There is no telling whether the test has a runtime.
#[cfg(not(feature = "tokio"))]
pub(crate) fn outside_any_runtime<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match STAYS.get() {
        true => work(),
        false => crate::threads::on_new_thread(work, || {}),
    }
}

#[cfg(feature = "tokio")]
pub(crate) use {
    self::with_tokio::{
        block_on, has_shared_tasks, is_in_task, is_shared_thread, may_stall_tasks,
        outside_any_runtime, within,
    },
    super::stalls::blocking_stalls_tasks,
};

#[cfg(feature = "tokio")]
mod with_tokio {
    use std::cell::Cell;
    use std::pin::pin;
    use std::sync::{Arc, LazyLock};
    use std::task::{Context, Poll, Wake, Waker};
    use std::thread::{self, Thread};
    use std::time::Duration;

    use tokio::runtime::{Builder, Handle, Runtime};

    use super::{STAYS, setting};
    use crate::runtime::panics::install_panic_hook;
    use crate::runtime::stalls::{blocking_stalls_tasks, elsewhere, watching};

    const THREAD_NAME: &str = "beanbed-runtime";

    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
        install_panic_hook();
        Builder::new_multi_thread()
            .thread_name(THREAD_NAME)
            .enable_all()
            .build()
            .expect("beanbed could not start its tokio runtime")
    });

    pub(crate) fn is_shared_thread() -> bool {
        thread::current().name() == Some(THREAD_NAME)
    }

    /// Whether any task is alive on our runtime.
    pub(crate) fn has_shared_tasks() -> bool {
        RUNTIME.metrics().num_alive_tasks() > 0
    }

    /// Whether this thread is polling a spawned task. tokio can tell from 1.41 on, and its `try_id`
    /// then hides ours. With an older one, the answer is the `guess`.
    #[allow(unused)]
    pub(crate) fn is_in_task(guess: bool) -> bool {
        let try_id = || guess.then_some(());
        {
            use tokio::task::*;
            try_id().is_some()
        }
    }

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
        watching(|| {
            let _entered = RUNTIME.enter();
            setting(&MAY_BLOCK, outside.is_err(), work)
        })
    }

    /// Runs `work` where it may block on a runtime of its own, whichever test calls.
    pub(crate) fn outside_any_runtime<T: Send>(work: impl FnOnce() -> T + Send) -> T {
        if MAY_BLOCK.get() || STAYS.get() || Handle::try_current().is_err() {
            return work();
        }
        watching(|| elsewhere(work))
    }

    /// Whether to close on another thread, so that this one can give up waiting.
    pub(crate) fn may_stall_tasks() -> bool {
        Handle::try_current().is_ok() && (!STAYS.get() || blocking_stalls_tasks())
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
            elsewhere(|| RUNTIME.block_on(async { make().await }))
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
