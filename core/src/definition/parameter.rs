//! What a factory or a test asks for, and how it receives it.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::sync::{Arc, Mutex};

use serde_core::de::DeserializeOwned;

use super::instance::{count, mismatch};
use super::{BeanType, Instance};
#[cfg(feature = "checks")]
use crate::environment::Target;
use crate::environment::{Environment, Expression, Reads};
use crate::error::Error;
use crate::threads::lock;

/// One parameter of a factory or a test.
#[derive(Clone, PartialEq)]
pub struct Parameter {
    /// Empty if it has none.
    pub(crate) name: Cow<'static, str>,
    pub(crate) want: Want,
    pub(crate) qualifier: Option<Cow<'static, str>>,
    pub(crate) expression: Option<Expression>,
}

/// The kind of value that a parameter's type stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    /// Exactly one bean, or the environment.
    One(BeanType),
    /// A bean, if there is one.
    Optional(BeanType),
    /// Every bean of the type.
    All(BeanType),
    /// A value from the environment.
    Property(PropertyType),
}

/// A type that properties can be read as.
#[derive(Clone, Copy)]
pub struct PropertyType {
    id: TypeId,
    #[cfg(feature = "checks")]
    pub(crate) target: Target,
    read: fn(&Expression, &Environment, &mut Reads) -> Result<PropertyValue, Error>,
}

pub(crate) type PropertyValue = Box<dyn Any + Send>;

impl PropertyType {
    const fn of<T: DeserializeOwned + Send + 'static>() -> Self {
        Self {
            id: TypeId::of::<T>(),
            #[cfg(feature = "checks")]
            target: Target::of::<T>(),
            read: |expression, environment, reads| {
                Ok(Box::new(environment.evaluate::<T>(expression, reads)?))
            },
        }
    }
}

impl PartialEq for PropertyType {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Parameter {
    /// A parameter of type `T`.
    pub const fn of<T: Injectable>(name: &'static str) -> Self {
        Self::new(name, T::WANT, None, None)
    }

    /// A parameter with `#[qualifier(bean)]`.
    pub const fn qualified<T: Injectable>(name: &'static str, bean: &'static str) -> Self {
        Self::new(name, T::WANT, Some(Cow::Borrowed(bean)), None)
    }

    /// A parameter with `#[value(text)]`.
    pub const fn value<T>(name: &'static str, text: &'static str) -> Self
    where
        T: DeserializeOwned + Send + 'static,
    {
        let expression = Expression::Value(Cow::Borrowed(text));
        Self::new(name, Property::<T>::WANT, None, Some(expression))
    }

    /// A parameter with `#[bind(prefix)]`.
    pub const fn bind<T>(name: &'static str, prefix: &'static str) -> Self
    where
        T: DeserializeOwned + Send + 'static,
    {
        let expression = Expression::Bind(Cow::Borrowed(prefix));
        Self::new(name, Property::<T>::WANT, None, Some(expression))
    }

    /// What a look-up by type, or by type and name, asks for.
    pub(crate) fn looking_up(bean_type: BeanType, name: Option<&str>) -> Self {
        let qualifier = name.map(|name| name.to_owned().into());
        Self::new("", Want::One(bean_type), qualifier, None)
    }

    pub(crate) fn bean_type(&self) -> Option<BeanType> {
        match self.want {
            Want::One(wanted) | Want::Optional(wanted) | Want::All(wanted) => Some(wanted),
            Want::Property(_) => None,
        }
    }

    /// Its value, if it is a property with keys to read.
    pub(crate) fn read(
        &self,
        environment: &Environment,
        reads: &mut Reads,
    ) -> Option<Result<PropertyValue, Error>> {
        let Want::Property(property_type) = self.want else {
            return None;
        };
        Some((property_type.read)(
            self.expression.as_ref()?,
            environment,
            reads,
        ))
    }

