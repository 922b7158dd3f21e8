//! The program as a child process, and its servers under test.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStdout, Command, Stdio};

use beanbed::prelude::*;

const CLOSED: [&str; 2] = ["closed store", "closed pool"];

struct Program {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

struct Ended {
    code: Option<i32>,
    /// The lines that had not been read.
    lines: Vec<String>,
    errors: String,
}

impl Program {
    fn start(arguments: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_programs"));
        command.args(arguments).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Self { child, lines }
    }

    /// Waits for a line, and gives the rest of it.
    fn says(&mut self, start: &str) -> String {
        let rest = |line: std::io::Result<String>| Some(line.ok()?.strip_prefix(start)?.to_owned());
        self.lines
            .find_map(rest)
            .expect("it says so before it ends")
    }

    fn send(&self, signal: &str) {
        let kill = format!("kill -s {signal} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    fn end(mut self) -> Ended {
        let lines = self.lines.by_ref().map(Result::unwrap).collect();
        let (mut errors, mut stderr) = (String::new(), self.child.stderr.take().unwrap());
        stderr.read_to_string(&mut errors).unwrap();
        let code = self.child.wait().unwrap().code();
        Ended {
            code,
            lines,
            errors,
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

impl Ended {
    #[track_caller]
    fn failed_with(&self, cause: &str) -> &Self {
        assert_eq!(self.code, Some(1), "{}", self.errors);
        assert!(self.errors.contains(cause), "{}", self.errors);
        self
    }
}

fn request(address: &str) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    stream
        .write_all(b"GET / HTTP/1.1\r\nhost: here\r\nconnection: close\r\n\r\n")
        .unwrap();
    stream
}

fn is_answered(stream: TcpStream) -> bool {
    std::io::read_to_string(stream).is_ok_and(|it| it.ends_with("the answer"))
}

fn soon(holds: impl Fn() -> bool) -> bool {
    let pause = |_: &u32| std::thread::sleep(std::time::Duration::from_millis(10));
    (0..200).inspect(pause).any(|_| holds())
}

fn drains(server: &str) {
    for signal in ["TERM", "INT"] {
        let mut program = Program::start(&[server]);
        let request = request(&program.says("listening on "));
        program.says("answering");
        program.send(signal);
        assert!(is_answered(request));
        let ended = program.end();
        assert_eq!((ended.code, &*ended.errors), (Some(0), ""));
        assert_eq!(ended.lines, CLOSED);
    }
}

#[test]
fn axum_finishes_the_request_under_way() {
    drains("axum");
}

#[test]
fn actix_finishes_the_request_under_way() {
    drains("actix");
}

#[test]
fn no_thread_serves_after_a_tests_context_has_closed() {
    for server in ["axum", "actix"] {
        let runner = ContextRunner::from(programs::application()).active_profiles([server]);
        let context = runner.start().unwrap();
        let address = context.bean::<TcpListener>().local_addr().unwrap();
        assert!(is_answered(request(&address.to_string())));
        context.close().unwrap();
        // A child that another test is starting has the socket until it executes its program.
        assert!(soon(|| TcpStream::connect(address).is_err()), "{server}");
    }
    #[cfg(target_os = "linux")]
    {
        let name = |task: std::fs::DirEntry| std::fs::read_to_string(task.path().join("comm")).ok();
        let threads = || std::fs::read_dir("/proc/self/task").unwrap().flatten();
        assert!(soon(|| !threads()
            .filter_map(name)
            .any(|it| it.starts_with("actix"))));
    }
}

#[test]
fn a_task_that_fails_or_panics_ends_the_program() {
    for (task, verb) in [("fails", "failed"), ("panics", "panicked")] {
        let mut program = Program::start(&["axum", task]);
        program.says("listening");
        let cause = format!("the task {task} {verb}: the queue is gone");
        assert_eq!(program.end().failed_with(&cause).lines, CLOSED);
    }
}

fn will_not_stop(arguments: &[&str], line: &str) {
    let mut program = Program::start(arguments);
    program.says(line);
    program.send("TERM");
    let cause = format!("the task {} did not stop", arguments.last().unwrap());
    assert_eq!(program.end().failed_with(&cause).lines, CLOSED);
}

#[test]
fn a_task_that_will_not_stop_is_named_and_the_beans_close() {
    std::thread::scope(|scope| {
        scope.spawn(|| will_not_stop(&["ignores"], "ignoring"));
        scope.spawn(|| will_not_stop(&["blocks"], "blocking"));
        scope.spawn(|| will_not_stop(&["--one-thread", "blocks"], "blocking"));
    });
}

#[test]
fn a_signal_during_the_start_closes_what_was_built() {
    let mut program = Program::start(&["axum", "slow_start"]);
    program.says("starting");
    program.send("TERM");
    let ended = program.end();
    assert_eq!((ended.code, &*ended.errors), (Some(0), ""));
    assert_eq!(ended.lines, CLOSED);
}

#[test]
fn a_second_signal_ends_the_wait() {
    for (profile, line) in [("ignores", "ignoring"), ("blocked_start", "blocking")] {
        let mut program = Program::start(&[profile]);
        program.says(line);
        program.send("TERM");
        program.send("INT");
        program
            .end()
            .failed_with("a second signal ended the wait for closing");
    }
}

#[test]
fn a_program_without_tasks_waits_for_a_signal() {
    let mut program = Program::start(&[]);
    program.says("listening");
    std::thread::sleep(std::time::Duration::from_millis(100));
    assert!(program.child.try_wait().unwrap().is_none());
    program.send("TERM");
    assert_eq!(program.end().lines, CLOSED);
}
