use std::any::TypeId;
use std::fmt;
use std::iter::zip;
use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::code::{Code, Identity, code};
use super::metadata::owned;
use super::{Annotation, BeanDefinition, Metadata, Package};
use crate::error::Error;
use crate::limits::{MAX_DEPTH, too_deep};

/// A named group of bean definitions: what `#[configuration]` makes of a module.
///
/// ```
/// use beanbed::prelude::*;
///
/// fn storage() -> Configuration {
///     Configuration::new("storage").bean(BeanDefinition::new("rows", Vec::<u8>::new))
/// }
///
/// fn app() -> Configuration {
///     Configuration::new("app").import(storage)
/// }
///
/// ContextRunner::new().configuration(app).plan()?.assert().has_exactly_beans(["rows"]);
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Configuration(pub(crate) Arc<Contents>);

#[derive(Clone)]
pub(crate) struct Contents {
    pub(crate) metadata: Metadata,
    pub(crate) beans: Vec<BeanDefinition>,
    /// Each with the number of beans declared before it.
    pub(crate) imports: Vec<(usize, ConfigImport)>,
    pub(crate) property_sources: Vec<PathBuf>,
    pub(crate) lazy: bool,
    pub(crate) package: Option<Package>,
    /// The function that returned exactly this value.
    pub(crate) maker: Option<TypeId>,
    /// How deep imported values nest, which is how deep dropping this recurses.
    nesting: usize,
}

impl Configuration {
    /// An empty configuration. Its name appears in explanations.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(Arc::new(Contents {
            metadata: Metadata::new(owned(name), None, Location::caller()),
            beans: Vec::new(),
            imports: Vec::new(),
            property_sources: Vec::new(),
            lazy: false,
            package: None,
            maker: None,
            nesting: 0,
        }))
    }

    /// Adds a bean.
    pub fn bean(mut self, definition: BeanDefinition) -> Self {
        self.edit().beans.push(definition);
        self
    }

    /// Brings in another configuration. A function counts once, however often it is imported.
    pub fn import(mut self, other: impl IntoConfiguration) -> Self {
        self.edit().add_import(other.into_import());
        self
    }

    /// Attaches an annotation. A condition governs the configuration's beans and imports.
    pub fn annotate(mut self, annotation: impl Annotation) -> Self {
        self.edit().metadata.attach(annotation);
        self
    }

    /// Adds a property file, which ranks below every source that a test or an application names.
    pub fn property_source(mut self, path: impl AsRef<Path>) -> Self {
        self.edit().property_sources.push(path.as_ref().to_owned());
        self
    }

    /// Makes each of this configuration's own beans [lazy](BeanDefinition::lazy).
    pub fn lazy(mut self) -> Self {
        self.edit().lazy = true;
        self
    }

    /// Says which crate this belongs to, for conditions that ask about libraries: write
    /// `.package(beanbed::package!())`. Without it, that is the importer's or the test's crate.
    pub fn package(mut self, package: Package) -> Self {
        self.edit().package = Some(package);
        self
    }

    /// Marks this as what the function of type `maker` always returns, so that two calls count
    /// as one configuration. Any later change removes the mark.
    pub(crate) fn made_by(mut self, maker: TypeId) -> Self {
        if self.0.maker.is_none() {
            self.edit().maker = Some(maker);
        }
        self
    }

    /// Whether both are certain to define the same things.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        let (this, that) = (&*self.0, &*other.0);
        let same_import = |(a, b): (&(usize, ConfigImport), &(usize, ConfigImport))| {
            a.0 == b.0 && a.1.same_as(&b.1)
        };
        Arc::ptr_eq(&self.0, &other.0)
            || (this.maker.is_some() && this.maker == that.maker)
            || (this.metadata.same_as(&that.metadata)
                && (this.beans.len(), this.imports.len()) == (that.beans.len(), that.imports.len())
                && (this.lazy, &this.property_sources) == (that.lazy, &that.property_sources)
                && zip(&this.beans, &that.beans).all(|(a, b)| a.same_as(b))
                && zip(&this.imports, &that.imports).all(same_import))
    }

    pub(crate) fn edit(&mut self) -> &mut Contents {
        let contents = Arc::make_mut(&mut self.0);
        contents.maker = None;
        contents
    }
}

impl Contents {
    fn add_import(&mut self, import: ConfigImport) {
        if let ImportTarget::Value(value) = &import.0 {
            if value.0.nesting >= MAX_DEPTH {
                self.metadata.error.get_or_insert_with(imports_too_deep);
                // The error must stay in sight of whatever imports this one in turn.
                self.nesting = MAX_DEPTH;
                return;
            }
            self.nesting = self.nesting.max(value.0.nesting + 1);
        }
        self.imports.push((self.beans.len(), import));
    }
}

pub(crate) fn imports_too_deep() -> Error {
    too_deep("its imports nest")
}

impl fmt::Debug for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Configuration")
            .field("name", &self.0.metadata.name())
            .field("beans", &self.0.beans)
            .finish_non_exhaustive()
    }
}

impl UnwindSafe for Configuration {}
impl RefUnwindSafe for Configuration {}

/// A configuration, or the function that returns it. Functions are called by the planner, so
/// they may import each other.
#[derive(Clone)]
pub struct ConfigImport(ImportTarget);

#[derive(Clone)]
enum ImportTarget {
    Value(Configuration),
    Function(Code<dyn Fn() -> Configuration + Send + Sync>),
}

impl ConfigImport {
    pub(crate) fn identity(&self) -> Identity {
        match &self.0 {
            ImportTarget::Value(value) => Identity::Address(Arc::as_ptr(&value.0).addr()),
            ImportTarget::Function(function) => function.identity(),
        }
    }

    pub(crate) fn resolve(&self) -> Configuration {
        match &self.0 {
            ImportTarget::Value(value) => value.clone(),
            ImportTarget::Function(function) => match function.identity() {
                Identity::Type(maker) => function().made_by(maker),
                Identity::Address(_) => function(),
            },
        }
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (ImportTarget::Function(this), ImportTarget::Function(that)) => this == that,
            (ImportTarget::Value(this), ImportTarget::Value(that)) => this.same_as(that),
            (ImportTarget::Value(value), ImportTarget::Function(function))
            | (ImportTarget::Function(function), ImportTarget::Value(value)) => {
                value.0.maker.map(Identity::Type) == Some(function.identity())
            }
        }
    }
}

/// A [`Configuration`], or a function that returns one, such as the one that `#[configuration]`
/// adds beside its module.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a configuration",
    label = "name a `#[configuration]` module or a `fn() -> Configuration`"
)]
pub trait IntoConfiguration {
    #[doc(hidden)]
    fn into_import(self) -> ConfigImport;
}

impl IntoConfiguration for Configuration {
    fn into_import(self) -> ConfigImport {
        ConfigImport(ImportTarget::Value(self))
    }
}

#[diagnostic::do_not_recommend]
impl<F: Fn() -> Configuration + Send + Sync + 'static> IntoConfiguration for F {
    fn into_import(self) -> ConfigImport {
        let function = self;
        ConfigImport(ImportTarget::Function(code!(function: F)))
    }
}
