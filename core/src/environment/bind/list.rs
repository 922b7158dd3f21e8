//! Sorts the keys below a node into the items of a list.

use super::error::BindError;
use super::input::Outcome;
use super::node::Node;
use super::shape::Shape;
use crate::environment::placeholder::Text;
use crate::environment::properties::property_error;
use crate::environment::secrets::has_url_password;
use crate::environment::source::Found;
use crate::sort::sort_by_key;
use crate::wording::quoted;

impl<'s, 'e> Node<'s, 'e> {
    /// The items of a list, all from the highest source that has any.
    pub(super) fn items(&self) -> Outcome<Box<dyn Iterator<Item = Self> + '_>> {
        self.enter(Shape::List)?;
        let is_item = |found: &Found<'_>| found.index().is_some();
        let highest = self.entries.iter().copied().find(is_item);
        let own = self.entries.iter().position(Found::is_leaf);
        let outranks = |at: usize, item: &Found<'_>| {
            self.entries[at].is_beside(item) || !self.entries[..at].iter().any(is_item)
        };
        match highest {
            Some(item) if !own.is_some_and(|at| outranks(at, &item)) => {
                Ok(Box::new(self.indexed_items(item)?.into_iter()))
            }
            _ if self.is_absent() => Ok(Box::new(std::iter::empty())),
            _ => Ok(Box::new(self.comma_separated_items()?)),
        }
    }

    /// Whether the keys below are a list's, for a type that does not say.
    pub(super) fn has_items(&self) -> bool {
        let is_first_item = |found: Found<'_>| {
            matches!(found.index(), Some((0, _))) && found.marked_name().is_none()
        };
        let highest = self.below().next();
        let mut beside = self
            .below()
            .filter(|it| highest.is_some_and(|h| h.is_beside(it)));
        beside.any(is_first_item)
    }

    fn indexed_items(&self, first: Found<'e>) -> Result<Vec<Self>, BindError> {
        let beside = self.below().filter(|found| found.is_beside(&first));
        let mut indexed: Vec<_> = beside.filter_map(Found::index).collect();
        sort_by_key(&mut indexed, |item| item.0);
        let mut items = Vec::new();
        for item in indexed.chunk_by(|a, b| a.0 == b.0) {
            let (index, entries) = (
                item[0].0,
                Vec::from_iter(item.iter().map(|&(_, found)| found)),
            );
            if index != items.len() {
                let (found, missing) = (entries[0], items.len());
                return Err(property_error(format!(
                    "the list {} has no item {missing}, but {} ({}) comes after it\n  \
                     hint: a list is taken whole from the highest source that sets any of it",
                    quoted(&self.path),
                    quoted(found.entry.name()),
                    found.origin(),
                ))
                .into());
            }
            items.push(self.child(&format!("[{index}]"), entries));
        }
        Ok(items)
    }

    /// One at a time, since a node is far larger than the comma that asks for it.
    fn comma_separated_items(&self) -> Result<impl Iterator<Item = Self>, BindError> {
        let Text { text, secret } = self.text()?;
        // A comma may cut a URL's password, and neither half would look like one.
        let secret = *secret || text.contains(',') && has_url_password(text);
        let whole = Vec::from_iter(self.own());
        let pieces = text.split(',').filter(|_| !text.is_empty()).enumerate();
        let item = move |(index, piece): (usize, &str)| {
            let text = piece.trim().to_owned();
            let mut item = self.child(&format!("[{index}]"), whole.clone());
            item.is_piece = true;
            item.holding(Text { text, secret })
        };
        Ok(pieces.map(item))
    }
}
