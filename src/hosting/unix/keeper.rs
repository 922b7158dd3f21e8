//! The process that looks after one host, from its start to the removal of its files.
//!
//! It runs none of the user's code, so it is still there when the host has crashed or hangs.

use std::collections::HashSet;
use std::io;
use std::process::{ChildStdin, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use super::folder::HostFolder;
use super::spec::{HostSpec, TIMEOUT_VARIABLE};
use super::system::{self, Pid};
use super::{process, spawn};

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
    let Some(spec) = HostSpec::receive(&mut io::stdin()) else {
        return;
    };
    let folder = spec.folder();
    let claim = spec.root.claim(&folder, &spec.label);
    let is_first = claim.as_ref().map(Option::is_some);
    spawn::write_answer(is_first.map_err(|error| spec.root.refusal(error)));
    let Ok(Some(_lock)) = claim else { return };

    let needs = spec.needs.iter();
    let needs = needs.filter_map(|key| spec.root.folder(&spec.run, key).need());
    let needs: Vec<_> = needs.collect();
    await_earlier_runs(&spec);
    if !spec.run.is_over() {
        folder.set_step("its host is starting");
        match Host::start(&spec) {
            Ok(host) => host.watch(&spec, &folder),
            Err(error) => folder.fail(&spec.about_host(&format!("could not be started: {error}"))),
        }
    }
    drop(needs);
    // A failure stays on record, so that no later test tries again.
    while !spec.run.is_over() {
        thread::sleep(POLL);
    }
    spec.root.remove(&folder);
}

/// The hosts of a run that has just ended may still hold a port that this one wants.
fn await_earlier_runs(spec: &HostSpec) {
    let started = Instant::now();
    for (run, folder) in spec.root.folders() {
        let is_in_use = || folder.has_keeper() || folder.has_bean();
        if run == spec.run || run.is_visible() && !run.is_over() {
            continue;
        }
        spec.folder().set_step(&format!(
            "a host of an earlier run is still closing {}, and prints to {}",
            folder.bean().as_deref().unwrap_or("its bean"),
            folder.log().display()
        ));
        while run.is_visible() && is_in_use() && !spec.run.is_over() {
            if started.elapsed() > spec.timeout {
                return;
            }
            thread::sleep(POLL);
        }
        // Its keeper was killed, if it is still there.
        if !is_in_use() {
            spec.root.remove(&folder);
        }
    }
}

struct Host {
    id: Pid,
    /// The host closes its bean when this closes, also if that is because the keeper was killed.
    lifeline: Option<ChildStdin>,
}

impl Host {
    fn start(spec: &HostSpec) -> io::Result<Self> {
        spawn::host(spec).map(|mut host| Self {
            id: host.id().cast_signed(),
            lifeline: host.stdin.take(),
        })
    }

    /// Returns when the host and all that it started have ended.
    fn watch(mut self, spec: &HostSpec, folder: &HostFolder) {
        let started = Instant::now();
        let is_late = || started.elapsed() > spec.timeout && !folder.has_had_bean();
        let is_done = || spec.run.is_over() && !folder.is_needed();
        let fail = |predicate: &str| folder.fail(&spec.about_host(predicate));
        match self.wait_until(|| is_late() || is_done()) {
            Some(status) => fail(&format!("died ({status})")),
            None if is_done() => self.close(spec.timeout.min(CLOSING), folder),
            None => fail(&format!(
                "was stopped, since the factory had not returned after {:?}\n  \
                 hint: {TIMEOUT_VARIABLE} sets that limit, in seconds",
                spec.timeout
            )),
        }
        self.end_what_is_left();
    }

    /// One that is still starting gets `limit` for that, and then as much again.
    fn close(&mut self, limit: Duration, folder: &HostFolder) {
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
