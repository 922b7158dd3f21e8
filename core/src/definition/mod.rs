//! Configurations, bean definitions, annotations, and conditions with their views.

mod bean;
mod bean_type;
mod closure;
mod code;
mod condition;
mod configuration;
pub mod declared;
mod factory;
mod instance;
mod metadata;
mod package;
mod parameter;
#[cfg(feature = "tokio")]
mod task;
mod views;

pub use self::bean::BeanDefinition;
#[cfg(feature = "checks")]
pub(crate) use self::bean::Tag;
pub use self::bean_type::BeanType;
#[cfg(feature = "tokio")]
pub use self::closure::AsyncFactoryFn;
pub use self::closure::FactoryFn;
pub(crate) use self::code::Identity;
pub use self::condition::{Condition, Conditional};
pub(crate) use self::configuration::imports_too_deep;
pub use self::configuration::{ConfigImport, Configuration, IntoConfiguration};
pub use self::factory::HookOutcome;
pub(crate) use self::factory::LocalFuture;
pub(crate) use self::factory::{Factory, Hook, Made, Provision};
pub(crate) use self::instance::Instance;
pub use self::metadata::{Annotation, DuplicateHint, Metadata};
pub use self::package::Package;
pub(crate) use self::package::same_name;
pub(crate) use self::parameter::Arguments;
pub(crate) use self::parameter::{Argument, PropertyValue, Want};
pub use self::parameter::{Injectable, Parameter, Property};
#[cfg(feature = "tokio")]
pub(crate) use self::task::Work;
pub(crate) use self::views::ConditionQueries;
pub use self::views::{BeanFactory, ConditionContext, Libraries, Registry, Resources};
