//! Asks a type about one place within it, apart from the real reading.
//!
//! serde shows a field's type only after the field has been offered, and only once. But what to
//! offer depends on the type: `DB_HOST_NAME` says nothing about a text field `host`. So a trial
//! reads the whole type once more, from an input that holds only the way to that place. Its cost
//! does not grow with the number of properties.

use std::cell::Cell;
use std::iter::successors;
use std::rc::Rc;

use serde_core::de::DeserializeOwned;

use super::deserializer::Reader;
use super::draft::Draft;
use super::error::{BindError, Kind};
use super::input::{AnyValue, Child, Entries, Input, Items, Outcome, Table};
use super::shape::Shape;
use crate::limits::MAX_DEPTH;

/// A type that properties are bound to. It reads itself, and tells whether that worked.
#[derive(Clone, Copy)]
pub(crate) struct Target(fn(Reader<'_>) -> bool);

impl Target {
    pub(crate) const fn of<T: DeserializeOwned>() -> Self {
        Self(|reader| T::deserialize(reader).is_ok())
    }
}

/// The way from the type that is bound to a place within it.
#[derive(Clone)]
pub(super) struct Route<'i> {
    target: Target,
    last: Option<Rc<Step<'i>>>,
}

struct Step<'i> {
    before: Option<Rc<Step<'i>>>,
    turn: Turn<'i>,
}

pub(super) enum Turn<'i> {
    /// To the value under this name, after a tag that its type depends on.
    Entry(Child<'i>, Option<(Child<'i>, Child<'i>)>),
    /// To an item, after those of a tuple that come before it.
    Item(Vec<Child<'i>>),
    Variant(String),
}

/// How a type answered an offer.
pub(super) struct Verdict {
    /// All that was raised, also by the variants of an untagged enum that were passed over.
    pub(super) errors: Vec<BindError>,
    pub(super) is_accepted: bool,
}

/// What a struct does with a name.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// `None` if the value is ignored.
    pub(super) shape: Option<Shape>,
    /// The same for a field and its aliases.
    pub(super) field: Option<u64>,
}

impl<'i> Route<'i> {
    pub(super) fn to_root(target: Target) -> Self {
        Self { target, last: None }
    }

    pub(super) fn then(&self, turn: Turn<'i>) -> Self {
        let before = self.last.clone();
        Self {
            target: self.target,
            last: Some(Rc::new(Step { before, turn })),
        }
    }

    /// Offers `value` at the end of the route.
    pub(super) fn offer(&self, value: Child<'_>) -> Verdict {
        let stop = Rc::new(Stop::default());
        let mut inner = value;
        for step in successors(self.last.as_deref(), |step| step.before.as_deref()) {
            let (turn, stop) = (&step.turn, stop.clone());
            inner = Rc::new(Passage { turn, inner, stop });
        }
        let mut is_read = false;
        let errors = BindError::heard_during(|| is_read = (self.target.0)(Reader(&*inner)));
        Verdict {
            errors,
            is_accepted: is_read || stop.0.get(),
        }
    }

    /// What the type at the end of the route asks for, if it asks.
    pub(super) fn shape(&self) -> Option<Shape> {
        let verdict = self.offer(Rc::new(Draft::Probe));
        let (_, shape) = verdict.readers().next()?;
        Some(shape)
    }

    /// What the struct at the end of the route does with `field`.
    pub(super) fn slot(&self, field: &str) -> Slot {
        let name = Rc::new(Name::new(field));
        Slot {
            shape: self.then(Turn::Entry(name.clone(), None)).shape(),
            field: name.field.get(),
        }
    }

    /// `field`, and as long as that leads to a struct, the first field that the struct requires.
    pub(super) fn first_value_in(&self, field: &'static str) -> Vec<&'static str> {
        let into = |route: &Self, field| route.then(Turn::Entry(Rc::new(Name::new(field)), None));
        let deeper = |(route, _): &(Self, _)| {
            let next = route
                .offer(Rc::new(Draft::Table([].into())))
                .missing_fields()
                .next()?;
            matches!(route.shape(), Some(Shape::Struct(_))).then(|| (into(route, next), next))
        };
        let steps = successors(Some((into(self, field), field)), deeper);
        steps.take(MAX_DEPTH).map(|(_, field)| field).collect()
    }

    /// Whether what asks for a map at the end of the route is really a struct.
    pub(super) fn hides_fields(&self) -> bool {
        let name = Rc::new(Name::new(""));
        self.then(Turn::Entry(name.clone(), None)).shape();
        name.is_identifier.get()
    }
}

impl Verdict {
    /// What each type that met a probe says it expects, and the shape that this suggests.
    pub(super) fn readers(&self) -> impl Iterator<Item = (&str, Shape)> {
        self.errors.iter().filter_map(|error| match error {
            BindError::Mismatch { found, wanted } => match *found {
                Kind::VisibleProbe(shape) => Some((&**wanted, shape)),
                Kind::Probe if wanted.starts_with("internally") => {
                    Some((wanted, Shape::HiddenStruct))
                }
                Kind::Probe => Some((wanted, Shape::Any)),
                _ => None,
            },
            _ => None,
        })
    }

