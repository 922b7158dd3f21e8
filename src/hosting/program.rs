//! Starts the test program again, though its file may have been replaced or removed since.

use std::process::Command;
use std::sync::LazyLock;
use std::time::SystemTime;
use std::{env, fs, io};

/// When the program's file was written, as this process first found it.
static WRITTEN: LazyLock<Option<SystemTime>> = LazyLock::new(written);

fn written() -> Option<SystemTime> {
    fs::metadata(env::current_exe().ok()?).ok()?.modified().ok()
}

/// Notes which file this program is. The sooner that happens, the fewer rebuilds go unnoticed.
pub(super) fn remember() {
    LazyLock::force(&WRITTEN);
}

/// A command that starts this very program, and never a later build of it.
pub(crate) fn this_program() -> io::Result<Command> {
    let path = env::current_exe()?;
    #[cfg(unix)]
    if let Some(command) = through_proc(&path) {
        return Ok(command);
    }
    if WRITTEN.is_none() || *WRITTEN != written() {
        let path = path.display();
        let cause = format!("{path} was rebuilt or removed while its tests ran");
        return Err(io::Error::other(cause));
    }
    Ok(Command::new(path))
}

/// Linux has a link to the running program that outlasts its file. Under valgrind that leads to
/// valgrind, while `path` is still the program's.
#[cfg(unix)]
fn through_proc(path: &std::path::Path) -> Option<Command> {
    use std::os::unix::fs::MetadataExt;
    use std::os::unix::process::CommandExt;

    const LINK: &str = "/proc/self/exe";
    let identity = |file: fs::Metadata| (file.dev(), file.ino());
    let running = identity(fs::metadata(LINK).ok()?);
    let is_ours = path.as_os_str().as_encoded_bytes().ends_with(b" (deleted)")
        || fs::metadata(path).is_ok_and(|file| identity(file) == running);
    let mut command = Command::new(LINK);
    command.arg0(path);
    is_ours.then_some(command)
}
