//! nextest keeps all that a passing test prints to itself, so a notice needs another way out.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};

pub(crate) const NEXTEST: &str = "cargo-nextest";

/// Writes a line to the terminal or pipe of `process`, if that is nextest and there is a `/proc`.
pub(crate) fn write_past_nextest(process: u32, text: &str) -> Option<()> {
    let name = fs::read_to_string(format!("/proc/{process}/comm")).ok()?;
    // Nix's wrapper calls it `.cargo-nextest-wrapped`.
    let name = name.trim_start_matches('.');
    name.starts_with(NEXTEST).then_some(())?;
    let stderr = format!("/proc/{process}/fd/2");
    // In a plain file, nextest would write over the line.
    let kind = fs::metadata(&stderr).ok()?.file_type();
    (kind.is_fifo() || kind.is_char_device()).then_some(())?;
    let mut options = OpenOptions::new();
    options
        .write(true)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
    let line = format!("{text}\n");
    options.open(stderr).ok()?.write_all(line.as_bytes()).ok()
}
