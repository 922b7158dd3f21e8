//! The process that looks after one host, from its start to the removal of its files.
//!
//! It runs none of the user's code, so it is still there when the host has crashed or hangs.

use std::collections::HashSet;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{ChildStdin, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use super::folder::Folder;
use super::order::{self, Order, ROLE_VARIABLE, TIMEOUT_VARIABLE};
use super::process;
use super::system::{self, Pid};

/// Elsewhere, each look at the run starts `ps`.
const POLL: Duration = match cfg!(any(target_os = "linux", target_os = "macos")) {
    true => Duration::from_millis(25),
    false => Duration::from_millis(250),
};

/// How long a host may take to close, which holds up the next run.
const CLOSING: Duration = Duration::from_secs(60);

/// How long what a host has left running gets between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(2);

/// Several tests may each start a keeper for one bean. All but the first end at once.
pub(super) fn keep() {
    system::start_session();
    system::handle_signals();
    system::adopt_orphans();
    let Some(order) = Order::receive(&mut io::stdin()) else {
        return;
    };
    let folder = order.folder();
    let claim = order.root.claim(&folder);
    let is_first = claim.as_ref().map(Option::is_some);
    order::write_answer(is_first.map_err(|error| order.root.refusal(error)));
    let Ok(Some(_lock)) = claim else { return };

    let needs = order.needs.iter();
    let needs = needs.filter_map(|key| order.root.folder(&order.run, key).need());
    let needs: Vec<_> = needs.collect();
    await_earlier_runs(&order);
    if !order.run.is_over() {
        match Host::start(&order, &folder) {
            Ok(host) => host.watch(&order, &folder),
            Err(error) => folder.fail(&order.about_host(&format!("could not be started: {error}"))),
        }
    }
    drop(needs);
    // A failure stays on record, so that no later test tries again.
    while !order.run.is_over() {
        thread::sleep(POLL);
    }
    order.root.remove(&folder);
}

/// The hosts of a run that has just ended may still hold a port that this one wants.
fn await_earlier_runs(order: &Order) {
    let started = Instant::now();
    for (run, folder) in order.root.folders() {
        let is_in_use = || folder.has_keeper() || folder.has_bean();
        if run == order.run || run.is_visible() && !run.is_over() {
            continue;
        }
        while run.is_visible() && is_in_use() && !order.run.is_over() {
            if started.elapsed() > order.timeout {
                return;
            }
            thread::sleep(POLL);
        }
        // Its keeper was killed, if it is still there.
        if !is_in_use() {
            order.root.remove(&folder);
        }
    }
}

struct Host {
    id: Pid,
    /// The host closes its bean when this closes, also if that is because the keeper was killed.
    lifeline: Option<ChildStdin>,
}

impl Host {
    fn start(order: &Order, folder: &Folder) -> io::Result<Self> {
        let mut child = order::helper_process("host")?
            .env(ROLE_VARIABLE, order.site.to_string())
            .stdout(folder.append_to_log()?)
            .stderr(folder.append_to_log()?)
            .process_group(0)
            .spawn()?;
        folder.note_start();
        let mut lifeline = child.stdin.take();
        // If it has died already, its status will say more than this error.
        let _ = lifeline.as_mut().map(|pipe| order.send(pipe));
        let id = child.id().cast_signed();
        Ok(Self { id, lifeline })
    }

    /// Returns when the host and all that it started have ended.
    fn watch(mut self, order: &Order, folder: &Folder) {
        let started = Instant::now();
        let is_late = || started.elapsed() > order.timeout && !folder.has_had_bean();
        let is_done = || order.run.is_over() && !folder.is_needed();
        let fail = |predicate: &str| folder.fail(&order.about_host(predicate));
        match self.wait_until(|| is_late() || is_done()) {
            Some(status) => fail(&format!("died ({status})")),
            None if is_done() => self.close(order.timeout.min(CLOSING), folder),
            None => fail(&format!(
                "was stopped, since the factory had not returned after {:?}\n  \
                 hint: {TIMEOUT_VARIABLE} sets that limit, in seconds",
                order.timeout
            )),
        }
        self.end_what_is_left();
    }

    /// One that is still starting gets `limit` for that, and then as much again.
    fn close(&mut self, limit: Duration, folder: &Folder) {
        self.lifeline = None;
        let asked = Instant::now();
        let status = self.wait_until(|| folder.has_had_bean() || asked.elapsed() > limit);
        if !folder.has_had_bean() {
            return;
        }
        let up = Instant::now();
        let conclusion = match status.or_else(|| self.wait_until(|| up.elapsed() > limit)) {
            Some(status) if status.success() => return,
            Some(status) => format!("the host failed to close its bean ({status})"),
            None => format!("the host was stopped, since it had not closed after {limit:?}"),
        };
        let _ = folder.keep_log(&conclusion);
    }

    /// The host's status, if it ends before `condition` holds.
    fn wait_until(&self, condition: impl Fn() -> bool) -> Option<ExitStatus> {
        loop {
            // Orphans are collected too, or a hook that waits for a daemon's end would never see it.
            while let Ok(Some((child, status))) = system::reap() {
                if child == self.id {
                    return Some(status);
                }
            }
            if condition() {
                return None;
            }
            thread::sleep(POLL);
        }
    }

    /// Ends the host's process group, and the descendants that have left it, as daemons do.
    fn end_what_is_left(self) {
        let started = Instant::now();
        let mut has_group = system::signal(-self.id, libc::SIGTERM);
        let mut asked = HashSet::new();
        // What outlasts SIGKILL is not ours to signal.
        while started.elapsed() < GRACE * 3 {
            let is_late = started.elapsed() > GRACE;
            let has_children = loop {
                match system::reap() {
                    Ok(Some(_)) => {}
                    outcome => break outcome.is_ok(),
                }
            };
            // Once the group is empty, its number may become another's.
            let signal = if is_late { libc::SIGKILL } else { 0 };
            has_group = has_group && system::signal(-self.id, signal);
            if !has_group && !has_children {
                return;
            }
            thread::sleep(POLL);
            for child in process::children() {
                if is_late {
                    system::signal(child, libc::SIGKILL);
                } else if asked.insert(child) {
                    system::signal(child, libc::SIGTERM);
                }
            }
        }
    }
}
