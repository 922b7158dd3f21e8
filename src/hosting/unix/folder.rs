//! The files through which one host, its keeper and the tests meet.
//!
//! | File | Holds |
//! |---|---|
//! | `bean` | what messages call the bean |
//! | `directory` | the path of the host's working directory |
//! | `step` | what the tests are waiting for, in words |
//! | `up` | the dynamic properties; locked while the host lives |
//! | `failed` | why there is no bean, or none any more |
//! | `needed` | nothing; locked, shared, by the keepers of beans that depend on it |
//! | `log` | what the host and its children print |
//! | `panics` | the panics of the bean's threads and tasks, each with a NUL after it |
//! | `reported` | nothing; it is as long as the part of `panics` that a test has reported |

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use crate::hosting::wire;

/// The text of each dynamic property that takes a hosted bean, or why it has none, by the name of
/// its function.
pub(super) type HostedProperties = Vec<(String, Result<String, String>)>;

/// How much of a log a message shows.
const TAIL_BYTES: u64 = 16 * 1024;

pub(super) struct HostFolder(pub(super) PathBuf);

impl HostFolder {
    /// Makes the files that are there from the start, for a host in this process's directory.
    pub(super) fn furnish(&self, bean: &str) -> io::Result<()> {
        let directory = std::env::current_dir()?;
        fs::write(self.0.join("directory"), directory.as_os_str().as_bytes())?;
        fs::write(self.0.join("bean"), bean)?;
        let empty = ["needed", "log", "panics", "reported"];
        (empty.iter()).try_for_each(|name| fs::write(self.0.join(name), ""))
    }

    pub(super) fn bean(&self) -> Option<String> {
        fs::read_to_string(self.0.join("bean")).ok()
    }

    pub(super) fn directory(&self) -> Option<PathBuf> {
        let path = fs::read(self.0.join("directory")).ok()?;
        Some(OsString::from_vec(path).into())
    }

    pub(super) fn exists(&self) -> bool {
        self.0.exists()
    }

    pub(super) fn has_keeper(&self) -> bool {
        is_locked(&self.0)
    }

    pub(super) fn has_bean(&self) -> bool {
        is_locked(&self.0.join("up"))
    }

    pub(super) fn has_had_bean(&self) -> bool {
        self.0.join("up").exists()
    }

    pub(super) fn set_step(&self, step: &str) {
        let _ = self.write("step", step.as_bytes());
    }

    pub(super) fn step(&self) -> Option<String> {
        fs::read_to_string(self.0.join("step")).ok()
    }

    /// Says that the bean is up, for as long as the returned file is open.
    pub(super) fn publish(&self, properties: &HostedProperties) -> io::Result<File> {
        let properties = properties.iter().map(|(name, outcome)| match outcome {
            Ok(text) => wire::encode([name, "text", text]),
            Err(cause) => wire::encode([name, "failure", cause]),
        });
        self.write("up", &wire::encode(properties))
    }

    /// What was published, if the bean is still up.
    pub(super) fn properties(&self) -> Option<HostedProperties> {
        let list = self
            .has_bean()
            .then(|| fs::read(self.0.join("up")).ok())??;
        let property = |property| {
            let [name, kind, text] = wire::fields(property)?;
            let text = wire::parse(text)?;
            Some((
                wire::parse(name)?,
                if kind == b"text" { Ok(text) } else { Err(text) },
            ))
        };
        wire::decode(&list)?.into_iter().map(property).collect()
    }

    /// Records why there is no bean. The first cause stays.
    pub(super) fn fail(&self, cause: &str) {
        if self.failure().is_none() {
            let _ = self.write("failed", cause.as_bytes());
        }
    }

    pub(super) fn failure(&self) -> Option<String> {
        fs::read_to_string(self.0.join("failed")).ok()
    }

    /// Keeps the bean from closing, for as long as the returned file is open.
    pub(super) fn need(&self) -> Option<File> {
        let needed = File::open(self.0.join("needed")).ok()?;
        needed.try_lock_shared().ok().map(|()| needed)
    }

    pub(super) fn is_needed(&self) -> bool {
        let needed = File::open(self.0.join("needed"));
        needed.is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
    }

    pub(super) fn log(&self) -> PathBuf {
        self.0.join("log")
    }

    pub(super) fn append_to_log(&self) -> io::Result<File> {
        OpenOptions::new().append(true).open(self.log())
    }

    pub(super) fn log_length(&self) -> u64 {
        self.length("log")
    }

    /// The last whole lines of the log from the byte `start` on.
    pub(super) fn output(&self, start: u64) -> String {
        let shown = start.max(self.log_length().saturating_sub(TAIL_BYTES));
        let tail = self.read("log", shown, TAIL_BYTES).unwrap_or_default();
        let tail = String::from_utf8_lossy(&tail);
        // Half a password would not be recognised, and so not be masked.
        let is_at_line = shown == 0 || self.read("log", shown - 1, 1).is_ok_and(|it| it == b"\n");
        match is_at_line && shown == start {
            true => tail.into_owned(),
            false => format!("…\n{}", tail.split_once('\n').unwrap_or_default().1),
        }
    }

    pub(super) fn add_panic(&self, panic: &str) -> io::Result<()> {
        let mut panics = OpenOptions::new()
            .append(true)
            .open(self.0.join("panics"))?;
        panics.write_all((panic.replace('\0', " ") + "\0").as_bytes())
    }

    /// Where the panics start that no test has reported.
    pub(super) fn first_unreported_panic(&self) -> u64 {
        self.length("reported")
    }

    /// The panics from `position` on, for the caller to report. It moves past all of them.
    pub(super) fn take_panics(&self, position: &mut u64) -> Vec<String> {
        let end = self.length("panics");
        if end <= *position {
            return Vec::new();
        }
        let start = std::mem::replace(position, end);
        let reported = OpenOptions::new().write(true).open(self.0.join("reported"));
        let _ = reported.and_then(|file| file.set_len(end));
        let panics = self.read("panics", start, end - start).unwrap_or_default();
        let panics = String::from_utf8_lossy(&panics);
        panics.split_terminator('\0').map(str::to_owned).collect()
    }

    /// Moves the log to where it outlasts this folder, with a last line.
    pub(super) fn keep_log(&self, conclusion: &str) -> io::Result<()> {
        let _ = writeln!(self.append_to_log()?, "beanbed: {conclusion}");
        fs::rename(self.log(), self.0.with_added_extension("log"))?;
        File::create(self.0.with_added_extension("news")).map(drop)
    }

    fn length(&self, name: &str) -> u64 {
        fs::metadata(self.0.join(name)).map_or(0, |file| file.len())
    }

    fn read(&self, name: &str, start: u64, most: u64) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(self.0.join(name))?, Vec::new());
        file.seek(SeekFrom::Start(start))?;
        file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// A reader finds the file whole and locked, or not at all.
    fn write(&self, name: &str, content: &[u8]) -> io::Result<File> {
        let draft = self.0.join(format!("{name}.draft"));
        let mut file = File::create(&draft)?;
        file.write_all(content)?;
        file.lock()?;
        fs::rename(draft, self.0.join(name))?;
        Ok(file)
    }
}

/// Asks with a shared lock, so that those who ask at once do not take each other for the owner.
fn is_locked(path: &Path) -> bool {
    let file = File::open(path);
    file.is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
