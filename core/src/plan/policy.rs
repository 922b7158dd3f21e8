//! The rules in which a harness may differ from a program.

use std::env;
use std::ffi::OsString;

use super::{Graph, Id, Link};
use crate::definition::{BeanType, Package, Parameter};

/// Where paths start, which variables are seen, and what is an error. A program has the default.
#[derive(Clone)]
#[non_exhaustive]
pub struct Policy {
    /// Whether paths start at a package, and not at the working directory.
    pub is_in_source_tree: bool,
    /// The package of the overlay.
    pub package: Option<Package>,
    /// Whether the application's `.env` files and secret folders are passed over.
    pub hides_secrets: bool,

    /// Reads the process's environment variables.
    pub process_variables: fn() -> Vec<(OsString, OsString)>,
    /// Whether those are hidden.
    pub hides_variables: bool,
    /// The ones that are seen all the same.
    pub passed_variables: Vec<OsString>,
    /// Variables that are set, or with `None` removed, for the context alone.
    pub changed_variables: Vec<(OsString, Option<OsString>)>,
    /// Whether a variable may hold placeholders. Otherwise a password may hold `${`.
    pub expands_variables: bool,

    /// Dependencies that conditions take for absent.
    pub hidden_libraries: Vec<String>,
    /// Cargo features that conditions take for off.
    pub hidden_features: Vec<String>,

    /// Whether it is an error if the profiles variable is unset, and no profile is the default.
    pub requires_a_profile: bool,
    /// Whether it is an error if nothing mentions an active profile.
    pub refuses_unknown_profiles: bool,
    /// Profiles that count as mentioned.
    pub known_profiles: Vec<String>,
    /// Whether it is an error if a start that is not awaited has async beans.
    pub refuses_async: bool,
    /// Whether a bean that only replaced beans need becomes lazy.
    pub defers_unneeded_beans: bool,
    /// How to name a configuration, for the error of a context without any.
    pub how_to_configure: &'static str,

    /// The type of the value that the harness gives, which is injected like a bean.
    pub given: Option<BeanType>,
    /// Whether the context has its own instances of shared beans.
    pub is_private: bool,
    /// Whether the context stays open when it is told to close.
    pub is_cached: bool,
    pub(crate) link_rule: Option<LinkRule>,
}

/// Gives the link for a parameter of a bean, or of a look-up, in place of the one that was found.
/// It is asked only about shared, tagged and given beans.
pub(crate) type LinkRule = fn(&Graph, Option<Id>, &Parameter, Link) -> Link;

impl Default for Policy {
    fn default() -> Self {
        Self {
            is_in_source_tree: false,
            package: None,
            hides_secrets: false,
            process_variables: || env::vars_os().collect(),
            hides_variables: false,
            passed_variables: Vec::new(),
            changed_variables: Vec::new(),
            expands_variables: false,
            hidden_libraries: Vec::new(),
            hidden_features: Vec::new(),
            requires_a_profile: true,
            refuses_unknown_profiles: true,
            known_profiles: Vec::new(),
            refuses_async: true,
            defers_unneeded_beans: false,
            how_to_configure: "`.configuration(…)`",
            given: None,
            is_private: false,
            is_cached: false,
            link_rule: None,
        }
    }
}

impl Policy {
    /// The process's variables that the context sees.
    pub(super) fn visible_variables(&self) -> Vec<(OsString, OsString)> {
        if self.hides_variables && self.passed_variables.is_empty() {
            return Vec::new();
        }
        let mut variables = (self.process_variables)();
        if self.hides_variables {
            variables.retain(|(name, _)| self.passed_variables.contains(name));
        }
        variables
    }
}
