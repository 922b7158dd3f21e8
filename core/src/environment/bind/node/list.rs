//! Sorts the keys below a node into the items of a list.

use super::Node;
use crate::environment::bind::error::Outcome;
use crate::environment::bind::shape::Shape;
use crate::environment::cursor::{Cursor, leaves};
use crate::environment::properties::property_error;
use crate::environment::secrets::{Text, has_password, shown};
use crate::sort::sort_by_key;

type Nodes<'n, 'e> = Box<dyn Iterator<Item = Node<'e>> + 'n>;

impl<'e> Node<'e> {
    /// The items of a list, all from the highest source that has one, or has text with commas.
    pub(crate) fn items(&self) -> Outcome<Nodes<'_, 'e>> {
        self.open(Shape::List)?;
        let mut layers = self.layers();
        match layers.find(|layer| layer.iter().any(|&it| Shape::List.reads(it))) {
            Some(layer) if !layer.iter().any(Cursor::is_scalar) => self.indexed_items(layer),
            _ if self.is_absent() => self.indexed_items(&[]),
            _ => self.comma_separated_items(),
        }
    }

    fn indexed_items(&self, layer: &[Cursor<'e>]) -> Outcome<Nodes<'_, 'e>> {
        let mut indexed = Vec::new();
        for cursor in layer {
            indexed.extend(cursor.below().filter_map(Cursor::index));
        }
        sort_by_key(&mut indexed, |item| item.0);
        let mut items: Vec<Vec<Cursor<'e>>> = Vec::new();
        for (index, cursor) in indexed {
            if index == items.len() {
                items.push(Vec::new());
            }
            let Some(item) = items.get_mut(index) else {
                return Err(property_error(format!(
                    "the list {} has no item {}, but {} comes after it\n  \
                     hint: a list is taken whole from the highest source that sets any of it",
                    shown(&self.path, false),
                    items.len(),
                    leaves(&[cursor])[0].describe(),
                ))
                .into());
            };
            item.push(cursor);
        }
        let items = items.into_iter().enumerate();
        Ok(Box::new(items.map(|(index, cursors)| {
            self.child(&format!("[{index}]"), cursors)
        })))
    }

    /// One at a time, since a node is far larger than the comma that asks for it.
    fn comma_separated_items(&self) -> Outcome<Nodes<'_, 'e>> {
        let Text { text, secret } = self.text()?;
        // A comma may cut a URL's password, and neither half would look like one.
        let secret = *secret || text.contains(',') && has_password(text);
        let whole = Vec::from_iter(self.scalar());
        let pieces = text.split(',').filter(|_| !text.is_empty()).enumerate();
        Ok(Box::new(pieces.map(move |(index, piece)| {
            let text = piece.trim().to_owned();
            let mut item = self.child(&format!("[{index}]"), whole.clone());
            item.is_piece = true;
            item.holding(Text { text, secret })
        })))
    }
}
