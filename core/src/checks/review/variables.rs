//! The application's variables that its test keeps out.

use std::collections::HashSet;
use std::ffi::OsString;

use super::Review;
use super::spelling::letters;
use super::statement::Says;
use crate::environment::Origin;
use crate::plan::Plan;
use crate::sort::sort;
use crate::wording::{listed, plain};

impl Review {
    /// Words which of the `process`'s variables the program would have read, and its test does not.
    pub fn variables_kept_out(&self, Plan(graph): &Plan, process: &[OsString]) -> Option<String> {
        let environment = graph.environment.unrecorded();
        let usage = self.usage(graph, &environment);
        let variables = usage
            .wanted()
            .iter()
            .map(|key| environment.variable_name(key));
        let read: HashSet<_> = variables.map(|name| letters(&name)).collect();
        let prefix = environment
            .variable_prefix()
            .map(|it| it.to_uppercase() + "_");
        let is_of_the_application = |name: &&str| {
            prefix.as_ref().is_some_and(|it| name.starts_with(it))
                || environment.profiles_variable() == Some(name)
                || read.contains(&letters(name))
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
