//! A module's members and annotations.

use std::any::TypeId;

use crate::definition::{Annotation, BeanDefinition, Configuration, Package};
use crate::environment::profile_expression_flaw;

/// One entry of a module.
pub enum Member {
    /// Makes a definition.
    Bean(fn() -> BeanDefinition),
    /// Imports a nested configuration.
    Nested(fn(Configuration) -> Configuration),
    /// A function that may lack its `#[bean]`.
    Plain(PlainFunction),
}

/// On a configuration: a function of its module that may lack its `#[bean]`, since it returns
/// something and nothing else there mentions it.
#[derive(Clone, Copy)]
pub struct PlainFunction {
    /// The function's name.
    pub name: &'static str,
    /// Its return type, as written.
    pub returns: &'static str,
    /// Its line, in the configuration's file.
    pub line: u32,
    /// Whether it has no visibility, so that nothing outside the module can call it either.
    pub is_private: bool,
}

impl Annotation for PlainFunction {}

/// Adds a module's members in their order.
pub fn fill(configuration: Configuration, package: Package, members: &[Member]) -> Configuration {
    let mut configuration = configuration.package(package);
    configuration.edit().beans.reserve_exact(members.len());
    for member in members {
        match member {
            Member::Bean(define) => configuration.edit().beans.push(define()),
            Member::Nested(import) => configuration = import(configuration),
            Member::Plain(function) => configuration = configuration.annotate(*function),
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
