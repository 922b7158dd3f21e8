use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::Graph;
use super::explain::{Report, draw, refuse};
use crate::environment::Environment;
use crate::error::Error;

/// Which beans a context would have and how they would be wired, found without starting it.
///
/// ```
/// use beanbed::prelude::*;
///
/// let pager = BeanDefinition::new("pager", || -> u8 { panic!("no factory runs") });
/// let plan = ContextRunner::new().configuration(Configuration::new("app").bean(pager)).plan()?;
/// assert!(plan.contains_bean("pager"));
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan(pub(crate) Arc<Graph>);

impl Plan {
    /// An error for all of its problems, if it has any.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let outcome = refuse(&self.0, &self.0.problems);
        outcome.map_err(|error| error.with_attachment(Arc::new(self.clone())))
    }

    /// Whether an active bean answers to `name`.
    pub fn contains_bean(&self, name: impl AsRef<str>) -> bool {
        self.0.resolver().named(name.as_ref()).is_some()
    }

    /// The names of the active beans, in declaration order.
    pub fn bean_names(&self) -> Vec<String> {
        self.0
            .existing()
            .map(|id| self.0.name(id).to_owned())
            .collect()
    }

    /// The profiles and properties. Dynamic properties have no value until a context starts.
    pub fn environment(&self) -> &Environment {
        &self.0.environment
    }

    /// What became of every bean, and why.
    pub fn report(&self) -> Report {
        Report::of(&self.0)
    }

    /// The beans and their dependencies as a [Mermaid](https://mermaid.js.org) flowchart. Skipped
    /// beans are grey. In the plan of an [`Error`], the broken parts are red.
    pub fn to_mermaid(&self) -> String {
        draw(&self.0)
    }
}

impl Error {
    /// The broken plan, if this error lists its problems. Its report and diagram show them among
    /// the rest.
    pub fn plan(&self) -> Option<&Plan> {
        self.attachment()?.downcast_ref()
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("active_profiles", &self.environment().active_profiles())
            .field("beans", &self.bean_names())
            .finish()
    }
}

impl UnwindSafe for Plan {}
impl RefUnwindSafe for Plan {}