    pub(crate) const fn new(
        name: &'static str,
        want: Want,
        qualifier: Option<Cow<'static, str>>,
        expression: Option<Expression>,
    ) -> Self {
        Self {
            name: Cow::Borrowed(name),
            want,
            qualifier,
            expression,
        }
    }
}

/// The value for one parameter.
pub enum Argument<'a> {
    /// A bean, or the environment.
    One(&'a Instance),
    /// No bean, for an optional parameter.
    None,
    /// A list of beans.
    All(Vec<&'a Instance>),
    /// A value from the environment, until it is taken.
    Property(Mutex<Option<PropertyValue>>),
}

/// The values for all of a factory's parameters.
pub struct Arguments<'a>(pub(crate) &'a [Argument<'a>]);

impl<'a> Arguments<'a> {
    /// The value for a parameter of type `T`.
    pub fn take<T: Injectable>(&self, index: usize) -> T::Item<'a> {
        T::take(&self.0[index])
    }

    /// The value for a `#[value]` or `#[bind]` parameter.
    pub fn property<T: DeserializeOwned + Send + 'static>(&self, index: usize) -> T {
        self.take::<Property<T>>(index).0
    }
}

/// A type that a factory can take: `Arc<T>`, `&T`, `Option<Arc<T>>`, `Vec<Arc<T>>`,
/// `&Environment`, `Shutdown` or [`Property<T>`]. It cannot be implemented outside beanbed.
#[diagnostic::on_unimplemented(
    message = "a parameter of type `{Self}` cannot be injected",
    label = "write `Arc<T>`, `&T`, `Option<Arc<T>>` or `Vec<Arc<T>>`, where `T` is a bean's type",
    note = "for a property, put `#[value(\"${{key}}\")]` or `#[bind(\"prefix\")]` before the parameter"
)]
pub trait Injectable {
    /// The same type, borrowing from the context.
    #[doc(hidden)]
    type Item<'a>;

    #[doc(hidden)]
    const WANT: Want;

    #[doc(hidden)]
    fn take<'a>(argument: &Argument<'a>) -> Self::Item<'a>;
}

const MISMATCH: &str = "an argument has the kind that its parameter wants";

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Injectable for Arc<T> {
    type Item<'a> = Self;
    const WANT: Want = Want::One(BeanType::of::<T>());

    fn take(argument: &Argument<'_>) -> Self {
        // Most parameters come this way, so it has as few generic calls as can be.
        match one(argument).hand_out(count::<T>).downcast_ref() {
            Some(bean) => Arc::clone(bean),
            None => mismatch(),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Injectable for &T {
    type Item<'a> = &'a T;
    const WANT: Want = Want::One(BeanType::of::<T>());

    fn take<'a>(argument: &Argument<'a>) -> &'a T {
        one(argument).get::<T>()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Injectable for Option<Arc<T>> {
    type Item<'a> = Self;
    const WANT: Want = Want::Optional(BeanType::of::<T>());

    fn take(argument: &Argument<'_>) -> Self {
        (!matches!(argument, Argument::None)).then(|| Arc::take(argument))
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Injectable for Vec<Arc<T>> {
    type Item<'a> = Self;
    const WANT: Want = Want::All(BeanType::of::<T>());

    fn take(argument: &Argument<'_>) -> Self {
        let Argument::All(beans) = argument else {
            unreachable!("{MISMATCH}")
        };
        beans.iter().map(|bean| Arc::clone(bean.get())).collect()
    }
}

#[cfg(feature = "tokio")]
#[diagnostic::do_not_recommend]
impl Injectable for crate::shutdown::Shutdown {
    type Item<'a> = Self;
    const WANT: Want = Want::One(BeanType::of::<Self>());

    fn take(argument: &Argument<'_>) -> Self {
        <&Self>::take(argument).clone()
    }
}

fn one<'a>(argument: &Argument<'a>) -> &'a Instance {
    let Argument::One(bean) = argument else {
        unreachable!("{MISMATCH}")
    };
    bean
}

/// A closure's parameter that comes from the environment. [`BeanDefinition::value`] or
/// [`BeanDefinition::bind`] says from which keys.
///
/// [`BeanDefinition::value`]: super::BeanDefinition::value
/// [`BeanDefinition::bind`]: super::BeanDefinition::bind
pub struct Property<T>(pub T);

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned + Send + 'static> Injectable for Property<T> {
    type Item<'a> = Self;
    const WANT: Want = Want::Property(PropertyType::of::<T>());

    fn take(argument: &Argument<'_>) -> Self {
        let Argument::Property(value) = argument else {
            unreachable!("{MISMATCH}")
        };
        let value = lock(value).take().and_then(|value| value.downcast().ok());
        Self(*value.expect(MISMATCH))
    }
}
