//! Three hosted beans, which do what the files in the folder `STAGE` tell them to.
#![allow(dead_code)]

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{self, Child, Command};
use std::time::Duration;
use std::{env, thread};

use beanbed::prelude::*;

pub fn stage(file: &str) -> PathBuf {
    PathBuf::from(env::var_os("STAGE").unwrap()).join(file)
}

/// Adds a line to the journal, with this process and its parent.
pub fn note(event: &str) {
    let (id, parent) = (process::id(), std::os::unix::process::parent_id());
    let mut journal = OpenOptions::new();
    let mut journal = journal.append(true).open(stage("journal")).unwrap();
    let line = format!("{event}|{id}|{parent}\n");
    journal.write_all(line.as_bytes()).unwrap();
}

/// Notes `event`, then follows the directions for it.
pub fn step(event: &str) -> Result<(), String> {
    note(event);
    println!("the output of {event}");
    let direction = |name: &str| fs::read_to_string(stage(&format!("{name} {event}"))).ok();
    if let Some(delay) = direction("kill") {
        kill_this_process_after(Duration::from_micros(delay.parse().unwrap()));
    }
    while direction("hold").is_some() {
        thread::sleep(Duration::from_millis(10));
    }
    if let Some(message) = direction("panic") {
        panic!("{message}");
    }
    if let Some(status) = direction("exit") {
        process::exit(status.parse().unwrap());
    }
    direction("fail").map_or(Ok(()), Err)
}

fn kill_this_process_after(delay: Duration) {
    thread::spawn(move || {
        thread::sleep(delay);
        Command::new("sh")
            .args(["-c", "kill -9 $0", &process::id().to_string()])
            .status()
    });
}

pub struct Server {
    version: u8,
    children: [Child; 3],
}

/// Nothing stops these but beanbed. The second leaves the process group, as daemons do. Where the
/// tests are root, the third is another user's, as PostgreSQL must be.
fn children() -> [Child; 3] {
    let third = match stage("stubborn").exists() {
        true => "trap '' TERM; exec sleep 600",
        false => "exec sleep 600",
    };
    let mut commands = ["exec sleep 600", "exec setsid sleep 600", third].map(|script| {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    });
    if stage("journal").metadata().unwrap().uid() == 0 {
        commands[2].uid(65534).gid(65534);
    }
    commands.map(|mut command| command.spawn().unwrap())
}

impl Server {
    fn stop(&self) -> Result<(), String> {
        step("close server")
    }
}

pub struct Template(String);
pub struct Broker;

#[configuration]
pub mod services {
    use super::*;

    #[bean(hosted, destroy = Server::stop)]
    fn server(
        #[value("${db.version:15}")] version: u8,
        #[value("${db.password:hunter2-hunter2}")] password: String,
    ) -> Result<Server, String> {
        let children = children();
        eprintln!("logging in with {password}");
        step("build server")?;
        Ok(Server { version, children })
    }

    #[dynamic_property("db.url")]
    fn url(server: &Server) -> String {
        format!("db{}://{}", server.version, process::id())
    }

    #[dynamic_property("db.variables")]
    fn variables(_: &Server) -> String {
        format!("{:?}", ["ADDED", "REMOVED"].map(|name| env::var(name).ok()))
    }

    #[bean(hosted, destroy = |_| step("close template").map(|()| note("closed template")))]
    fn template(#[value("${db.url}")] url: String) -> Result<Template, String> {
        step("build template").map(|()| Template(format!("{url}/template")))
    }

    #[dynamic_property("db.template")]
    fn template_name(template: &Template) -> String {
        template.0.clone()
    }

    #[bean(hosted, destroy = |_| step("close broker"))]
    fn broker() -> Result<Broker, String> {
        step("build broker").map(|()| Broker)
    }
}

/// What every test does: it starts a context, and notes which server it got.
pub fn use_services(test: &str, runner: ContextRunner) {
    step(&format!("start {test}")).unwrap();
    let context = runner.configuration(services).start();
    let context = context.unwrap_or_else(|error| panic!("{error}"));
    let property = |key| {
        context
            .environment()
            .required_property::<String>(key)
            .unwrap()
    };
    assert_eq!(property("db.template"), property("db.url") + "/template");
    assert_eq!(property("db.variables"), r#"[None, Some("kept")]"#);
    note(&format!("got {}", property("db.url")));
    step(&format!("body {test}")).unwrap();
}
