//! Turns what the core's review finds into warnings.

use std::sync::{Arc, Mutex};

use beanbed_core::extend::{Finding, Parameter, Review};
use beanbed_core::{ApplicationContext, Error, Plan};

use super::{Levels, Warning, Warnings, notice_once};
use crate::isolation::process_env;
use crate::threads::lock;

/// Holds what a test has said against one context, from its plan to its closing.
pub(crate) struct Reviewer {
    review: Mutex<Review>,
    warnings: Warnings,
    /// Whether the process's variables are hidden without the test having asked for that.
    hides_variables: bool,
}

impl Reviewer {
    pub(crate) fn new(review: Review, warnings: Warnings, hides_variables: bool) -> Self {
        Self {
            review: Mutex::new(review),
            warnings,
            hides_variables,
        }
    }

    /// Where the context's other warnings go.
    pub(crate) fn warnings(&self) -> Warnings {
        self.warnings.clone()
    }

    /// No factory has run yet, and none will after an error.
    pub(crate) fn planned(&self, plan: &Plan) -> Result<(), Error> {
        Levels::of_process().map_err(Review::refusal)?;
        let mut review = lock(&self.review);
        if self.hides_variables
            && let Some(text) = review.variables_kept_out(plan, &process_env::inherited_names())
        {
            notice_once(&format!("beanbed: {text}"));
        }
        review.planned(plan, judge(self.warnings.levels()))
    }

    pub(crate) fn started(&self, plan: &Plan) -> Result<(), Error> {
        lock(&self.review).started(plan, &judge(self.warnings.levels()))
    }

    /// The denied warnings of the context's whole life.
    pub(crate) fn closed(&self, plan: &Plan) -> Vec<String> {
        if !self.warnings.is_cut_short() {
            for finding in lock(&self.review).closed(plan) {
                let (kind, text) = warning(finding);
                self.warnings.raise(kind, &text);
            }
        }
        Vec::from_iter(self.warnings.end().err())
    }
}

/// Warns in the name of the test that calls it, since a cached context serves many.
pub(crate) fn judge(levels: Levels) -> Arc<dyn Fn(Finding) -> Result<(), String> + Send + Sync> {
    Arc::new(move |finding| {
        let (kind, text) = warning(finding);
        Warnings::new(levels).judge(kind, &text)
    })
}

/// Warns of a parameter of the test that cannot get what it seems to ask for.
pub(crate) fn check_parameter(context: &ApplicationContext, parameter: &Parameter) {
    if let Some((kind, text)) = Review::of_parameter(context.plan(), parameter).map(warning) {
        Warnings::current().raise(kind, &text);
    }
}

fn warning(finding: Finding) -> (Warning, String) {
    match finding {
        Finding::UnreadProperty(text) => (Warning::UnreadProperty, text),
        Finding::UnreadFolder(text) => (Warning::UnreadFolder, text),
        Finding::UnknownProfile(text) => (Warning::UnknownProfile, text),
        Finding::UnknownBean(text) => (Warning::UnknownBean, text),
        Finding::UnknownDependency(text) => (Warning::UnknownDependency, text),
        Finding::LiteralValue(text) => (Warning::LiteralValue, text),
        Finding::IdleTestBean(text) => (Warning::IdleTestBean, text),
        Finding::VacuousAssertion(text) => (Warning::VacuousAssertion, text),
        Finding::UnawaitedFuture(text) => (Warning::UnawaitedFuture, text),
        Finding::OtherDatabase(text) => (Warning::OtherDatabase, text),
    }
}
