//! Plans every combination of profiles and property values.

mod causes;
mod quiet;
mod scenario;
mod table;

use std::fmt;
use std::sync::Arc;

use self::causes::Causes;
use self::scenario::{Axes, Scenario};
use self::table::Table;
use super::ContextRunner;
use crate::context;
use crate::error::Error;
use crate::plan::{Graph, Plan, Planner};

/// Every combination of some profiles and property values, each planned but not started.
///
/// It displays as a table of beans against scenarios, and names the beans that none has.
///
/// ```
/// use beanbed::prelude::*;
///
/// struct Store;
///
/// let app = Configuration::new("app")
///     .bean(BeanDefinition::new("store", || Store).annotate(Profile::new(["!prod", "!eu"])))
///     .bean(BeanDefinition::new("api", |_: &Store| ()));
/// let matrix = ContextRunner::new().configuration(app).matrix();
///
/// let error = matrix.check().unwrap_err();
/// assert!(error.to_string().starts_with("prod + eu: api needs Store"));
/// matrix.exclusive(["prod", "eu"]).assert_wires();
/// ```
#[derive(Clone)]
#[must_use = "a matrix checks nothing until `assert_wires` or `assert_each` is called"]
pub struct Matrix {
    runner: ContextRunner,
    axes: Axes,
}

impl ContextRunner {
    /// The variants of this context. The runner's own profiles are active in all of them.
    pub fn matrix(&self) -> Matrix {
        Matrix {
            runner: self.clone(),
            axes: Axes::default(),
        }
    }
}

impl Matrix {
    /// Tries every subset of these profiles, each in the order given. Without this call, the
    /// matrix takes the profiles that the configurations and the property files mention.
    pub fn profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let profiles = profiles.into_iter().map(|name| name.as_ref().to_owned());
        self.axes.profiles.get_or_insert_default().extend(profiles);
        self
    }

    /// Leaves out the scenarios that have more than one of these profiles.
    pub fn exclusive(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let profiles = profiles.into_iter().map(|name| name.as_ref().to_owned());
        self.axes.exclusive.push(profiles.collect());
        self
    }

    /// Tries each of these values as a test property. With `None` the test does not set the key,
    /// though a file or a variable still may.
    pub fn property(
        mut self,
        key: impl AsRef<str>,
        values: impl IntoIterator<Item = Option<impl ToString>>,
    ) -> Self {
        let values = values.into_iter().map(|value| Some(value?.to_string()));
        self.axes.add_property(key.as_ref(), values);
        self
    }

    /// Plans every scenario.
    ///
    /// # Errors
    ///
    /// If any has a problem. The error groups them by cause, and leads with the smallest scenario.
    /// Also if there is no scenario, or there are more than 65,536.
    pub fn check(&self) -> Result<(), Error> {
        self.check_each(|_| ())
    }

    /// Panics with the error of [`check`](Self::check).
    #[track_caller]
    pub fn assert_wires(&self) {
        self.assert_each(|_| ());
    }

    /// As [`assert_wires`](Self::assert_wires), and calls `assertion` with each sound plan. Its
    /// panics are grouped with the other failures.
    #[track_caller]
    pub fn assert_each(&self, mut assertion: impl FnMut(&Plan)) {
        if let Err(error) = self.check_each(&mut assertion) {
            panic!("{error}");
        }
    }

    fn check_each(&self, mut assertion: impl FnMut(&Plan)) -> Result<(), Error> {
        let mut causes = Causes::default();
        self.each(&mut |scenario, graph| match graph {
            Err(error) => causes.add_error(scenario, &error),
            Ok(graph) if !graph.problems.is_empty() => causes.add_problems(scenario, graph),
            Ok(graph) => {
                let plan = Plan(Arc::new(graph));
                match quiet::catch(|| assertion(&plan)) {
                    Ok(()) => causes.add_success(),
                    Err(panic) => causes.add_panic(scenario, &plan.environment().scrub(&panic)),
                }
            }
        })?;
        causes.outcome()
    }

    /// Plans the scenarios, smallest first.
    fn each(
        &self,
        visit: &mut dyn FnMut(&Scenario<'_>, Result<Graph, Error>),
    ) -> Result<(), Error> {
        let planner = self.runner.planner()?;
        let base = &self.runner.request.environment;
        let mut request = self.runner.request.clone();
        let profiles = match &self.axes.profiles {
            Some(given) => given.clone(),
            None => self.mentioned_profiles(&planner)?,
        };
        for scenario in self.axes.scenarios(&profiles, &base.profiles)? {
            request.environment = scenario.applied_to(base);
            visit(
                &scenario,
                context::plan(&planner, &request, self.runner.sharing),
            );
        }
        Ok(())
    }

    /// Some mentions come to light only under a profile, so the plan is made again with each find.
    fn mentioned_profiles(&self, planner: &Planner) -> Result<Vec<String>, Error> {
        let mut request = self.runner.request.clone();
        let mut graph = context::plan(planner, &request, self.runner.sharing)?;
        let mut found = Vec::new();
        loop {
            let mut new = graph.mentioned_profiles();
            new.retain(|name| *name != "default" && !found.iter().any(|known| known == name));
            if new.is_empty() {
                return Ok(found);
            }
            let new: Vec<_> = new.into_iter().map(str::to_owned).collect();
            found.extend(new.clone());
            request.environment.profiles.extend(new);
            match context::plan(planner, &request, self.runner.sharing) {
                Ok(next) => graph = next,
                // The scenarios that it belongs to will report it.
                Err(_) => return Ok(found),
            }
        }
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::default();
        match self.each(&mut |scenario, graph| table.add(scenario, graph.ok())) {
            Ok(()) => table.fmt(f),
            Err(error) => error.fmt(f),
        }
    }
}

/// Shows keys but no values, which may be secrets.
impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<_> = self.axes.properties.iter().map(|(key, _)| key).collect();
        f.debug_struct("Matrix")
            .field("runner", &self.runner)
            .field("profiles", &self.axes.profiles)
            .field("exclusive", &self.axes.exclusive)
            .field("properties", &keys)
            .finish()
    }
}
