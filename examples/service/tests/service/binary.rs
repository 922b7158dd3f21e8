//! `main` wires the service by hand, so one test runs the program itself.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use beanbed::BoxError;
use tempfile::TempDir;

use crate::client::Client;

struct KilledOnDrop(Child);

impl Drop for KilledOnDrop {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn the_program_migrates_serves_and_obeys_its_profile() -> Result<(), BoxError> {
    let folder = TempDir::new()?;
    let child = Command::new(env!("CARGO_BIN_EXE_club"))
        .arg("beta")
        .env("CLUB_SERVER__ADDRESS", "127.0.0.1:0")
        .env("CLUB_DATABASE__PATH", folder.path().join("club.db"))
        .env("CLUB_MAIL__TRANSPORT", "console")
        .stdout(Stdio::piped())
        .spawn()?;
    let mut program = KilledOnDrop(child);
    let mut output = BufReader::new(program.0.stdout.take().unwrap()).lines();
    let mut next_line = || output.next().expect("a line from the program");
    let base_url = next_line()?.replace("listening on ", "");
    let client = Client { base_url };

    assert_eq!(client.join("ada@club.example"), 201);
    assert_eq!(
        next_line()?,
        "mail to ada@club.example: Welcome to the club"
    );
    assert_eq!(client.join("bob@club.example"), 201);
    assert_eq!(client.join("eve@club.example"), 403);
    Ok(())
}
