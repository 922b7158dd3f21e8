//! The state of one binding.
//!
//! serde reveals a field's type only after the field has been offered, but what to offer can
//! depend on the type: `DB_HOST_NAME` says nothing about a text field `host`. So an attempt that
//! guessed wrong notes a lesson about the type and starts again. Lessons are per type, not per
//! key, so their number does not grow with the input.

use std::cell::{Cell, RefCell};

use super::node::Shape;
use crate::environment::Text;
use crate::environment::placeholder::Expander;
use crate::environment::properties::Properties as Environment;
use crate::environment::source::Found;
use crate::error::Error;

#[derive(PartialEq)]
pub(super) enum Lesson {
    /// A field of a struct, or with an empty name the values of a map, has this shape.
    Shape(&'static str, &'static str, Shape),
    /// This `Option` holds a type that has no empty value.
    EmptyIsNone(&'static str),
    /// Where serde buffers values (`flatten`, `tag`), this text must arrive as a number or bool.
    NotText(String),
    /// This map is really a struct that hides its fields (`flatten`, `tag`), and needs this one.
    Field(&'static str, &'static str),
}

/// Bounds the attempts, since `NotText` lessons do depend on the input.
const MAX_LESSONS: usize = 256;

/// What a binding took from the environment.
#[derive(Default)]
pub(crate) struct Reads {
    /// Each key with its value. A struct, list or map has `None`.
    pub(crate) values: Vec<(String, Option<Text>)>,
    /// The supplier of a dynamic property that was needed and has no value yet.
    pub(crate) awaited: Option<usize>,
    /// The entries that were read, also through placeholders, and also if the binding failed.
    pub(crate) consumed: Vec<crate::environment::entry::EntryId>,
}

pub(super) struct Session<'e> {
    pub(super) environment: &'e Environment,
    pub(super) reads: RefCell<Reads>,
    /// One for all values, so that the limit on work holds for the whole binding.
    expander: RefCell<Expander<'e>>,
    lessons: RefCell<Vec<Lesson>>,
    has_learned: Cell<bool>,
}

impl<'e> Session<'e> {
    pub(super) fn new(environment: &'e Environment) -> Self {
        Self {
            environment,
            reads: RefCell::default(),
            expander: Expander::new(environment).into(),
            lessons: RefCell::default(),
            has_learned: Cell::new(false),
        }
    }

    pub(super) fn learn(&self, lesson: Lesson) {
        let mut lessons = self.lessons.borrow_mut();
        if lessons.len() < MAX_LESSONS && !lessons.contains(&lesson) {
            lessons.push(lesson);
            self.has_learned.set(true);
        }
    }

    pub(super) fn knows(&self, lesson: &Lesson) -> bool {
        self.lessons.borrow().contains(lesson)
    }

    pub(super) fn shape_of(&self, owner: &str, field: &str) -> Option<Shape> {
        self.lessons
            .borrow()
            .iter()
            .find_map(|lesson| match *lesson {
                Lesson::Shape(o, f, shape) if f == field && o == owner => Some(shape),
                _ => None,
            })
    }

    pub(super) fn hidden_fields_of(&self, owner: &str) -> Vec<&'static str> {
        let lessons = self.lessons.borrow();
        let fields = lessons.iter().filter_map(|lesson| match *lesson {
            Lesson::Field(o, field) if o == owner => Some(field),
            _ => None,
        });
        fields.collect()
    }

    /// Whether the last attempt learned something, in which case it is forgotten.
    pub(super) fn wants_another_attempt(&self) -> bool {
        let again = self.has_learned.take();
        if again {
            self.reads.take();
            self.expander.replace(Expander::new(self.environment));
        }
        again
    }

    pub(super) fn note(&self, key: &str, text: Option<&Text>) {
        self.reads
            .borrow_mut()
            .values
            .push((key.to_owned(), text.cloned()));
    }

    pub(super) fn value(&self, found: Found<'e>) -> Result<Text, Error> {
        self.expanding(|expander| expander.value(found))
    }

    pub(super) fn expanding(
        &self,
        expand: impl FnOnce(&mut Expander<'e>) -> Result<Text, Error>,
    ) -> Result<Text, Error> {
        let mut expander = self.expander.borrow_mut();
        let text = expand(&mut expander);
        self.reads
            .borrow_mut()
            .consumed
            .append(&mut expander.visited);
        if let Some(supplier) = expander.awaited.take() {
            self.reads.borrow_mut().awaited = Some(supplier);
        }
        text
    }
}
