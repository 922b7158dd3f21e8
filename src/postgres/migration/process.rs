//! A program that runs with no input, and the end of what it prints.

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::threads::lock;

const KEPT_BYTES: usize = 16 << 10;
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// How long the output may stay open after the program has ended. A daemon that the program has
/// started may hold it open for ever.
const LAST_OUTPUT_TIMEOUT: Duration = Duration::from_millis(500);

pub(super) struct Process {
    child: Child,
    reader: JoinHandle<()>,
    pub(super) output: Output,
}

impl Process {
    pub(super) fn start(mut command: Command) -> io::Result<Self> {
        let (pipe, writer) = io::pipe()?;
        command.stdin(Stdio::null());
        let child = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
        let output = Output(Arc::new(Mutex::new(Tail {
            bytes: Vec::new(),
            last_written: Instant::now(),
        })));
        let filled = output.clone();
        Ok(Self {
            child,
            reader: thread::spawn(move || filled.fill_from(pipe)),
            output,
        })
    }

    /// Waits for the program's end. Kills it and gives `None` if it prints nothing for `timeout`.
    pub(super) fn wait(&mut self, timeout: Duration) -> io::Result<Option<ExitStatus>> {
        let status = loop {
            if let Some(status) = self.child.try_wait()? {
                break status;
            }
            if lock(&self.output.0).last_written.elapsed() > timeout {
                self.child.kill()?;
                return self.child.wait().map(|_| None);
            }
            thread::sleep(POLL_INTERVAL);
        };
        let ended = Instant::now();
        while !self.reader.is_finished() && ended.elapsed() < LAST_OUTPUT_TIMEOUT {
            thread::sleep(POLL_INTERVAL);
        }
        Ok(Some(status))
    }
}

/// The last [`KEPT_BYTES`] of standard output and standard error, in the order written.
#[derive(Clone)]
pub(super) struct Output(Arc<Mutex<Tail>>);

struct Tail {
    bytes: Vec<u8>,
    last_written: Instant,
}

impl Output {
    fn fill_from(&self, mut pipe: impl Read) {
        let mut buffer = [0; 8 << 10];
        loop {
            let count = match pipe.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Ok(0) | Err(_) => return,
                Ok(count) => count,
            };
            let mut tail = lock(&self.0);
            tail.bytes.extend(&buffer[..count]);
            let excess = tail.bytes.len().saturating_sub(KEPT_BYTES);
            tail.bytes.drain(..excess);
            tail.last_written = Instant::now();
        }
    }

    /// If the start is lost, the first word is left out too. It may be the rest of a password,
    /// which masking would not recognise.
    pub(super) fn text(&self) -> String {
        let bytes = &lock(&self.0).bytes;
        let text = String::from_utf8_lossy(bytes);
        if bytes.len() < KEPT_BYTES {
            return text.into_owned();
        }
        format!("…{}", text.trim_start_matches(|c: char| !c.is_whitespace()))
    }
}
