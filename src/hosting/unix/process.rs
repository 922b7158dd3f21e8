//! What the system says about other processes: from `/proc` where there is one, or else from `ps`.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::system::Pid;

pub(super) struct Process {
    pub(super) parent: Pid,
    /// The name of its program, without the folder.
    pub(super) name: String,
    /// When it started, in letters and digits. It tells apart two that had the same number.
    pub(super) birth: String,
}

impl Process {
    /// `None` once it has ended, even if its parent has not collected it yet.
    pub(super) fn find(id: Pid) -> Option<Self> {
        match Path::new("/proc/self/stat").exists() {
            true => Self::from_proc(id),
            false => Self::from_ps(id),
        }
    }

    fn from_proc(id: Pid) -> Option<Self> {
        let line = fs::read(format!("/proc/{id}/stat")).ok()?;
        let line = String::from_utf8_lossy(&line);
        // The name may hold spaces and brackets.
        let (name, rest) = line.split_once('(')?.1.rsplit_once(')')?;
        let fields: Vec<_> = rest.split_whitespace().collect();
        Self::living(fields.first()?, fields.get(1)?, name, fields.get(19)?)
    }

    fn from_ps(id: Pid) -> Option<Self> {
        let mut ps = Command::new("/bin/ps");
        ps.args(["-o", "stat=", "-o", "ppid=", "-o", "lstart=", "-o", "comm="]);
        let output = ps.args(["-p", &id.to_string()]).env_clear().output().ok()?;
        let line = String::from_utf8_lossy(&output.stdout);
        let fields: Vec<_> = line.split_whitespace().collect();
        let (birth, program) = (fields.get(2..7)?.concat(), fields.get(7..)?.join(" "));
        let name = program.rsplit('/').next()?;
        Self::living(fields[0], fields[1], name, &birth.replace(':', ""))
    }

    fn living(state: &str, parent: &str, name: &str, birth: &str) -> Option<Self> {
        (!state.starts_with(['Z', 'X'])).then_some(Self {
            parent: parent.parse().ok()?,
            name: name.to_owned(),
            birth: birth.to_owned(),
        })
    }
}

pub(super) fn own_id() -> Pid {
    std::process::id().cast_signed()
}

pub(super) fn parent_id() -> Pid {
    std::os::unix::process::parent_id().cast_signed()
}

/// This process's living children, where there is a `/proc`.
pub(super) fn children() -> Vec<Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let is_child = |&id: &Pid| Process::from_proc(id).is_some_and(|it| it.parent == own_id());
    ids.filter(is_child).collect()
}

/// No test of the public API gets to `ps` on Linux.
#[cfg(all(test, target_os = "linux"))]
#[test]
fn ps_agrees_with_proc() {
    if !Path::new("/bin/ps").exists() {
        return eprintln!("skipped: there is no /bin/ps");
    }
    let [ps, proc] = [Process::from_ps, Process::from_proc].map(|find| find(own_id()).unwrap());
    assert_eq!((ps.parent, ps.name), (proc.parent, proc.name));
    assert!(ps.birth.chars().all(|c| c.is_ascii_alphanumeric()));

    let mut ended = Command::new("true").spawn().unwrap();
    ended.wait().unwrap();
    assert!(Process::from_ps(ended.id().cast_signed()).is_none());
}
