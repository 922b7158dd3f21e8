//! The application's variables that its test keeps out.

use std::collections::HashSet;
use std::ffi::OsString;

use super::Review;
use super::statement::Says;
use crate::checks::unused::property_parameters;
use crate::environment::{Expression, Origin, Usage};
use crate::plan::Plan;
use crate::sort::sort;
use crate::wording::{listed, plain};

impl Review {
    /// Words which of the `process`'s variables the program would have read, and its test does not.
    pub fn variables_kept_out(&self, Plan(graph): &Plan, process: &[OsString]) -> Option<String> {
        let environment = graph.environment.unrecorded();
        // A survey of the bound types would cost as much as the start, so a prefix stands for all
        // that is below it.
        let (mut usage, mut beginnings) = (Usage::new(&environment), Vec::new());
        let mut keys = Vec::new();
        for (expression, target) in property_parameters(graph) {
            match expression {
                Expression::Value(text) => keys.extend(environment.keys_in(text)),
                Expression::Bind(_) if environment.variable_prefix().is_some() => {}
                Expression::Bind(all) if all.is_empty() => usage.add_parameter(expression, target),
                Expression::Bind(prefix) => {
                    beginnings.push(environment.variable_name(prefix) + "_")
                }
            }
        }
        beginnings.extend(
            environment
                .variable_prefix()
                .map(|it| it.to_uppercase() + "_"),
        );
        let keys = keys.iter().chain(usage.wanted());
        let read: HashSet<_> = keys.map(|key| environment.variable_name(key)).collect();
        let is_of_the_application = |name: &&str| {
            beginnings.iter().any(|it| name.starts_with(it))
                || environment.profiles_variable() == Some(name)
                || read.contains(*name)
        };
        let is_kept_out = |name: &&str| {
            !matches!(environment.origin(name), Some(Origin::Variable { .. }))
                && !self.says(&Says::VariableName((*name).to_owned()))
        };
        let names = process.iter().filter_map(|name| name.to_str());
        let mut names: Vec<_> = names
            .filter(is_of_the_application)
            .filter(is_kept_out)
            .collect();
        sort(&mut names);
        (!names.is_empty()).then(|| {
            format!(
                "tests of the application do not see these variables of the process: {}\n  \
                 hint: `pass_env` lets one in, and `without_env` says that it is meant to stay out",
                listed(names.into_iter().map(plain))
            )
        })
    }
}
