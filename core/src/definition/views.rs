//! What a condition can see. The planner answers, and notes each question.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{BeanDefinition, BeanType, Instance};
use crate::environment::{Environment, read_text};
use crate::error::Error;

/// The planner's side of a [`ConditionContext`].
pub(crate) trait ConditionQueries {
    fn named(&self, name: &str) -> Option<&BeanDefinition>;
    fn contains_name(&self, name: &str) -> bool;
    fn contains_type(&self, bean_type: BeanType) -> bool;
    fn of_type(&self, bean_type: BeanType) -> Vec<&BeanDefinition>;
    fn candidate(&self, bean_type: BeanType) -> Option<&BeanDefinition>;
    fn build(
        &self,
        bean_type: BeanType,
        name: Option<&str>,
        receive: &mut dyn FnMut(&Instance),
    ) -> Result<(), Error>;
    /// Where the resource is on disk, and how messages show it.
    fn resource(&self, path: &Path) -> Result<(PathBuf, PathBuf), Error>;
    fn library(&self, name: &str) -> bool;
    fn feature(&self, name: &str) -> bool;
}

/// The five things that a [`Condition`](super::Condition) can look at.
pub struct ConditionContext<'a> {
    pub(crate) environment: &'a Environment,
    pub(crate) queries: &'a dyn ConditionQueries,
}

impl<'a> ConditionContext<'a> {
    /// Profiles and properties.
    pub fn environment(&self) -> &'a Environment {
        self.environment
    }

    /// Which other beans are active. It builds none.
    pub fn registry(&self) -> Registry<'a> {
        Registry(self.queries)
    }

    /// Other beans themselves, built early.
    pub fn bean_factory(&self) -> BeanFactory<'a> {
        BeanFactory(self.queries)
    }

    /// Files in the package.
    pub fn resources(&self) -> Resources<'a> {
        Resources(self.queries)
    }

    /// The dependencies and Cargo features of the configuration's crate.
    pub fn libraries(&self) -> Libraries<'a> {
        Libraries(self.queries)
    }
}

/// The active beans, apart from the one that is being decided.
///
/// Declaration order does not matter: the beans that could answer a question are decided first.
#[derive(Clone, Copy)]
pub struct Registry<'a>(&'a dyn ConditionQueries);

impl<'a> Registry<'a> {
    /// Whether an active bean answers to `name`.
    pub fn contains_bean(&self, name: impl AsRef<str>) -> bool {
        self.0.contains_name(name.as_ref())
    }

    /// Whether an active bean is, or provides, a `T`.
    pub fn contains<T: ?Sized + 'static>(&self) -> bool {
        self.contains_type(BeanType::of::<T>())
    }

    /// As [`contains`](Self::contains), for a type that is known only at run time.
    pub fn contains_type(&self, bean_type: BeanType) -> bool {
        self.0.contains_type(bean_type)
    }

    /// The active bean that answers to `name`.
    pub fn definition(&self, name: impl AsRef<str>) -> Option<&'a BeanDefinition> {
        self.0.named(name.as_ref())
    }

    /// The active beans of a type, in declaration order.
    pub fn definitions_of(&self, bean_type: BeanType) -> Vec<&'a BeanDefinition> {
        self.0.of_type(bean_type)
    }

    /// The bean that injection of a type would pick, unless there is none or it is ambiguous.
    pub fn candidate(&self, bean_type: BeanType) -> Option<&'a BeanDefinition> {
        self.0.candidate(bean_type)
    }
}

/// Builds a bean before the context starts, so that a condition can read it. The context then
/// keeps that instance.
#[derive(Clone, Copy)]
pub struct BeanFactory<'a>(&'a dyn ConditionQueries);

impl BeanFactory<'_> {
    /// The bean that injection of `T` would pick.
    ///
    /// # Errors
    ///
    /// If it is missing or ambiguous, if it cannot be built, or if it needs the bean that is
    /// being decided.
    pub fn bean<T: ?Sized + 'static>(&self) -> Result<Arc<T>, Error> {
        self.build(None)
    }

    /// The `T` that answers to `name`.
    ///
    /// # Errors
    ///
    /// As [`bean`](Self::bean).
    pub fn bean_named<T: ?Sized + 'static>(&self, name: impl AsRef<str>) -> Result<Arc<T>, Error> {
        self.build(Some(name.as_ref()))
    }

    fn build<T: ?Sized + 'static>(&self, name: Option<&str>) -> Result<Arc<T>, Error> {
        let mut bean = None;
        let mut receive = |instance: &Instance| bean = Some(Arc::clone(instance.get()));
        self.0.build(BeanType::of::<T>(), name, &mut receive)?;
        Ok(bean.expect("a bean that was built is received"))
    }
}

/// Files, found from a program's working directory or a test's package. `classpath:x` looks in
/// `resources/`, and in a test first in `tests/resources/`.
#[derive(Clone, Copy)]
pub struct Resources<'a>(&'a dyn ConditionQueries);

impl Resources<'_> {
    /// Whether there is a file or folder at `path`.
    pub fn exists(&self, path: impl AsRef<Path>) -> bool {
        self.0.resource(path.as_ref()).is_ok()
    }

    /// The text of a file, decoded as property files are.
    ///
    /// # Errors
    ///
    /// If it is missing, unreadable, not text, or larger than 16 MiB.
    pub fn read_to_string(&self, path: impl AsRef<Path>) -> Result<String, Error> {
        let (on_disk, shown) = self.0.resource(path.as_ref())?;
        read_text(&on_disk, &shown)
    }
}

/// The dependencies and Cargo features of the configuration's crate, in this build.
#[derive(Clone, Copy)]
pub struct Libraries<'a>(&'a dyn ConditionQueries);

impl Libraries<'_> {
    /// Whether `name` is a direct dependency. A renamed one answers to both names, and `-`
    /// equals `_`.
    pub fn contains(&self, name: impl AsRef<str>) -> bool {
        self.0.library(name.as_ref())
    }

    /// Whether the Cargo feature `name` is on.
    pub fn has_feature(&self, name: impl AsRef<str>) -> bool {
        self.0.feature(name.as_ref())
    }
}
