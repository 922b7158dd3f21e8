//! One bean's life: its factory, its views and its destroy hook.

use crate::definition::{Argument, Arguments, BeanDefinition, BeanType, Instance};
use crate::environment::Environment;
use crate::error::{BoxError, Error, ErrorKind};
use crate::panics::catch;
use crate::plan::{Graph, Id, cause, caused_by};
use crate::wording::outline;

pub(super) struct Built {
    instance: Instance,
    /// The same bean as each type that it provides.
    views: Vec<(BeanType, Instance)>,
}

impl Built {
    pub(super) fn new(graph: &Graph, id: Id, arguments: &[Argument<'_>]) -> Result<Self, Error> {
        let definition = graph.definition(id);
        let build = || {
            let instance = (definition.factory)(&Arguments(arguments))?;
            let mut views = Vec::new();
            for provision in definition.provisions() {
                views.push((provision.bean_type, (provision.convert)(&instance)));
            }
            Ok(Self { instance, views })
        };
        attempt(build).map_err(|mishap| {
            let message = Nameplate::new(graph, id).word("the factory of", &mishap);
            let error = Error::new(ErrorKind::Factory, message);
            match mishap {
                Mishap::Failed(source) => caused_by(error, &graph.environment, source),
                Mishap::Panicked(_) => error,
            }
        })
    }

    #[inline]
    pub(super) fn as_type(&self, wanted: BeanType) -> &Instance {
        for (provided, view) in &self.views {
            if *provided == wanted {
                return view;
            }
        }
        &self.instance
    }
}

/// Runs a bean's destroy hook, drops it, and adds what went wrong to `failures`. A mock with an
/// unmet expectation panics when it is dropped.
pub(super) fn close(
    bean: impl std::borrow::Borrow<Built>,
    definition: &BeanDefinition,
    nameplate: impl Fn() -> Nameplate,
    failures: &mut Vec<String>,
) {
    if let Some(hook) = definition.hook()
        && let Err(mishap) = attempt(|| hook(&bean.borrow().instance))
    {
        failures.push(nameplate().word("the destroy hook of", &mishap));
    }
    if let Err(panic) = catch(|| drop(bean)) {
        failures.push(nameplate().word("dropping", &Mishap::Panicked(panic)));
    }
}

enum Mishap {
    Failed(BoxError),
    Panicked(String),
}

fn attempt<T>(work: impl FnOnce() -> Result<T, BoxError>) -> Result<T, Mishap> {
    catch(work)
        .map_err(Mishap::Panicked)?
        .map_err(Mishap::Failed)
}

/// What messages say about a bean. A shared bean keeps this and not the graph, which would keep
/// a test's mocks alive.
#[derive(Clone)]
pub(super) struct Nameplate {
    pub(super) label: String,
    description: String,
    environment: Environment,
}

impl Nameplate {
    pub(super) fn new(graph: &Graph, id: Id) -> Self {
        Self {
            label: graph.label(id),
            description: graph.describe(id),
            environment: graph.environment.clone(),
        }
    }

    fn word(&self, step: &str, mishap: &Mishap) -> String {
        let (outcome, cause) = match mishap {
            Mishap::Failed(error) => ("failed", cause(&self.environment, &**error)),
            Mishap::Panicked(panic) => ("panicked", self.environment.scrub(panic)),
        };
        let cause = cause.replace('\n', "\n    ");
        let heading = format!("{step} {} {outcome}: {cause}", self.label);
        outline(heading, [self.description.clone()])
    }
}

/// One error for everything that went wrong in closing.
pub(super) fn teardown_outcome(mut failures: Vec<String>) -> Result<(), Error> {
    let message = match failures.len() {
        0 => return Ok(()),
        1 => failures.remove(0),
        count => outline(format!("closing went wrong {count} times"), failures),
    };
    Err(Error::new(ErrorKind::Teardown, message))
}