    /// How many errors came before a probe was met. They belong to what stands around it.
    pub(super) fn errors_before_probe(&self) -> usize {
        let met_probe = |error: &BindError| {
            matches!(
                error,
                BindError::Mismatch {
                    found: Kind::Probe | Kind::VisibleProbe(_),
                    ..
                }
            )
        };
        self.errors.iter().position(met_probe).unwrap_or(0)
    }

    /// Whether a probe went to a type that serde does not hide.
    pub(super) fn refused_visibly(&self) -> bool {
        self.errors.iter().any(|error| {
            matches!(
                error,
                BindError::Mismatch {
                    found: Kind::VisibleProbe(_),
                    ..
                }
            )
        })
    }

    pub(super) fn missing_fields(&self) -> impl Iterator<Item = &'static str> {
        self.errors.iter().filter_map(|error| match error {
            BindError::MissingField(field) => Some(*field),
            _ => None,
        })
    }

    /// The variants of an enum that was offered a name which it does not have.
    pub(super) fn variants(&self) -> Option<&'static [&'static str]> {
        self.errors.iter().find_map(|error| match error {
            BindError::UnknownVariant(variants) => Some(*variants),
            _ => None,
        })
    }

    /// The field that was set twice.
    pub(super) fn duplicate(&self) -> Option<&'static str> {
        self.errors.iter().find_map(|error| match error {
            BindError::DuplicateField(field) => Some(*field),
            _ => None,
        })
    }

    /// An untagged enum raises one when no variant fits.
    pub(super) fn has_custom_error(&self) -> bool {
        self.errors
            .iter()
            .any(|error| matches!(error, BindError::Custom(_)))
    }

    /// The errors that refuse a value of this kind.
    pub(super) fn refusals(&self, kind: Kind) -> impl Iterator<Item = &BindError> {
        self.errors.iter().filter(move |error| match error {
            BindError::Mismatch { found, .. } => *found == kind,
            BindError::UnknownVariant(_) => kind == Kind::Text,
            _ => false,
        })
    }
}

/// A list, table or enum with only one turn in it.
struct Passage<'p> {
    turn: &'p Turn<'p>,
    inner: Child<'p>,
    stop: Child<'p>,
}

impl Input for Passage<'_> {
    fn items(&self, _: Option<usize>) -> Outcome<Items<'_>> {
        let Turn::Item(before) = self.turn else {
            return Err(self.refuse(Shape::List));
        };
        Ok(Box::new(
            before
                .iter()
                .chain([&self.inner, &self.stop])
                .map(|item| item.clone() as _),
        ))
    }

    fn entries(&self, table: Table) -> Outcome<Entries<'_>> {
        let Turn::Entry(name, tag) = self.turn else {
            return Err(self.refuse(table.shape()));
        };
        let mut entries = Vec::from_iter(tag.clone());
        entries.push((name.clone(), self.inner.clone()));
        entries.push((self.stop.clone(), self.stop.clone()));
        Ok(Box::new(entries.into_iter()))
    }

    fn variant(&self, variants: &'static [&'static str]) -> Outcome<(String, Child<'_>)> {
        match self.turn {
            Turn::Variant(name) => Ok((name.clone(), self.inner.clone())),
            _ => Err(self.refuse(Shape::Choice(variants))),
        }
    }

    fn has_duration_fields(&self) -> bool {
        true
    }
}

/// Ends a trial once the offer has been taken, before the rest of the type is missed.
#[derive(Default)]
struct Stop(Cell<bool>);

impl Input for Stop {
    fn refuse(&self, shape: Shape) -> BindError {
        self.0.set(true);
        BindError::Shape(shape)
    }
}

/// The name of a field, which notes how it is read.
pub(super) struct Name {
    text: String,
    field: Cell<Option<u64>>,
    is_identifier: Cell<bool>,
}

impl Name {
    pub(super) fn new(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            field: Cell::new(None),
            is_identifier: Cell::new(false),
        }
    }
}

impl Input for Name {
    fn scalar(&self, _: Shape) -> Outcome<&str> {
        Ok(&self.text)
    }

    fn any(&self) -> Outcome<AnyValue<'_>> {
        Ok(AnyValue::Text(self.text.clone()))
    }

    fn names_field(&self, id: u64) {
        // A `Deserialize` that is written by hand may read every name into one type.
        self.field
            .set(Some(id).filter(|_| self.is_identifier.get()));
    }

    fn read_as_identifier(&self) {
        self.is_identifier.set(true);
    }
}
