//! Drops used databases, in such a way that no test depends on a drop that is held up.
//!
//! `DROP DATABASE` waits for a checkpoint, and from version 15 on for every process of the server.
//! One that is sending a result to a client that has stopped reading does not answer, however long
//! that takes. So drops have connections of their own, and a test waits only while they make progress.

use std::collections::BTreeSet;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use beanbed_core::BoxError;

use super::admin::Admin;
use super::connections::Connections;
use super::template::TemplateCopy;
use crate::threads::lock;

/// If no drop has ended for this long, tests no longer wait for them.
const STALL: Duration = Duration::from_secs(3);

/// The same for the end of the run, where giving up leaves databases on the server.
const FINAL_STALL: Duration = Duration::from_secs(30);

/// How long a drop waits for others to share its checkpoint with.
const LONGEST_GATHERING: Duration = Duration::from_secs(5);

/// When the drops of a server happen.
#[derive(Clone, Copy)]
pub(super) enum Timing {
    /// Before the next test starts, which may then drop a role that the last one has used.
    BeforeNextTest,
    /// So many at a time, since they share one checkpoint. On a server with `fsync` that takes long,
    /// and it need not write the databases that are being dropped.
    InBatchesOf(usize),
}

impl Timing {
    pub(super) fn connections(self) -> usize {
        match self {
            Self::BeforeNextTest => 4,
            Self::InBatchesOf(size) => size,
        }
    }
}

pub(super) struct Drops {
    connections: Connections,
    timing: Timing,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// How many drops have begun and ended. The first is also the number of the next drop.
    begun: usize,
    ended: usize,
    /// The numbers of the drops that a test waits for before it starts.
    awaited: BTreeSet<usize>,
    is_stalled: bool,
    last_failure: Option<String>,
    /// The numbers of the drops that wait for their batch to fill.
    gathered: BTreeSet<usize>,
    is_finishing: bool,
}

impl Drops {
    pub(super) fn new(admin: &Admin, timing: Timing) -> Self {
        Self {
            connections: Connections::new(admin.login.clone(), timing.connections()),
            timing,
            state: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    /// Drops `copy` on another thread. If that fails, the database stays until the run ends.
    pub(super) fn discard(self: &Arc<Self>, admin: &Arc<Admin>, copy: TemplateCopy) {
        let mut state = lock(&self.state);
        let (drops, admin, number) = (Arc::clone(self), Arc::clone(admin), state.begun);
        let work = move || {
            let outcome = drops.run(&admin, copy, number);
            let mut state = lock(&drops.state);
            state.ended += 1;
            state.awaited.remove(&number);
            state.is_stalled = false;
            if let Err(error) = outcome {
                state.last_failure = Some(error.to_string());
            }
            drops.changed.notify_all();
        };
        if thread::Builder::new().spawn(work).is_ok() {
            state.begun += 1;
            state.awaited.insert(number);
        }
    }

    /// Returns when the databases of the tests that have ended are out of the way, or are held up.
    pub(super) fn await_earlier(&self) {
        let later = lock(&self.state).begun;
        let is_pending = |state: &State| {
            !state.is_stalled && state.awaited.first().is_some_and(|&first| first < later)
        };
        let mut state = self.wait_while(is_pending, STALL);
        if is_pending(&state) {
            // Some of these may never end, and must not hold up a test once the others move again.
            state.awaited.clear();
            state.is_stalled = true;
            self.changed.notify_all();
        }
    }

    /// Waits for all drops, without gathering any more. Says why a database may still be there.
    pub(super) fn finish(&self) -> String {
        lock(&self.state).is_finishing = true;
        self.changed.notify_all();
        let state = self.wait_while(|state| state.ended < state.begun, FINAL_STALL);
        let held_up = || format!("no drop has ended for {FINAL_STALL:?}");
        state.last_failure.clone().unwrap_or_else(held_up)
    }

    fn run(&self, admin: &Admin, copy: TemplateCopy, number: usize) -> Result<(), BoxError> {
        let TemplateCopy { database, kept } = copy;
        // This comes before any wait, since one of its connections may be what holds up the drops.
        // Whatever it fails to end, the drop will report.
        let _ = admin.with(|session| database.cut_off(admin, session));
        if let Timing::InBatchesOf(size) = self.timing {
            self.await_batch(size, number);
        }
        self.connections.with(|session| database.drop_on(session))?;
        kept.map_or(Ok(()), |kept| admin.unless_closed(|| Ok(kept.give_back()?)))
    }

    /// Tests do not wait for a drop that waits for its batch. They do wait for the batch itself, or its
    /// checkpoints would have to write their new databases too.
    fn await_batch(&self, size: usize, number: usize) {
        let mut state = lock(&self.state);
        state.awaited.remove(&number);
        state.gathered.insert(number);
        if state.gathered.len() < size {
            self.changed.notify_all();
            let is_gathering =
                |state: &mut State| state.gathered.contains(&number) && !state.is_finishing;
            let waited = (self.changed).wait_timeout_while(state, LONGEST_GATHERING, is_gathering);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        if state.gathered.contains(&number) {
            let batch = std::mem::take(&mut state.gathered);
            state.awaited.extend(batch);
            self.changed.notify_all();
        }
    }

    /// Waits while `is_pending`, but gives up once no drop has ended for the time of `stall`.
    fn wait_while(
        &self,
        is_pending: impl Fn(&State) -> bool,
        stall: Duration,
    ) -> MutexGuard<'_, State> {
        let mut state = lock(&self.state);
        loop {
            let ended = state.ended;
            let is_unchanged = |state: &mut State| is_pending(state) && state.ended == ended;
            let waited = self.changed.wait_timeout_while(state, stall, is_unchanged);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
            if !is_pending(&state) || state.ended == ended {
                return state;
            }
        }
    }
}
