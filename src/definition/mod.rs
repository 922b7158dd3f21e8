//! Configurations, bean definitions, annotations, and conditions with their views.

mod bean;
mod bean_type;
mod closure;
mod code;
mod condition;
mod configuration;
pub mod declared;
mod instance;
mod metadata;
mod package;
mod parameter;
mod views;

pub use self::bean::BeanDefinition;
pub use self::bean_type::BeanType;
#[cfg(feature = "tokio")]
pub use self::closure::AsyncFactoryFn;
pub use self::closure::FactoryFn;
pub(crate) use self::code::Identity;
pub use self::condition::{Condition, Conditional};
pub use self::configuration::{Configuration, IntoConfiguration};
pub(crate) use self::configuration::{Import, imports_too_deep};
pub use self::instance::HookOutcome;
pub(crate) use self::instance::Instance;
pub(crate) use self::instance::{Factory, Hook, Provision, factory, hook};
pub use self::metadata::{Annotation, Metadata};
pub use self::package::Package;
pub(crate) use self::package::same_name;
pub(crate) use self::parameter::Arguments;
pub(crate) use self::parameter::{Argument, Parameter, Want};
pub use self::parameter::{Injectable, Property};
pub(crate) use self::views::Inquiry;
pub use self::views::{BeanFactory, ConditionContext, Libraries, Registry, Resources};

/// Names are `Cow`s, so that those from macros cost no allocation.
fn owned(text: impl AsRef<str>) -> std::borrow::Cow<'static, str> {
    text.as_ref().to_owned().into()
}
