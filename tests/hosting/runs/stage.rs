//! Starts runs of the scratch project, directs its beans and tests, and sees what they did.

use std::ffi::OsStr;
use std::fs;
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::project::{self, PROJECT};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) const BEANS: [&str; 3] = ["server", "template", "broker"];

pub(crate) struct Stage {
    folder: TempDir,
    /// What the runs get as `TMPDIR`.
    pub(crate) temp_dir: PathBuf,
    pub(crate) variables: Vec<(&'static str, &'static str)>,
}

/// A line of the journal.
pub(crate) struct Event {
    pub(crate) name: String,
    pub(crate) process: String,
    pub(crate) parent: String,
}

impl Stage {
    pub(crate) fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let temp_dir = folder.path().join("tmp");
        fs::create_dir(&temp_dir).unwrap();
        fs::write(folder.path().join("journal"), "").unwrap();
        let variables = Vec::new();
        Self {
            folder,
            temp_dir,
            variables,
        }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Gives a direction such as `hold build server`, which `step` in the project follows.
    pub(crate) fn direct(&self, direction: &str, argument: &str) {
        fs::write(self.path(direction), argument).unwrap();
    }

    pub(crate) fn hold(&self, event: &str) {
        self.direct(&format!("hold {event}"), "");
    }

    pub(crate) fn release(&self, event: &str) {
        fs::remove_file(self.path(&format!("hold {event}"))).unwrap();
    }

    pub(crate) fn cargo(&self, arguments: &str) -> Run {
        self.start(env!("CARGO"), arguments)
    }

    pub(crate) fn start(&self, program: impl AsRef<OsStr>, arguments: &str) -> Run {
        let (output, to_output) = io::pipe().unwrap();
        let (witness, to_witness) = io::pipe().unwrap();
        // Every process of the run inherits descriptor 9, so its pipe ends with the last of them.
        let script = r#"exec env --default-signal "$@" 9>&0 </dev/null"#;
        let child = project::command("sh", &PROJECT.folder)
            .args(["-c", script, "sh"])
            .arg(program)
            .args(arguments.split_whitespace())
            .env("STAGE", self.folder.path())
            .env("TMPDIR", &self.temp_dir)
            .env("REMOVED", "kept")
            .envs(self.variables.iter().copied())
            .stdin(to_witness)
            .stdout(to_output.try_clone().unwrap())
            .stderr(to_output)
            .process_group(0)
            .spawn()
            .unwrap();
        let (output, witness) = (Pipe::drain(output), Pipe::drain(witness));
        Run {
            child,
            output,
            witness,
        }
    }

    pub(crate) fn journal(&self) -> Vec<Event> {
        let journal = fs::read_to_string(self.path("journal")).unwrap();
        let lines = journal
            .split_inclusive('\n')
            .filter_map(|it| it.strip_suffix('\n'));
        let event = |line: &str| {
            let fields: Vec<_> = line.split('|').map(str::to_owned).collect();
            let [name, process, parent] = fields.try_into().unwrap();
            Event {
                name,
                process,
                parent,
            }
        };
        lines.map(event).collect()
    }

    /// The names of the events that start with `prefix`, in order.
    pub(crate) fn events(&self, prefix: &str) -> Vec<String> {
        let names = self.journal().into_iter().map(|event| event.name);
        names.filter(|name| name.starts_with(prefix)).collect()
    }

    pub(crate) fn count(&self, prefix: &str) -> usize {
        self.events(prefix).len()
    }

    #[track_caller]
    pub(crate) fn wait_for(&self, name: &str) -> Event {
        until(name, || self.count(name) > 0);
        self.journal()
            .into_iter()
            .find(|it| it.name.starts_with(name))
            .unwrap()
    }

    /// What beanbed has in the temporary folder.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let paths = fs::read_dir(&self.temp_dir).unwrap().map(|it| it.unwrap());
        let ours = paths.filter(|it| {
            it.file_name()
                .to_string_lossy()
                .starts_with("beanbed-hosts")
        });
        ours.map(|entry| entry.path()).collect()
    }

    /// Each bean was built and closed `times` times, and no file is left.
    #[track_caller]
    pub(crate) fn assert_lives(&self, times: usize) {
        for event in BEANS
            .iter()
            .flat_map(|it| [format!("build {it}"), format!("close {it}")])
        {
            assert_eq!(
                self.count(&event),
                times,
                "{event} in {:#?}",
                self.events("")
            );
        }
        self.assert_no_files();
    }

    #[track_caller]
    pub(crate) fn assert_no_files(&self) {
        assert_eq!(self.files(), [""; 0].map(PathBuf::from));
    }
}

pub(crate) struct Run {
    child: Child,
    output: Pipe,
    witness: Pipe,
}

impl Run {
    pub(crate) fn output(&self) -> String {
        String::from_utf8_lossy(&self.output.text.lock().unwrap()).into_owned()
    }

    pub(crate) fn signal(&self, name: &str) {
        signal(name, &self.child.id().to_string());
    }

    /// As a terminal does.
    pub(crate) fn signal_group(&self, name: &str) {
        signal(name, &format!("-{}", self.child.id()));
    }

    /// Waits for the runner and for the end of its output, as `| tee` would. Says whether it passed.
    #[track_caller]
    pub(crate) fn returns(&mut self) -> bool {
        until("the end of the output", || self.output.reader.is_finished());
        self.child.wait().unwrap().success()
    }

    /// Waits until no process is left that descends from the run.
    #[track_caller]
    pub(crate) fn vanishes(&mut self) -> bool {
        let has_passed = self.returns();
        until("the end of every process", || {
            self.witness.reader.is_finished()
        });
        has_passed
    }

    #[track_caller]
    pub(crate) fn passes(mut self) -> String {
        assert!(self.vanishes(), "{}", self.output());
        self.output()
    }

    #[track_caller]
    pub(crate) fn fails(mut self) -> String {
        assert!(!self.vanishes(), "{}", self.output());
        self.output()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.signal_group("KILL");
            let _ = self.child.wait();
        }
        if thread::panicking() {
            eprintln!("the run's output:\n{}", self.output());
        }
    }
}

struct Pipe {
    text: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

impl Pipe {
    fn drain(mut pipe: io::PipeReader) -> Self {
        let text = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&text);
        let reader = thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let length @ 1.. = pipe.read(&mut buffer).unwrap() {
                shared.lock().unwrap().extend(&buffer[..length]);
            }
        });
        Self { text, reader }
    }
}

/// `target` must be of this test's own run, and sure to be there still: held, or not yet waited for.
pub(crate) fn signal(name: &str, target: &str) {
    let mut kill = Command::new("sh");
    kill.args(["-c", r#"kill -s "$0" -- "$1""#, name, target]);
    kill.output().unwrap();
}

#[track_caller]
pub(crate) fn until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
pub(crate) fn assert_shows(output: &str, text: &str, times: usize) {
    assert_eq!(
        output.matches(text).count(),
        times,
        "{text:?} in:\n{output}"
    );
}
