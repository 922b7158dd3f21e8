#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![forbid(unsafe_code)]

mod application;
mod attributes;
#[cfg(feature = "checks")]
mod checks;
mod clock;
mod conditions;
mod context;
mod definition;
mod environment;
mod error;
pub mod extend;
mod limits;
mod panics;
mod plan;
#[cfg(feature = "tokio")]
mod shutdown;
mod sort;
mod threads;
mod watchdog;
mod wording;

pub use crate::application::Application;
pub use crate::attributes::*;
#[cfg(feature = "checks")]
pub use crate::checks::{Assertions, Matrix};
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
pub use crate::plan::{BeanStatus, Plan, Report, ReportEntry};
#[cfg(feature = "tokio")]
pub use crate::shutdown::Shutdown;

/// Describes the calling crate, for [`Configuration::package`].
pub use beanbed_macros::package;

/// The attributes and the types that a program uses.
pub mod prelude {
    pub use crate::attributes::*;
    pub use crate::conditions::*;
    pub use crate::{
        Annotation, Application, ApplicationContext, BeanDefinition, BoxError, Condition,
        ConditionContext, Conditional, Configuration, Environment, Metadata, Origin, Plan, Report,
    };
}

/// What generated code calls. It is no part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use crate::definition::ConfigImport;
    pub use crate::definition::declared as bean;
}
