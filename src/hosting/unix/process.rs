//! What the system says about other processes.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use super::system::Pid;

pub(super) struct Process {
    pub(super) parent: Pid,
    /// The name of its program, without the folder. The system may keep only 15 bytes of it.
    pub(super) name: String,
    /// When it started, in letters and digits. It tells apart two that had the same number.
    pub(super) start_time: String,
}

impl Process {
    /// `None` once it has ended, even if its parent has not collected it yet. An error says nothing
    /// about the process: this one may be out of descriptors, or unable to fork.
    pub(super) fn find(id: Pid) -> io::Result<Option<Self>> {
        let found = match Path::new("/proc/self/stat").exists() {
            true => Self::from_proc(id),
            #[cfg(target_os = "macos")]
            false => Self::from_libproc(id),
            #[cfg(not(target_os = "macos"))]
            false => Self::from_ps(id),
        };
        // One that we may not see is another user's, and so none that we have seen before.
        let absent = [libc::ENOENT, libc::ESRCH, libc::EPERM, libc::EACCES].map(Some);
        found.or_else(|error| match absent.contains(&error.raw_os_error()) {
            true => Ok(None),
            false => Err(error),
        })
    }

    fn from_proc(id: Pid) -> io::Result<Option<Self>> {
        let parse = |line: &str| {
            // The name may hold spaces and brackets.
            let (name, rest) = line.split_once('(')?.1.rsplit_once(')')?;
            let fields: Vec<_> = rest.split_whitespace().collect();
            Self::living(fields.first()?, fields.get(1)?, name, fields.get(19)?)
        };
        let line = fs::read(format!("/proc/{id}/stat"))?;
        Ok(parse(&String::from_utf8_lossy(&line)))
    }

    #[cfg(target_os = "macos")]
    fn from_libproc(id: Pid) -> io::Result<Option<Self>> {
        let info = super::system::process_info(id)?;
        let name = info.pbi_comm.map(i8::cast_unsigned);
        let name = name.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok((info.pbi_status != libc::SZOMB).then(|| Self {
            parent: info.pbi_ppid.cast_signed(),
            name: String::from_utf8_lossy(name).into_owned(),
            start_time: format!("{}{:06}", info.pbi_start_tvsec, info.pbi_start_tvusec),
        }))
    }

    #[cfg_attr(target_os = "macos", expect(dead_code))]
    fn from_ps(id: Pid) -> io::Result<Option<Self>> {
        let parse = |line: &str| {
            let fields: Vec<_> = line.split_whitespace().collect();
            let (start_time, program) = (fields.get(2..7)?.concat(), fields.get(7..)?.join(" "));
            let name = program.rsplit('/').next()?;
            Self::living(fields[0], fields[1], name, &start_time.replace(':', ""))
        };
        let mut ps = Command::new("/bin/ps");
        ps.args(["-o", "stat=", "-o", "ppid=", "-o", "lstart=", "-o", "comm="]);
        let output = ps.args(["-p", &id.to_string()]).env_clear().output()?;
        match output.status.code() {
            Some(_) => Ok(parse(&String::from_utf8_lossy(&output.stdout))),
            None => Err(io::Error::other("ps was killed")),
        }
    }

    fn living(state: &str, parent: &str, name: &str, start_time: &str) -> Option<Self> {
        (!state.starts_with(['Z', 'X'])).then_some(Self {
            parent: parent.parse().ok()?,
            name: name.to_owned(),
            start_time: start_time.to_owned(),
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
    let is_child =
        |&id: &Pid| matches!(Process::from_proc(id), Ok(Some(it)) if it.parent == own_id());
    ids.filter(is_child).collect()
}

/// No test of the public API gets to `ps` on Linux.
#[cfg(all(test, target_os = "linux"))]
#[test]
fn ps_agrees_with_proc() {
    if !Path::new("/bin/ps").exists() {
        return eprintln!("skipped: there is no /bin/ps");
    }
    let sources = [Process::from_ps, Process::from_proc];
    let [ps, proc] = sources.map(|find| find(own_id()).unwrap().unwrap());
    assert_eq!((ps.parent, ps.name), (proc.parent, proc.name));
    assert!(ps.start_time.chars().all(|c| c.is_ascii_alphanumeric()));

    let mut ended = Command::new("true").spawn().unwrap();
    ended.wait().unwrap();
    let found = Process::from_ps(ended.id().cast_signed());
    assert!(found.unwrap().is_none());
}
