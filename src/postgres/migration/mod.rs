//! The steps that make a template. They run in a test's process, which alone has the closures.

mod layout;
mod script;
mod statements;

use std::any::{TypeId, type_name};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{self, AssertUnwindSafe, Location};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beanbed_core::BoxError;

use super::address::Address;
use super::session::Session;

/// One that a step has left open may hold a lock that the next would wait for.
const END_OTHER_CONNECTIONS: &str = "
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()";

#[derive(Clone, PartialEq, Debug)]
pub(super) enum Step {
    Sql(PathBuf),
    Function(Function),
}

type Migrate = dyn Fn(String) -> Result<(), BoxError> + Send + Sync;

#[derive(Clone)]
pub(super) struct Function {
    call: Arc<Migrate>,
    place: &'static Location<'static>,
    name: &'static str,
    type_id: TypeId,
}

impl Function {
    /// `F` is the type of the user's function, which `call` wraps.
    #[track_caller]
    pub(super) fn new<F: 'static>(call: Arc<Migrate>) -> Self {
        Self {
            call,
            place: Location::caller(),
            name: type_name::<F>(),
            type_id: TypeId::of::<F>(),
        }
    }

    fn run(&self, url: String) -> Result<(), BoxError> {
        let cause = match panic::catch_unwind(AssertUnwindSafe(|| (self.call)(url))) {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => with_sources(&*error),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied());
                format!("it panicked: {}", text.unwrap_or("with no message"))
            }
        };
        Err(format!("{}:{}: {cause}", self.place.file(), self.place.line()).into())
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        (self.type_id, self.place) == (other.type_id, other.place)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// Stands for what `steps` make, in every test program of a run.
pub(super) fn identify(steps: &[Step]) -> Result<String, BoxError> {
    let mut hasher = DefaultHasher::new();
    for step in steps {
        match step {
            Step::Sql(path) => {
                for script in layout::scripts(path)? {
                    let location = script.location();
                    let file = location.metadata().ok();
                    (location, file.map(|it| (it.len(), it.modified().ok()))).hash(&mut hasher);
                }
            }
            Step::Function(Function { place, name, .. }) => {
                // Each test program that includes a file has its own crate's name for the items.
                let name = name.split_once("::").map_or(*name, |(_, inner)| inner);
                (place.file(), place.line(), place.column(), name).hash(&mut hasher);
            }
        }
    }
    Ok(format!("{:016x}", hasher.finish()))
}

/// `_name` starts the keys of the database's properties. Must be called outside of a runtime.
pub(super) fn migrate(steps: &[Step], _name: &str, database: &Address) -> Result<(), BoxError> {
    steps.iter().try_for_each(|step| match step {
        Step::Sql(path) => run_sql(path, database),
        Step::Function(function) => {
            function.run(database.url())?;
            Ok(Session::connect(&database.config(""))?.execute(END_OTHER_CONNECTIONS)?)
        }
    })
}

/// Runs a file, or a folder's files on one connection. Must be called outside of a runtime.
pub(super) fn run_sql(path: &Path, database: &Address) -> Result<(), BoxError> {
    let scripts = layout::scripts(path)?;
    let session = Session::connect(&database.config(""))?;
    scripts.iter().try_for_each(|script| script.run(&session))
}

/// Some clients have the server's message only in an error's source, and others repeat it there.
fn with_sources(error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |it| it.source()).take(16) {
        let source = source.to_string();
        if !text.contains(&source) {
            text = format!("{text}: {source}");
        }
    }
    text
}
