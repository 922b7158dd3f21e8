#![doc = include_str!("tour.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod attributes;
mod conditions;
mod context;
mod definition;
mod environment;
mod error;
mod harness;
mod limits;
mod panics;
mod plan;
mod runtime;
mod threads;
mod wording;

pub use crate::attributes::*;
pub use crate::conditions::{
    OnBean, OnFeature, OnLibrary, OnMissingBean, OnMissingLibrary, OnProperty, OnResource,
    OnSingleCandidate, Profile, ProfileCondition,
};
pub use crate::context::ApplicationContext;
#[cfg(feature = "tokio")]
pub use crate::definition::AsyncFactoryFn;
pub use crate::definition::{
    Annotation, BeanDefinition, BeanFactory, BeanType, Condition, ConditionContext, Conditional,
    Configuration, FactoryFn, HookOutcome, Injectable, IntoConfiguration, Libraries, Metadata,
    Package, Property, Registry, Resources,
};
pub use crate::environment::{Environment, Origin};
pub use crate::error::{BoxError, Error, ErrorKind};
pub use crate::harness::{Assertions, ContextRunner, Matrix};
pub use crate::plan::{BeanStatus, Plan, Report, ReportEntry};

/// Describes the calling crate, for [`Configuration::package`].
pub use beanbed_macros::package;

/// The attributes, the fixtures and the types that tests use.
pub mod prelude {
    pub use crate::attributes::*;
    pub use crate::conditions::*;
    #[cfg(feature = "rstest")]
    pub use crate::harness::fixtures::{autowired, context, runner};
    pub use crate::{
        Annotation, ApplicationContext, BeanDefinition, BoxError, Condition, ConditionContext,
        Conditional, Configuration, ContextRunner, Environment, Matrix, Metadata, Origin, Plan,
        Report,
    };
}

/// What generated code calls. It is no part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use crate::definition::declared as bean;
    pub use crate::harness::scope as test;
}

/// Runs the Rust in the README and the manual as doctests.
#[cfg(all(doctest, feature = "rstest"))]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal,)*) => {$(
            #[doc = include_str!($path)]
            mod $name {}
        )*};
    }

    pages! {
        readme: "../README.md",
        writing_tests: "../docs/writing-tests.md",
        beans: "../docs/beans.md",
        conditions: "../docs/conditions.md",
        properties: "../docs/properties.md",
        checking: "../docs/checking.md",
        sharing: "../docs/sharing.md",
        isolation: "../docs/isolation.md",
        coming_from_spring: "../docs/coming-from-spring.md",
    }
}
