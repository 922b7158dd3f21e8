//! Offers a draft to one place within a type, apart from the real reading.
//!
//! A trial reads the whole type once more, from a draft that holds only the way to that place.
//! Its cost does not grow with the number of properties.

use std::rc::Rc;

use crate::environment::bind::deserializer::{InputDeserializer, Target};
use crate::environment::bind::draft::{Draft, Pair};
use crate::environment::bind::error::Complaint;

/// The way from the type that is bound to a place within it.
#[derive(Clone)]
pub(super) struct Route {
    target: Target,
    steps: Vec<Rc<Step>>,
}

/// One level of a route, with whatever the type must be given to go that way.
pub(super) enum Step {
    /// The value under a name. Before it come the tags that decide its type, and after it the
    /// fields without which a struct would not go on to the parts that it flattens.
    Entry(Vec<Pair>, Draft, Vec<Pair>),
    /// An item, after those of a tuple that come before it.
    Item(Vec<Draft>),
    Variant(Draft),
}

/// Where a trial puts a *stop*: a probe that follows the value, under the same name or as the next
/// item. A type that complains of the stop has taken the value, and reads no further.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stops {
    Nowhere,
    Innermost,
    Everywhere,
}

impl Route {
    pub(super) fn new(target: Target) -> Self {
        let steps = Vec::new();
        Self { target, steps }
    }

    pub(super) fn then(&self, step: Step) -> Self {
        let mut longer = self.clone();
        longer.steps.push(Rc::new(step));
        longer
    }

    /// Whether the whole type was read, and all complaints on the way, also those that an
    /// untagged enum or a fallback has passed over.
    pub(super) fn run(&self, mut draft: Draft, stops: Stops) -> (bool, Vec<Complaint>) {
        let mut has_stop = stops != Stops::Nowhere;
        for step in self.steps.iter().rev() {
            draft = step.around(draft, has_stop);
            has_stop &= stops == Stops::Everywhere || matches!(**step, Step::Variant(_));
        }
        Complaint::heard_during(&|| (self.target.0)(InputDeserializer(&draft)))
    }

    pub(super) fn is_of_stop(&self, complaint: &Complaint) -> bool {
        let is_one_too_many = |length| {
            let mut steps = self.steps.iter();
            steps.any(|it| matches!(&**it, Step::Item(before) if before.len() + 2 == length))
        };
        match *complaint {
            _ if self.steps.iter().all(|it| matches!(**it, Step::Variant(_))) => false,
            Complaint::DuplicateField(_) => true,
            Complaint::WrongLength(length, _) => is_one_too_many(length),
            _ => complaint.is_of_probe(),
        }
    }
}

impl Step {
    fn around(&self, value: Draft, has_stop: bool) -> Draft {
        match self {
            Self::Entry(before, name, after) => {
                let entries = [(name.clone(), value), (name.clone(), Draft::PROBE)];
                let entries = &entries[..=usize::from(has_stop)];
                Draft::Table([before, entries, after].concat().into())
            }
            Self::Item(before) => {
                let items = &[value, Draft::PROBE][..=usize::from(has_stop)];
                Draft::List([before, items].concat().into())
            }
            Self::Variant(name) => Draft::table(&[(name.clone(), value)]),
        }
    }
}
