//! On Linux, Rust lets one thread exit, and pauses any other that tries for ever. So a hook that
//! calls `process::exit` at the end of the run never returns, and only the kernel can tell.

use std::fs;
use std::path::{Path, PathBuf};

/// How a thread's status starts while it is in the C library's `pause`. Where there is no such
/// system call, that is a `ppoll` of nothing.
const PAUSE: &str = match std::env::consts::ARCH.as_bytes() {
    b"x86_64" => "34 ",
    b"x86" | b"arm" => "29 ",
    _ => "73 0x0 0x0 0x0 ",
};

/// The file that says what the calling thread waits for, where there is a `/proc`.
pub(super) fn own_status() -> Option<PathBuf> {
    fs::canonicalize("/proc/thread-self/syscall").ok()
}

pub(super) fn is_paused(status: &Path) -> bool {
    fs::read_to_string(status).is_ok_and(|line| line.starts_with(PAUSE))
}
