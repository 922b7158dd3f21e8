use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::causes::Causes;
use super::findings::Findings;
use super::scenario::{Axes, Scenario};
use super::table::Table;
use crate::checks::assertions::vacuous;
use crate::checks::review::{Finding, Judge, Review, hear_assertions, verdict};
use crate::context::{Harness, Launch};
use crate::environment::EnvironmentSettings;
use crate::error::Error;
use crate::extend::Launcher;
use crate::plan::explain::mentioned_profiles;
use crate::plan::{Graph, Plan};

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
    launcher: Launcher,
    harness: Arc<dyn Harness>,
    catch: Catch,
    axes: Axes,
    review: Review,
    judge: Judge,
}

/// Gives the message of a panic without printing it, or a matrix would print one for each scenario.
type Catch = fn(&mut dyn FnMut()) -> Result<(), String>;

impl UnwindSafe for Matrix {}
impl RefUnwindSafe for Matrix {}

impl Launcher {
    /// The variants of this context. `judge` hears what has no effect in any of them.
    pub fn matrix(
        &self,
        harness: Arc<dyn Harness>,
        catch: Catch,
        review: Review,
        judge: Judge,
    ) -> Matrix {
        Matrix {
            launcher: self.clone(),
            harness,
            catch,
            axes: Axes::default(),
            review,
            judge,
        }
    }
}

impl Matrix {
    /// Tries every subset of these profiles, each in the order given. Without this call, the
    /// matrix takes the profiles that the configurations and the property files mention.
    #[track_caller]
    pub fn profiles(mut self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let varied = self.axes.profiles.get_or_insert_default();
        for name in profiles {
            self.review.active_profile(name.as_ref());
            varied.push(name.as_ref().to_owned());
        }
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
    #[track_caller]
    pub fn property(
        mut self,
        key: impl AsRef<str>,
        values: impl IntoIterator<Item = Option<impl ToString>>,
    ) -> Self {
        let values = values.into_iter().map(|value| Some(value?.to_string()));
        self.review.property(key.as_ref());
        self.axes.add_property(key.as_ref(), values);
        self
    }

    /// Plans every scenario.
    ///
    /// # Errors
    ///
    /// If any has a problem. The error groups them by cause, and leads with the smallest scenario.
    /// Also if there is no scenario, or there are more than 65,536. Also if warnings are denied, and
    /// something that the test says has no effect in any scenario.
    #[track_caller]
    pub fn check(&self) -> Result<(), Error> {
        let mut has_beans = false;
        self.check_each(&mut |plan| has_beans |= plan.0.catalog.definitions().next().is_some())?;
        let hint = "hint: start from the application's runner, or add a `.configuration(…)`";
        let text = vacuous("assert_wires", "the matrix has no bean", hint.to_owned());
        verdict(
            Vec::from_iter((!has_beans).then_some(Finding::VacuousAssertion(text))),
            &self.judge,
        )
    }

    /// Panics with the error of [`check`](Self::check).
    #[track_caller]
    pub fn assert_wires(&self) {
        if let Err(error) = self.check() {
            panic!("{error}");
        }
    }

    /// As [`assert_wires`](Self::assert_wires), and calls `assertion` with each sound plan. Its
    /// panics are grouped with the other failures.
    #[track_caller]
    pub fn assert_each(&self, mut assertion: impl FnMut(&Plan)) {
        if let Err(error) = self.check_each(&mut assertion) {
            panic!("{error}");
        }
    }

    fn check_each(&self, assertion: &mut dyn FnMut(&Plan)) -> Result<(), Error> {
        let (mut causes, mut findings) = (Causes::default(), Findings::default());
        self.each(&mut |scenario, graph| match graph {
            Err(error) => causes.add_error(scenario, &error),
            Ok(graph) if !graph.problems.is_empty() => causes.add_problems(scenario, graph),
            Ok(graph) => {
                hear_assertions(&graph, Arc::clone(&self.judge));
                let plan = Plan(Arc::new(graph));
                match (self.catch)(&mut || assertion(&plan)) {
                    Ok(()) => causes.add_success(),
                    Err(panic) => causes.add_panic(scenario, &plan.environment().scrub(&panic)),
                }
                findings.add(&self.review, scenario, &plan.0);
            }
        })?;
        causes.outcome()?;
        verdict(findings.into_vec(), &self.judge)
    }

    /// Plans the scenarios, smallest first.
    fn each(
        &self,
        visit: &mut dyn FnMut(&Scenario<'_>, Result<Graph, Error>),
    ) -> Result<(), Error> {
        let mut launch = self.launcher.launch(Arc::clone(&self.harness))?;
        let base = &self.launcher.overlay_spec().environment;
        let profiles = match &self.axes.profiles {
            Some(given) => given.clone(),
            None => Self::find_profiles(&mut launch)?,
        };
        for scenario in self.axes.scenarios(&profiles, &base.profiles)? {
            *test_environment(&mut launch) = scenario.applied_to(base);
            visit(&scenario, launch.graph());
        }
        Ok(())
    }

    /// Some mentions come to light only under a profile, so the plan is made again with each find.
    fn find_profiles(launch: &mut Launch) -> Result<Vec<String>, Error> {
        let mut graph = launch.graph()?;
        let mut found = Vec::new();
        loop {
            let mut new = mentioned_profiles(&graph);
            new.retain(|name| *name != "default" && !found.iter().any(|known| known == name));
            if new.is_empty() {
                return Ok(found);
            }
            let new: Vec<_> = new.into_iter().map(str::to_owned).collect();
            found.extend(new.clone());
            test_environment(launch).profiles.extend(new);
            match launch.graph() {
                Ok(next) => graph = next,
                // The scenarios that it belongs to will report it.
                Err(_) => return Ok(found),
            }
        }
    }
}

fn test_environment(launch: &mut Launch) -> &mut EnvironmentSettings {
    &mut launch.request.overlay.get_or_insert_default().environment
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
            .field("runner", &self.launcher)
            .field("profiles", &self.axes.profiles)
            .field("exclusive", &self.axes.exclusive)
            .field("properties", &keys)
            .finish()
    }
}
