//! The step that runs a program, such as a migration tool.

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fmt, process};

use beanbed_core::BoxError;
use beanbed_core::extend::wording::outline;

use super::process::{Output, Process};
use crate::postgres::address::{Address, PROPERTIES};
use crate::postgres::machine::package_root;
use crate::runtime::watch;

/// A program that prints nothing for this long is taken to hang. `cargo run` may need minutes.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(300);

/// A program and its arguments, with their placeholders.
#[derive(Clone, PartialEq, Hash, Debug)]
pub(in crate::postgres) struct Command(Vec<OsString>);

impl Command {
    pub(in crate::postgres) fn new(words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        Self(words.into_iter().map(|word| word.as_ref().into()).collect())
    }

    /// `name` starts the keys of the properties of `database`.
    pub(super) fn run(&self, name: &str, database: &Address) -> Result<(), BoxError> {
        let (program, arguments) = self.0.split_first().ok_or("`.command` names no program")?;
        let mut command = process::Command::new(located(program));
        for argument in arguments {
            command.arg(with_properties(argument, name, database)?);
        }
        command.current_dir(package_root());
        point_at(database, &mut command);

        let mut process = Process::start(command).map_err(|error| {
            let hint = match error.kind() {
                ErrorKind::NotFound => format!("\nhint: {}", how_to_provide(program)),
                _ => String::new(),
            };
            format!("cannot start {self}: {error}{hint}")
        })?;
        let _watchdog = {
            let (heading, output) = (self.to_string(), process.output.clone());
            let database = database.clone();
            watch(move || report(heading.clone(), &output, &database))
        };
        let heading = match process.wait(SILENCE_TIMEOUT)? {
            Some(status) if status.success() => return Ok(()),
            Some(status) => format!("{self} failed ({status})"),
            None => format!("{self} was killed, as it printed nothing for {SILENCE_TIMEOUT:?}"),
        };
        Err(report(heading, &process.output, database).into())
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.0.join(OsStr::new(" ")).display())
    }
}

/// A bare name is looked up in `PATH`. Systems differ in where any other relative path starts.
fn located(program: &OsStr) -> PathBuf {
    if Path::new(program).components().count() > 1 {
        package_root().join(program)
    } else {
        program.into()
    }
}

fn how_to_provide(program: &OsStr) -> String {
    let location = located(program);
    if location.exists() && location != program {
        "check that the interpreter on its first line is installed".to_owned()
    } else if program.as_encoded_bytes().contains(&b' ') {
        "there is no shell, so give each argument as an item of its own".to_owned()
    } else if location.is_absolute() {
        format!("there is no file {}", location.display())
    } else {
        format!("install {}, or add its folder to PATH", program.display())
    }
}

/// Leaves other placeholders alone, since they may be the program's own, as `${HOME}` is a shell's.
fn with_properties(argument: &OsStr, name: &str, database: &Address) -> Result<OsString, BoxError> {
    let Some(mut text) = argument.to_str().map(str::to_owned) else {
        return Ok(argument.into());
    };
    let placeholders = PROPERTIES.map(|(part, _)| format!("${{{name}.{part}}}"));
    for (placeholder, (_, read)) in placeholders.iter().zip(PROPERTIES) {
        text = text.replace(placeholder, &read(database));
    }
    if text.contains(&format!("${{{name}.")) || text.contains("${postgres.") {
        let known = placeholders.join(", ");
        let problem = format!("the argument {argument:?} of `.command` has an unknown placeholder");
        return Err(format!("{problem}\nhint: this database has {known}").into());
    }
    Ok(text.into())
}

fn point_at(database: &Address, command: &mut process::Command) {
    // The shell's `PGSERVICE` or `PGHOSTADDR` would lead to another server. A name with an
    // underscore, such as `PGROLL_SCHEMA`, is some other program's.
    for (variable, _) in env::vars_os() {
        let name = variable.as_encoded_bytes();
        if name.starts_with(b"PG") && !name.contains(&b'_') {
            command.env_remove(variable);
        }
    }
    command.envs(database.libpq_variables());
    command.env("DATABASE_URL", database.url());
    // Go's driver demands TLS unless it is told otherwise, and beanbed's server has none.
    command.env("PGSSLMODE", "disable");
}

fn report(heading: String, output: &Output, database: &Address) -> String {
    let output = output.text();
    database.masked(&outline(heading, output.trim().lines().map(str::to_owned)))
}
