//! The calls that std does not offer. All of hosting's `unsafe` is here.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::hosting::factory::Constructor;

pub(super) type Pid = libc::pid_t;

static IS_ASKED_TO_STOP: AtomicBool = AtomicBool::new(false);

pub(super) fn user() -> u32 {
    // SAFETY: it has no precondition.
    unsafe { libc::geteuid() }
}

/// Leaves the process group and the terminal, whose signals are meant for the tests.
pub(super) fn start_session() {
    // SAFETY: it has no precondition.
    unsafe { libc::setsid() };
}

/// Ignores SIGPIPE, as Rust does before `main`, and only notes the signals that ask to stop.
pub(super) fn handle_signals() {
    extern "C" fn note(_: c_int) {
        IS_ASKED_TO_STOP.store(true, Ordering::Relaxed);
    }
    // SAFETY: the handler only stores to an atomic.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
            libc::signal(signal, note as *const () as libc::sighandler_t);
        }
    }
}

pub(super) fn is_asked_to_stop() -> bool {
    IS_ASKED_TO_STOP.load(Ordering::Relaxed)
}

/// Signals a process, or with a negative number a group. Says whether there was any.
pub(super) fn signal(target: Pid, signal: c_int) -> bool {
    // SAFETY: it takes only numbers.
    unsafe { libc::kill(target, signal) == 0 }
}

/// Makes this process the parent of each descendant that loses its own, where the system can.
pub(super) fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    // SAFETY: this option takes only a number.
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
    }
}

/// A child that has ended, if any has. It is an error if there are no children at all.
pub(super) fn reap() -> io::Result<Option<(Pid, ExitStatus)>> {
    let mut status = 0;
    // SAFETY: `status` is valid for the call.
    match unsafe { libc::waitpid(-1, &mut status, libc::WNOHANG) } {
        -1 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        child => Ok(Some((child, ExitStatus::from_raw(status)))),
    }
}

#[cfg(target_os = "macos")]
pub(super) fn process_info(id: Pid) -> io::Result<libc::proc_bsdinfo> {
    const SIZE: c_int = size_of::<libc::proc_bsdinfo>() as c_int;
    let mut info = std::mem::MaybeUninit::<libc::proc_bsdinfo>::uninit();
    // SAFETY: `info` has room for `SIZE` bytes, and is read only if all of them were written.
    unsafe {
        match libc::proc_pidinfo(
            id,
            libc::PROC_PIDTBSDINFO,
            0,
            info.as_mut_ptr().cast(),
            SIZE,
        ) {
            SIZE => Ok(info.assume_init()),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

/// Ends the process without the program's destructors. Those are meant for the end of its tests,
/// and may remove what the tests are still using.
pub(super) fn exit_at_once(status: c_int) -> ! {
    // SAFETY: it has no precondition.
    unsafe { libc::_exit(status) }
}

/// As [`exit_at_once`], but after the exit handlers that were registered since this was prepared.
pub(super) struct Exit(&'static OnceLock<c_int>);

impl Exit {
    pub(super) fn prepare() -> Self {
        static STATUS: OnceLock<c_int> = OnceLock::new();
        extern "C" fn skip_the_rest(status: c_int, _: *mut c_void) {
            // SAFETY: null stands for all of C's streams.
            unsafe { libc::fflush(null_mut()) };
            exit_at_once(status);
        }
        extern "C" fn if_status_is_known() {
            if let Some(&status) = STATUS.get() {
                skip_the_rest(status, null_mut());
            }
        }
        // Only glibc tells a handler the status, which is needed if the bean's own code exits.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        {
            unsafe extern "C" {
                safe fn on_exit(_: extern "C" fn(c_int, *mut c_void), _: *mut c_void) -> c_int;
            }
            on_exit(skip_the_rest, null_mut());
        }
        // SAFETY: it has no precondition. The C library calls the newest handler first.
        unsafe { libc::atexit(if_status_is_known) };
        Self(&STATUS)
    }

    pub(super) fn with(self, status: c_int) -> ! {
        std::process::exit(*self.0.get_or_init(|| status))
    }
}

/// Takes the standard input for the caller alone. Children get an empty one.
pub(super) fn take_stdin() -> io::Result<File> {
    let taken = io::stdin().as_fd().try_clone_to_owned()?;
    let empty = File::open("/dev/null")?;
    // SAFETY: both descriptors are open, and the standard input stays so.
    match unsafe { libc::dup2(empty.as_raw_fd(), libc::STDIN_FILENO) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(taken.into()),
    }
}

/// Only for a constructor.
pub(super) fn remove_variable(name: &str) {
    // SAFETY: before `main`, no test has started a thread that could be reading the variables.
    unsafe { std::env::remove_var(name) };
}

/// Runs the program's constructors that come after `current`, which will never return to the C
/// library. A factory may need them: they set up C++ globals, and registries such as inventory's.
#[cfg(target_os = "linux")]
pub(super) fn run_later_constructors(current: Constructor, [a, b, c]: [usize; 3]) {
    unsafe extern "C" {
        static __init_array_start: [Option<Constructor>; 0];
        static __init_array_end: [Option<Constructor>; 0];
    }
    let start = (&raw const __init_array_start).expose_provenance();
    let end = (&raw const __init_array_end).addr();
    let addresses = (start..end).step_by(size_of::<Constructor>());
    let all = addresses.filter_map(|address| {
        let entry = std::ptr::with_exposed_provenance::<Option<Constructor>>(address);
        // SAFETY: the linker puts only constructors between these two symbols.
        unsafe { entry.read_volatile() }
    });
    let later = all.skip_while(|&it| !std::ptr::fn_addr_eq(it, current));
    later.skip(1).for_each(|constructor| constructor(a, b, c));
}

#[cfg(not(target_os = "linux"))]
pub(super) fn run_later_constructors(_: Constructor, _: [usize; 3]) {}
