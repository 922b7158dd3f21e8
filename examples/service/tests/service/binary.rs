//! The program as it is deployed: a binary and a config folder, with no other variables.

use std::fs;
use std::io::{self, BufRead, BufReader, Lines};
use std::process::{Child, ChildStdout, Command, Stdio};

use beanbed::BoxError;
use tempfile::TempDir;

use crate::client::Client;

struct Deployment(TempDir);

impl Deployment {
    fn new() -> io::Result<Self> {
        let folder = TempDir::new()?;
        // By another process, or a child of a parallel test could hold the copy open for writing.
        let mut copy = Command::new("cp");
        copy.args(["-R", env!("CARGO_BIN_EXE_club"), "config"]);
        assert!(copy.arg(folder.path()).status()?.success());
        Ok(Self(folder))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(self.0.path().join("club"));
        command.current_dir(&self.0).env_clear();
        command.env("CLUB_SERVER__ADDRESS", "127.0.0.1:0");
        command
    }
}

struct Program {
    child: Child,
    output: Lines<BufReader<ChildStdout>>,
}

impl Program {
    fn start(command: &mut Command) -> io::Result<(Self, Client)> {
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut program = Self { child, output };
        let base_url = program.next_line()?.replace("listening on ", "");
        Ok((program, Client { base_url }))
    }

    fn next_line(&mut self) -> io::Result<String> {
        self.output.next().expect("a line from the program")
    }

    fn ends_well_on(mut self, signal: &str) -> io::Result<bool> {
        let kill = format!("kill -s {signal} {}", self.child.id());
        Command::new("sh").args(["-c", &kill]).status()?;
        Ok(self.child.wait()?.success())
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_copy_runs_under_two_profiles_and_closes_on_a_signal() -> Result<(), BoxError> {
    let deployment = Deployment::new()?;

    let (mut beta, client) = Program::start(deployment.command().env("CLUB_PROFILE", "beta"))?;
    assert_eq!(client.join("ada@club.example"), 201);
    assert_eq!(
        beta.next_line()?,
        "mail to ada@club.example: Welcome to the club"
    );
    assert_eq!(client.join("bob@club.example"), 201);
    assert_eq!(client.join("eve@club.example"), 403);
    assert!(beta.ends_well_on("TERM")?);

    let (dev, client) = Program::start(&mut deployment.command())?;
    assert_eq!(client.join("ada@club.example"), 409);
    assert_eq!(client.join("eve@club.example"), 201);
    assert!(dev.ends_well_on("INT")?);
    Ok(())
}

#[test]
fn a_misspelt_profile_stops_it_before_it_touches_anything() -> Result<(), BoxError> {
    let deployment = Deployment::new()?;
    let output = deployment.command().env("CLUB_PROFILE", "bata").output()?;
    let message = String::from_utf8(output.stderr)?;

    assert!(!output.status.success());
    assert!(message.contains(r#"did you mean "beta""#), "{message}");
    assert!(!fs::exists(deployment.0.path().join("club.db"))?);
    Ok(())
}
