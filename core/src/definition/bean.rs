use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::factory::{hook, provision};
use super::metadata::owned;
use super::{
    Annotation, BeanType, Factory, Hook, HookOutcome, Instance, Metadata, Parameter, Provision,
    Want,
};
use crate::environment::Expression;

/// The recipe for one bean: what `#[bean]` makes of a function.
///
/// A mistake in a definition, such as a hook for another type, is reported by the plan.
/// A closure's parameters have no names that beanbed can see, and its bean has no second spelling:
/// [`parameter_name`](Self::parameter_name) and [`alias`](Self::alias) supply them.
///
/// ```
/// use beanbed::{Property, prelude::*};
/// use std::sync::Arc;
///
/// trait Mailer: Send + Sync {}
/// struct Smtp(String);
/// impl Mailer for Smtp {}
///
/// let smtp = BeanDefinition::new("smtp", |Property(host): Property<String>| Smtp(host))
///     .value(0, "${mail.host:localhost}")
///     .provides(|smtp: Arc<Smtp>| -> Arc<dyn Mailer> { smtp });
///
/// let context = ContextRunner::new().configuration(Configuration::new("mail").bean(smtp)).start()?;
/// context.assert().has_single_bean::<dyn Mailer>();
/// assert_eq!(context.bean::<Smtp>().0, "localhost");
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct BeanDefinition {
    pub(crate) metadata: Metadata,
    pub(crate) alias: Option<Cow<'static, str>>,
    pub(crate) parameters: Cow<'static, [Parameter]>,
    pub(crate) factory: Factory,
    pub(crate) options: Options,
    /// Boxed, since most beans have none and definitions are moved a lot.
    extras: Option<Box<Extras>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Options {
    pub(crate) primary: bool,
    pub(crate) fallback: bool,
    pub(crate) lazy: bool,
    pub(crate) shared: bool,
}

#[derive(Clone, Default, PartialEq)]
struct Extras {
    provisions: Vec<Provision>,
    hook: Option<Hook>,
    supply: Option<Supply>,
    tag: Option<Tag>,
    #[cfg(feature = "tokio")]
    work: Option<super::Work>,
}

/// What a harness has attached to a definition, to provide the bean in a way of its own.
#[derive(Clone, Copy)]
pub(crate) struct Tag {
    /// What messages call such a bean.
    pub(crate) name: &'static str,
    pub(crate) value: &'static (dyn Any + Send + Sync),
}

impl Tag {
    pub(crate) fn is(self, value: &(dyn Any + Send + Sync)) -> bool {
        std::ptr::addr_eq(self.value, value)
    }
}

impl PartialEq for Tag {
    fn eq(&self, other: &Self) -> bool {
        self.is(other.value)
    }
}

/// The dynamic property that a definition gives in place of a bean.
#[derive(Clone)]
pub(crate) struct Supply {
    pub(crate) key: Cow<'static, str>,
    pub(crate) render: fn(&Instance) -> String,
}

impl PartialEq for Supply {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl BeanDefinition {
    pub(crate) fn erased(
        name: Cow<'static, str>,
        bean_type: BeanType,
        parameters: Cow<'static, [Parameter]>,
        factory: Factory,
        location: &'static Location<'static>,
    ) -> Self {
        Self {
            metadata: Metadata::new(name, Some(bean_type), location),
            alias: None,
            parameters,
            factory,
            options: Options::default(),
            extras: None,
        }
    }

    /// Sets a second name that the bean answers to.
    pub fn alias(mut self, name: impl AsRef<str>) -> Self {
        self.alias = Some(owned(name)).filter(|alias| alias != self.name());
        self
    }

    /// Makes this the bean that is picked among several of its type.
    pub fn primary(mut self) -> Self {
        self.options.primary = true;
        self.unless_task("`primary`", "nothing can inject a task")
    }

    /// Makes this bean yield to one of its type that is no fallback.
    pub fn fallback(mut self) -> Self {
        self.options.fallback = true;
        self.unless_task("`fallback`", "nothing can inject a task")
    }

    /// Builds the bean when it is first needed, not when the context starts.
    pub fn lazy(mut self) -> Self {
        self.options.lazy = true;
        self.unless_task("`lazy`", "nothing would ever ask for it")
    }

    /// Builds the bean once for all tests that give it the same inputs. A program ignores this.
    ///
    /// A closure that captures values is only the same as its own clones, since what it captures
    /// cannot be compared.
    pub fn shared(mut self) -> Self {
        self.options.shared = true;
        self.unless_task("`shared`", "it ends with its context")
    }

    /// Lets the same instance be found as a `U` too.
    pub fn provides<T, U>(
        mut self,
        convert: impl Fn(Arc<T>) -> Arc<U> + Send + Sync + 'static,
    ) -> Self
    where
        T: ?Sized + 'static,
        U: ?Sized + Send + Sync + 'static,
    {
        let provided = BeanType::of::<U>();
        if !self.has_type(provided) {
            let convert = move |bean: &Instance| Instance::new(convert(Arc::clone(bean.get())));
            self.extras().provisions.push(provision(provided, convert));
        }
        self.expecting(BeanType::of::<T>(), "`provides`")
    }

    /// Sets the hook that runs when the bean is closed, after the beans that depend on it.
    ///
    /// A closure takes a trait object as `&(dyn U + 'static)`, not as a plain `&dyn U`.
    pub fn destroy<T: ?Sized + 'static, O: HookOutcome>(
        self,
        close: impl Fn(&T) -> O + Send + Sync + 'static,
    ) -> Self {
        self.with_hook(hook(move |bean| close(bean.get::<T>()).into_result()))
            .expecting(BeanType::of::<T>(), "its destroy hook")
    }

    /// As [`destroy`](Self::destroy), for an async hook.
    #[cfg(feature = "tokio")]
    pub fn destroy_async<T: ?Sized + 'static, O: HookOutcome>(
        self,
        close: impl AsyncFn(&T) -> O + Send + Sync + 'static,
    ) -> Self {
        let close = super::factory::async_hook(async move |bean| {
            close(bean.get::<T>()).await.into_result()
        });
        self.with_hook(close)
            .expecting(BeanType::of::<T>(), "its destroy hook")
    }

    /// Attaches an annotation, such as a [`Conditional`](super::Conditional).
    pub fn annotate(mut self, annotation: impl Annotation) -> Self {
        self.metadata.attach(annotation);
        self
    }

    /// Gives the parameter at `index`, counted from 0, the bean called `name`.
    pub fn qualifier(self, index: usize, name: impl AsRef<str>) -> Self {
        self.with_parameter(index, "qualifier", false, |parameter| {
            parameter.qualifier = Some(owned(name));
        })
    }

    /// Names the parameter at `index`. Where nothing else decides, it gets the bean of that name.
    pub fn parameter_name(self, index: usize, name: impl AsRef<str>) -> Self {
        self.with_parameter(index, "parameter_name", false, |parameter| {
            parameter.name = owned(name);
        })
    }

    /// Fills the [`Property`](super::Property) at `index` from text like `${key:default}`.
    pub fn value(self, index: usize, text: impl AsRef<str>) -> Self {
        self.with_parameter(index, "value", true, |parameter| {
            parameter.expression = Some(Expression::Value(owned(text)));
        })
    }

    /// Fills the [`Property`](super::Property) at `index` from the keys below `prefix`.
    pub fn bind(self, index: usize, prefix: impl AsRef<str>) -> Self {
        self.with_parameter(index, "bind", true, |parameter| {
            parameter.expression = Some(Expression::Bind(owned(prefix)));
        })
    }

    /// Turns this into a dynamic property: what the factory returns, a `T`, is no bean but the
    /// value of `key`. It outranks every other source.
    pub fn dynamic_property<T>(mut self, key: impl AsRef<str>) -> Self
    where
        T: ?Sized + fmt::Display + 'static,
    {
        self.extras().supply = Some(Supply {
            key: owned(key),
            render: |value| value.get::<T>().to_string(),
        });
        self.expecting(BeanType::of::<T>(), "`dynamic_property`")
    }

    /// The bean's name.
    pub fn name(&self) -> &str {
        self.metadata.name()
    }

    /// The type that the factory returns, without its `Result`, `Arc` or `Box`.
    pub fn bean_type(&self) -> BeanType {
        self.metadata.bean_type().expect("a bean has a type")
    }

    /// The bean's annotations.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name()).chain(self.alias.as_deref())
    }

    pub(crate) fn answers_to(&self, name: &str) -> bool {
        self.name() == name || self.alias.as_deref() == Some(name)
    }

    /// The bean's own type, then those that it provides.
    pub(crate) fn types(&self) -> impl Iterator<Item = BeanType> {
        let provided = self.provisions().iter().map(|p| p.bean_type);
        std::iter::once(self.bean_type()).chain(provided)
    }

    pub(crate) fn has_type(&self, wanted: BeanType) -> bool {
        self.bean_type() == wanted || self.provisions().iter().any(|p| p.bean_type == wanted)
    }

    pub(crate) fn provisions(&self) -> &[Provision] {
        self.extras
            .as_ref()
            .map_or(&[], |extras| &extras.provisions)
    }

    pub(crate) fn hook(&self) -> Option<&Hook> {
        self.extras.as_ref()?.hook.as_ref()
    }

    pub(crate) fn closes_async(&self) -> bool {
        self.hook().is_some_and(Hook::is_async)
    }

    /// Whether its factory or its hook is, or it is a task.
    pub(crate) fn is_async(&self) -> bool {
        self.factory.is_async() || self.closes_async() || self.is_task()
    }

    pub(crate) fn supply(&self) -> Option<&Supply> {
        self.extras.as_ref()?.supply.as_ref()
    }

    #[inline]
    pub(crate) fn tag(&self) -> Option<Tag> {
        self.extras.as_ref()?.tag
    }

    #[cfg(feature = "checks")]
    pub(crate) fn with_tag(mut self, tag: Tag) -> Self {
        self.extras().tag = Some(tag);
        self.unless_task(tag.name, "it ends with its context")
    }

    /// Only a task has any.
    #[cfg(feature = "tokio")]
    #[inline]
    pub(crate) fn work(&self) -> Option<&super::Work> {
        self.extras.as_ref()?.work.as_ref()
    }

    #[cfg(feature = "tokio")]
    pub(super) fn with_work(mut self, work: super::Work) -> Self {
        self.extras().work = Some(work);
        self
    }

    #[inline]
    pub(crate) fn is_task(&self) -> bool {
        #[cfg(feature = "tokio")]
        return self.work().is_some();
        #[cfg(not(feature = "tokio"))]
        false
    }

    /// Whether both would build and close the same thing from the same arguments.
    pub(crate) fn builds_like(&self, other: &Self) -> bool {
        self.factory == other.factory
            && self.name() == other.name()
            && self.metadata.location == other.metadata.location
            && self.parameters == other.parameters
            && self.extras == other.extras
    }

    /// Whether both are certain to be the same in every way.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        self.builds_like(other)
            && (&self.alias, self.options) == (&other.alias, other.options)
            && self.metadata.same_as(&other.metadata)
    }

    pub(crate) fn with_hook(mut self, hook: Hook) -> Self {
        match self.extras().hook.replace(hook) {
            Some(_) => self.invalid("it has two destroy hooks"),
            None => self,
        }
    }

    pub(super) fn invalid(mut self, mistake: impl Into<String>) -> Self {
        self.metadata.add_error(mistake.into());
        self
    }

    fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    fn unless_task(self, option: &str, reason: &str) -> Self {
        match self.is_task() {
            true => self.invalid(format!("a task cannot be {option}: {reason}")),
            false => self,
        }
    }

    fn expecting(self, expected: BeanType, who: &str) -> Self {
        let actual = self.bean_type();
        if actual == expected {
            return self;
        }
        if self.is_task() {
            return self.invalid(format!(
                "it is a task, which has no value for {who} to take"
            ));
        }
        self.invalid(format!("it is a {actual}, but {who} takes a {expected}"))
    }

    fn with_parameter(
        mut self,
        index: usize,
        method: &str,
        is_for_property: bool,
        change: impl FnOnce(&mut Parameter),
    ) -> Self {
        let mistake = match self.parameters.to_mut().get_mut(index) {
            None => "does not exist",
            Some(parameter) if matches!(parameter.want, Want::Property(_)) == is_for_property => {
                change(parameter);
                return self;
            }
            Some(_) if is_for_property => "is no Property",
            Some(_) => "is a Property",
        };
        self.invalid(format!(
            "`{method}` names parameter {index}, which {mistake}"
        ))
    }
}

impl fmt::Debug for BeanDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BeanDefinition")
            .field("name", &self.name())
            .field("bean_type", &self.bean_type())
            .finish_non_exhaustive()
    }
}

impl UnwindSafe for BeanDefinition {}
impl RefUnwindSafe for BeanDefinition {}
