//! Where something other than a program takes part in a context's life.

use std::io::{self, Write};
use std::time::Duration;

use super::construct::OpenStore;
use super::executor::{Executor, NO_RUNTIME};
use super::label::{BeanLabel, Step};
use super::leftover::Leftover;
use super::slot::Held;
use super::teardown::Teardown;
use crate::error::Error;
use crate::panics::catch;
use crate::plan::{Id, Plan};

/// Takes part in the life of one context. Each method does by default what a program wants, and
/// they are listed in the order of that life.
#[allow(unused_variables, clippy::missing_errors_doc)]
pub trait Harness: Send + Sync {
    /// Runs the factories and hooks that nobody awaits.
    fn executor(&self) -> &dyn Executor {
        &NO_RUNTIME
    }

    /// Tells the user of a step that takes long. Without it, no thread watches for those.
    fn notice(&self) -> Option<fn(&str)> {
        None
    }

    /// Hears how long each step of the context's own beans took.
    fn observer(&self) -> Option<fn(&BeanLabel, Step, Duration)> {
        None
    }

    /// The value of the policy's [given](crate::extend::Policy::given) type.
    fn given(&self) -> Option<ExternalBean> {
        None
    }

    /// Sees a plan that has no problems, before its factories run, and may refuse it.
    fn planned(&self, plan: &Plan) -> Result<(), Error> {
        Ok(())
    }

    /// May get beans ready ahead of their turn. It is called if any definition is tagged.
    fn prefetch(&self, eager: &[BeanRequest<'_>]) -> Result<(), Error> {
        Ok(())
    }

    /// The bean, unless the context is to build its own. All that it takes is built.
    fn external(&self, bean: BeanRequest<'_>) -> Option<Result<ExternalBean, Error>> {
        None
    }

    /// The eager beans are built, and the tasks come next. An error fails the start.
    fn started(&self, plan: &Plan) -> Result<(), Error> {
        Ok(())
    }

    /// Hears of a task's failure at once. Closing the context gives the same error.
    fn task_failed(&self, error: &Error) {}

    /// Says what has gone wrong with the external beans. It is called when closing begins.
    fn check(&self) -> Vec<String> {
        Vec::new()
    }

    /// Runs `teardown` for a caller who cannot await it.
    fn close(&self, teardown: Teardown) -> Result<(), Error> {
        teardown.run(&NO_RUNTIME)
    }

    /// Runs the teardown of a context whose last clone is being dropped.
    fn dropped(&self, teardown: Teardown) {}

    /// May take over a bean that something still holds. The context drops one that it gets back.
    fn adopt(&self, bean: Leftover) -> Option<Leftover> {
        Some(bean)
    }

    /// A context that had started has closed, and a hook or a drop may have failed in that. The result
    /// counts among its failures.
    fn closed(&self, plan: &Plan, has_failed: bool) -> Vec<String> {
        Vec::new()
    }
}

/// A bean that a context is about to build.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "checks"), expect(dead_code))]
pub struct BeanRequest<'a> {
    pub(crate) store: &'a OpenStore<'a>,
    pub(crate) id: Id,
}

/// What a context has in place of a bean that it does not build or close.
pub struct ExternalBean(pub(crate) Held);

/// A program that starts and closes its context itself.
pub(crate) struct Program;

impl Harness for Program {
    /// The program may not close its context for days.
    fn task_failed(&self, error: &Error) {
        // It panics if nobody reads.
        let _ = catch(|| eprintln!("beanbed: {error}"));
    }
}

/// Unlike `eprintln!`, this does not panic when nobody reads.
pub(super) fn print(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}
