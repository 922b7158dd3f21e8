//! Who runs the server, and keeps its files from other users. All that differs by system is here.

pub(super) use self::system::{
    Account, create_private_folder, is_private, link_folder, release_shared_memory,
};

#[cfg(unix)]
mod system {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, lchown};
    use std::os::unix::process::CommandExt;
    use std::path::{Path, PathBuf};
    use std::process::{Child, Command, Stdio};
    use std::{env, fs, io};

    const NOBODY: u32 = 65534;

    /// Waits for its input to close, as it does however its parent ends.
    const WATCHDOG: &str = r#"trap '' HUP INT TERM; read -r _
        [ -f "$2/data/postmaster.pid" ] && "$1" stop --mode=immediate --pgdata="$2/data"
        rm -rf "$2/data" || sleep 1; rm -rf "$2""#;

    #[derive(Clone, Copy)]
    pub(crate) struct Account {
        /// PostgreSQL refuses to run as root, so root has `nobody` run it.
        is_root: bool,
    }

    impl Account {
        pub(crate) fn current() -> Self {
            let is_root = user() == 0;
            Self { is_root }
        }

        /// `TMPDIR` if it is set and this account can get there. Otherwise memory is preferred, since
        /// a database is hundreds of files, and some disks take a second to remove them.
        pub(crate) fn temp_dir(self) -> PathBuf {
            if env::var_os("TMPDIR").is_none() && has_room_in_memory() {
                return "/dev/shm".into();
            }
            let folder = fs::canonicalize(env::temp_dir()).unwrap_or_else(|_| env::temp_dir());
            let is_closed = |it: &Path| it.metadata().is_ok_and(|it| it.mode() & 1 == 0);
            match self.is_root && folder.ancestors().any(is_closed) {
                true => "/tmp".into(),
                false => folder,
            }
        }

        pub(crate) fn give(self, path: &Path) -> io::Result<()> {
            let owner = self.is_root.then_some(NOBODY);
            owner.map_or(Ok(()), |_| lchown(path, owner, owner))
        }

        pub(crate) fn owns(self, path: &Path) -> bool {
            let owner = if self.is_root { NOBODY } else { user() };
            (path.symlink_metadata()).is_ok_and(|it| it.is_dir() && it.uid() == owner)
        }

        /// Has `command` run under this account, out of the reach of Ctrl-C.
        pub(crate) fn assign(self, command: &mut Command) {
            command.process_group(0);
            if self.is_root {
                command.uid(NOBODY).gid(NOBODY).current_dir("/");
            }
        }

        /// Why a program may have been refused.
        pub(crate) fn hint(self) -> &'static str {
            match self.is_root {
                true => "\nhint: root has the user `nobody` run PostgreSQL, who must be able to",
                false => "",
            }
        }

        /// Starts a process that stops the server in `folder` and removes that, once this one ends.
        pub(crate) fn watch(self, pg_ctl: &Path, folder: &Path) -> Option<Child> {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", WATCHDOG, "beanbed-postgres-watchdog"]);
            shell.arg(pg_ctl).arg(folder).stdin(Stdio::piped());
            if let Some(path) = env::var_os("PATH") {
                shell.env("PATH", [path, "/usr/bin:/bin".into()].join(":".as_ref()));
            }
            self.assign(shell.stdout(Stdio::null()).stderr(Stdio::null()));
            shell.spawn().ok()
        }
    }

    pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
        fs::DirBuilder::new().mode(0o700).create(path)
    }

    pub(crate) fn is_private(path: &Path) -> bool {
        (path.symlink_metadata()).is_ok_and(|it| it.uid() == user() && it.mode() & 0o077 == 0)
    }

    pub(crate) fn link_folder(folder: &Path, link: &Path) -> io::Result<()> {
        std::os::unix::fs::symlink(folder, link)
    }

    /// Has the system remove a running server's segment of System V memory when its last process
    /// ends. The server does that itself, but not after SIGKILL. `status` is its `postmaster.pid`.
    #[allow(unsafe_code)]
    pub(crate) fn release_shared_memory(status: &str) {
        // The line before the last has the segment's key and its number.
        let words = status.lines().rev().nth(1).map(str::split_whitespace);
        if let Some(Ok(segment)) = words.and_then(|mut words| words.nth(1)).map(str::parse) {
            // SAFETY: this command uses no buffer. std has no way to give it.
            unsafe { libc::shmctl(segment, libc::IPC_RMID, std::ptr::null_mut()) };
        }
    }

    /// A container usually has only 64 MB there.
    #[allow(unsafe_code, clippy::useless_conversion)]
    fn has_room_in_memory() -> bool {
        const ROOM: u64 = 3 << 30;
        let path = c"/dev/shm".as_ptr();
        // SAFETY: zeros are a valid `statvfs`, and both pointers are valid for the calls. std has no
        // way to ask.
        let status = unsafe {
            let mut status: libc::statvfs = std::mem::zeroed();
            if libc::access(path, libc::W_OK) != 0 || libc::statvfs(path, &mut status) != 0 {
                return false;
            }
            status
        };
        u64::from(status.f_bavail).saturating_mul(status.f_frsize.into()) >= ROOM
    }

    #[allow(unsafe_code)]
    fn user() -> u32 {
        // SAFETY: it has no precondition. std has no way to ask.
        unsafe { libc::geteuid() }
    }
}

/// On Windows, a user's temporary folder is private already.
#[cfg(not(unix))]
mod system {
    use std::path::{Path, PathBuf};
    use std::process::{Child, Command, Stdio};
    use std::{env, fs, io};

    /// Waits for its input to close, as it does however its parent ends.
    const WATCHDOG: &str = "[void][Console]::In.ReadToEnd(); \
        & $env:BEANBED_PG_CTL stop --mode=immediate -D (Join-Path $env:BEANBED_FOLDER data); \
        Remove-Item -Recurse -Force -LiteralPath $env:BEANBED_FOLDER";

    #[derive(Clone, Copy)]
    pub(crate) struct Account;

    impl Account {
        pub(crate) fn current() -> Self {
            Self
        }

        pub(crate) fn temp_dir(self) -> PathBuf {
            env::temp_dir()
        }

        pub(crate) fn give(self, _: &Path) -> io::Result<()> {
            Ok(())
        }

        pub(crate) fn owns(self, path: &Path) -> bool {
            path.is_dir()
        }

        pub(crate) fn assign(self, _: &mut Command) {}

        pub(crate) fn hint(self) -> &'static str {
            ""
        }

        pub(crate) fn watch(self, pg_ctl: &Path, folder: &Path) -> Option<Child> {
            let mut shell = Command::new("powershell");
            shell.args(["-NoProfile", "-Command", WATCHDOG]);
            shell
                .env("BEANBED_PG_CTL", pg_ctl)
                .env("BEANBED_FOLDER", folder);
            shell.stdin(Stdio::piped()).stdout(Stdio::null());
            shell.stderr(Stdio::null()).spawn().ok()
        }
    }

    pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    pub(crate) fn is_private(path: &Path) -> bool {
        path.is_dir()
    }

    pub(crate) fn link_folder(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(crate) fn release_shared_memory(_: &str) {}
}
