#![doc = include_str!("tour.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

// The attributes name this crate by its path.
#[cfg(feature = "postgres")]
extern crate self as beanbed;

mod attributes;
mod cache;
#[cfg(feature = "rstest")]
mod fixtures;
mod harness;
mod hosting;
mod isolation;
#[cfg(doc)]
pub mod manual;
#[cfg(feature = "postgres")]
pub mod postgres;
mod process;
mod runner;
mod runtime;
mod scope;
mod sharing;
mod threads;
mod warnings;

#[doc(inline)]
pub use beanbed_core::prelude::*;
#[doc(inline)]
pub use beanbed_core::{
    Assertions, BeanFactory, BeanStatus, BeanType, Error, ErrorKind, FactoryFn, HookOutcome,
    Injectable, IntoConfiguration, Libraries, Matrix, Package, Property, Registry, ReportEntry,
    Resources, package,
};
#[cfg(feature = "tokio")]
#[doc(inline)]
pub use beanbed_core::{AsyncFactoryFn, Shutdown};

pub use crate::attributes::*;
pub use crate::runner::ContextRunner;
pub use crate::runtime::CurrentTest;
pub use crate::warnings::Warning;

/// The attributes, the fixtures and the types that tests use. It leaves out [`Application`], since
/// many services have a type of that name.
pub mod prelude {
    pub use beanbed_core::{
        OnBean, OnFeature, OnLibrary, OnMissingBean, OnMissingLibrary, OnProperty, OnResource,
        OnSingleCandidate, Profile, ProfileCondition,
    };
    pub use beanbed_core::{
        annotate, bean, bind, conditional, conditional_on_bean, conditional_on_feature,
        conditional_on_library, conditional_on_missing_bean, conditional_on_missing_library,
        conditional_on_property, conditional_on_resource, conditional_on_single_candidate,
        configuration, dynamic_property, profile, property_source, qualifier, value,
    };

    pub use crate::attributes::*;
    #[cfg(feature = "rstest")]
    pub use crate::fixtures::{autowired, context, runner};
    pub use crate::{
        Annotation, ApplicationContext, BeanDefinition, BoxError, Condition, ConditionContext,
        Conditional, Configuration, ContextRunner, Environment, Matrix, Metadata, Origin, Plan,
        Report,
    };
}

/// What generated code calls. It is no part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use beanbed_core::__private::bean;
    pub use beanbed_macros::__scope;

    pub mod hosting {
        pub use crate::hosting::*;
    }

    pub mod test {
        pub use crate::scope::*;
    }
}
