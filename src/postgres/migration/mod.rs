//! The steps that make a template. They run in a test's process, which alone has the closures.

mod command;
mod function;
mod hints;
mod process;
mod sql;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use beanbed_core::BoxError;

pub(super) use self::command::Command;
pub(super) use self::function::Function;
use self::hints::with_hint;
use super::address::Address;
use super::machine::package_root;
use super::session::Session;

/// A connection that a step has left open may hold a lock that the next step would wait for.
const END_OTHER_CONNECTIONS: &str = "
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()";

#[derive(Clone, PartialEq, Debug)]
pub(super) enum Step {
    Sql(PathBuf),
    Function(Function),
    Command(Command),
}

/// The key of the template that `steps` make, which is the same in every test program of a run.
pub(super) fn identify(steps: &[Step]) -> Result<String, BoxError> {
    let mut hasher = DefaultHasher::new();
    // A function or a program may read any file of the package, such as its folder `migrations`.
    let package = package_root();
    for step in steps {
        match step {
            Step::Sql(path) => sql::identify(path, &mut hasher)?,
            Step::Function(function) => (function, &package).hash(&mut hasher),
            Step::Command(command) => (command, &package).hash(&mut hasher),
        }
    }
    Ok(format!("{:016x}", hasher.finish()))
}

/// `name` starts the keys of the database's properties. Must be called outside of a runtime.
pub(super) fn migrate(steps: &[Step], name: &str, database: &Address) -> Result<(), BoxError> {
    for step in steps {
        match step {
            Step::Sql(path) => {
                run_sql(path, database)?;
                continue;
            }
            Step::Function(function) => function.run(database.url()).map_err(with_hint)?,
            Step::Command(command) => command.run(name, database).map_err(with_hint)?,
        }
        Session::connect(&database.config(""))?.execute(END_OTHER_CONNECTIONS)?;
    }
    Ok(())
}

/// Runs a file, or a folder's files on one connection. Must be called outside of a runtime.
pub(super) fn run_sql(path: &Path, database: &Address) -> Result<(), BoxError> {
    let session = Session::connect(&database.config(""))?;
    sql::run(path, &session).map_err(with_hint)
}
