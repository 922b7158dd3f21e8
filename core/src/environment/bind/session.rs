//! What one binding has read so far.

use std::cell::RefCell;
use std::collections::HashSet;

use crate::environment::placeholder::Expander;
use crate::environment::properties::Properties;
use crate::environment::secrets::Text;
use crate::environment::tree::EntryId;
use crate::error::Error;

/// What a binding took from the environment.
#[derive(Default)]
pub(crate) struct Reads {
    /// Each key with its value. A struct, list or map has `None`.
    pub(crate) values: Vec<(String, Option<Text>)>,
    /// The supplier of a dynamic property that was needed and has no value yet.
    pub(crate) awaited: Option<usize>,
    /// Those of all dynamic properties that were looked at, also through placeholders.
    pub(crate) suppliers: Vec<usize>,
}

pub(super) struct Session<'e> {
    pub(super) properties: &'e Properties,
    pub(super) reads: RefCell<Reads>,
    /// The entries that the type has a use for. It is present when only those are sought, and
    /// then reading goes on past any error.
    pub(super) claims: Option<RefCell<HashSet<EntryId>>>,
    /// One for all values, so that the limit on work holds for the whole binding.
    pub(super) expander: RefCell<Expander<'e>>,
}

impl<'e> Session<'e> {
    pub(super) fn new(properties: &'e Properties) -> Self {
        Self {
            properties,
            reads: RefCell::default(),
            claims: None,
            expander: Expander::new(properties).into(),
        }
    }

    pub(super) fn note(&self, key: &str, text: Option<&Text>) {
        let values = &mut self.reads.borrow_mut().values;
        values.push((key.to_owned(), text.cloned()));
    }

    /// Looks at values without counting them as claimed, or as awaited.
    pub(super) fn quietly<T>(&self, look: &dyn Fn() -> T) -> T {
        let awaited = self.reads.borrow().awaited;
        let claims = self.claims.as_ref().map(|kept| (kept, kept.take()));
        let outcome = look();
        if let Some((claims, before)) = claims {
            claims.replace(before);
        }
        self.reads.borrow_mut().awaited = awaited;
        outcome
    }

    pub(super) fn expand(
        &self,
        expand: &dyn Fn(&mut Expander<'e>) -> Result<Text, Error>,
    ) -> Result<Text, Error> {
        let mut expander = self.expander.borrow_mut();
        let text = expand(&mut expander);
        let mut reads = self.reads.borrow_mut();
        reads.suppliers.append(&mut expander.suppliers);
        reads.awaited = expander.awaited.take().or(reads.awaited);
        text
    }
}
