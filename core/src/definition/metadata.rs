//! Annotations, and the element that carries them.

use std::any::{Any, type_name};
use std::borrow::Cow;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::BeanType;
use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_DEPTH, too_deep};
use crate::wording::short_type_name;

/// Annotations that double at each level would take for ever to reach the limit on depth.
const MAX_COMPOSED: usize = 65_536;

/// A value attached to a bean or a configuration with `#[annotate(value)]`, for conditions to read.
///
/// ```
/// use beanbed::prelude::*;
///
/// #[derive(Debug)]
/// struct Production;
///
/// impl Annotation for Production {
///     fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
///         vec![Box::new(Profile::new(["prod"]))]
///     }
/// }
///
/// let pager = BeanDefinition::new("pager", || ()).annotate(Production);
/// assert!(pager.metadata().is_annotated::<Profile>());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an annotation",
    label = "write `impl Annotation for {Self} {{}}`; a condition goes in `#[conditional(…)]`"
)]
pub trait Annotation: Any + Send + Sync {
    /// The annotations that this one is composed of. They count as attached too.
    fn meta_annotations(&self) -> Vec<Box<dyn Annotation>> {
        Vec::new()
    }
}

/// What to tell a user whose context has two beans of this one's name, if renaming is not the answer.
pub struct DuplicateHint(pub &'static str);

#[diagnostic::do_not_recommend]
impl Annotation for DuplicateHint {}

/// The name and annotations of a bean or a configuration.
#[derive(Clone)]
pub struct Metadata {
    name: Cow<'static, str>,
    bean_type: Option<BeanType>,
    pub(crate) location: &'static Location<'static>,
    /// As written, each followed by those that it is composed of.
    pub(crate) attached: Vec<Attached>,
    /// The first mistake made in defining the element. Builders cannot fail, so the plan tells.
    pub(crate) error: Option<Error>,
}

#[derive(Clone)]
pub(crate) struct Attached {
    annotation: Arc<dyn Annotation>,
    /// 0 for an annotation written on the element.
    pub(crate) depth: usize,
    /// The type of the written annotation that brought this one.
    pub(crate) written: &'static str,
}

impl Attached {
    pub(crate) fn get<A: Annotation>(&self) -> Option<&A> {
        (&*self.annotation as &dyn Any).downcast_ref()
    }

    fn same_as(&self, other: &Self) -> bool {
        let [this, that] = [self, other].map(|attached| &*attached.annotation as &dyn Any);
        Arc::ptr_eq(&self.annotation, &other.annotation)
            || (size_of_val(this) == 0 && this.type_id() == that.type_id())
    }
}

impl Metadata {
    pub(super) fn new(
        name: Cow<'static, str>,
        bean_type: Option<BeanType>,
        location: &'static Location<'static>,
    ) -> Self {
        Self {
            name,
            bean_type,
            location,
            attached: Vec::new(),
            error: None,
        }
    }

    /// The name of the bean or configuration.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The bean's type, or `None` for a configuration.
    pub fn bean_type(&self) -> Option<BeanType> {
        self.bean_type
    }

    /// Whether there is an `A`, directly or as part of a composed annotation.
    pub fn is_annotated<A: Annotation>(&self) -> bool {
        self.annotation::<A>().is_some()
    }

    /// The nearest `A`: one written on the element comes before one in a composed annotation.
    pub fn annotation<A: Annotation>(&self) -> Option<&A> {
        self.annotations().next()
    }

    /// Every `A`, nearest first, and otherwise in the order written.
    pub fn annotations<A: Annotation>(&self) -> impl Iterator<Item = &A> {
        let deepest = self.attached.iter().map(|a| a.depth).max().unwrap_or(0);
        (0..=deepest).flat_map(move |depth| {
            let level = self.attached.iter().filter(move |a| a.depth == depth);
            level.filter_map(Attached::get)
        })
    }

    pub(super) fn attach<A: Annotation>(&mut self, annotation: A) {
        let start = self.attached.len();
        if let Err(limit) = self.attach_at(0, Arc::new(annotation), type_name::<A>(), start) {
            self.attached.truncate(start);
            self.error.get_or_insert(limit);
        }
    }

    fn attach_at(
        &mut self,
        depth: usize,
        annotation: Arc<dyn Annotation>,
        written: &'static str,
        start: usize,
    ) -> Result<(), Error> {
        let what = || format!("its annotation {} is composed", short_type_name(written));
        if depth > MAX_DEPTH {
            return Err(too_deep(what()));
        }
        if self.attached.len() - start > MAX_COMPOSED {
            let message = format!("{} past the limit of {MAX_COMPOSED} parts", what());
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let parts = annotation.meta_annotations();
        if depth == 0 {
            // Most elements have one annotation, and room for four adds up in a large context.
            self.attached.reserve_exact(1 + parts.len());
        }
        self.attached.push(Attached {
            annotation,
            depth,
            written,
        });
        parts
            .into_iter()
            .try_for_each(|part| self.attach_at(depth + 1, part.into(), written, start))
    }

    pub(super) fn add_error(&mut self, mistake: String) {
        self.error
            .get_or_insert_with(|| Error::new(ErrorKind::Definition, mistake));
    }

    /// Whether both are certain to be the same. Annotations that hold data cannot be compared.
    pub(super) fn same_as(&self, other: &Self) -> bool {
        (self.name(), self.location) == (other.name(), other.location)
            && self.attached.len() == other.attached.len()
            && std::iter::zip(&self.attached, &other.attached).all(|(a, b)| a.same_as(b))
    }
}

impl fmt::Debug for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = self.attached.iter().filter(|a| a.depth == 0);
        let written: Vec<_> = written.map(|a| short_type_name(a.written)).collect();
        f.debug_struct("Metadata")
            .field("name", &self.name)
            .field("annotations", &written)
            .finish()
    }
}

/// Names are `Cow`s, so that those from macros cost no allocation.
pub(super) fn owned(text: impl AsRef<str>) -> Cow<'static, str> {
    text.as_ref().to_owned().into()
}
