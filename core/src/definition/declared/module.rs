//! A module's members and annotations.

use std::any::TypeId;

use crate::definition::{BeanDefinition, Configuration, Package};
use crate::environment::profile_expression_flaw;

/// One entry of a module.
pub enum Member {
    /// Makes a definition.
    Bean(fn() -> BeanDefinition),
    /// Imports a nested configuration.
    Nested(fn(Configuration) -> Configuration),
}

/// Adds a module's members in their order.
pub fn fill(configuration: Configuration, package: Package, members: &[Member]) -> Configuration {
    let mut configuration = configuration.package(package);
    configuration.edit().beans.reserve_exact(members.len());
    for member in members {
        match member {
            Member::Bean(define) => configuration.edit().beans.push(define()),
            Member::Nested(import) => configuration = import(configuration),
        }
    }
    configuration
}

/// Makes `app()` count as the same configuration as `app`.
pub fn made_by<F: 'static>(_function: &F, configuration: Configuration) -> Configuration {
    configuration.made_by(TypeId::of::<F>())
}

/// Fails the build for a malformed literal.
#[track_caller]
pub const fn check_profile(expression: &str) {
    if let Some(flaw) = profile_expression_flaw(expression) {
        panic!("{}", flaw);
    }
}

/// Gives texts of different types one type.
pub fn text(text: &(impl AsRef<str> + ?Sized)) -> &str {
    text.as_ref()
}
