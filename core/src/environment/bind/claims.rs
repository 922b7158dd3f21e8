//! Finds the entries that a type has a use for, without making a value of it.
//!
//! A binding would not do: it stops at the first key that is missing, and it passes over what a
//! higher source overrides.

use std::cell::RefCell;
use std::collections::HashSet;

use super::deserializer::Target;
use super::drafting::Drafter;
use super::node::Node;
use super::schema::Schema;
use super::session::Session;
use crate::environment::cursor::{Cursor, leaves};
use crate::environment::properties::Properties;
use crate::environment::tree::EntryId;

/// The entries that `target` would read at `key`, and the keys that it asks for, set or not.
pub(in crate::environment) fn claims(
    properties: &Properties,
    key: &str,
    target: Target,
) -> (HashSet<EntryId>, Vec<String>) {
    let mut session = Session::new(properties);
    session.claims = Some(RefCell::default());
    let claimed = session.claims.as_ref().expect("it was just set");
    let root = Node::new(&session, key.to_owned(), properties.at(key));
    let schema = Schema::of(target);
    session.note(key, None);
    drop(Drafter::default().value(&root, &schema));
    // Each lower source is read as it would be if it were the highest.
    let mut start = 0;
    for layer in root.layers() {
        let is_claimed = |it: &Cursor<'_>| claimed.borrow().contains(&it.entry.id());
        if start > 0 && !leaves(layer).iter().all(is_claimed) {
            drop(Drafter::default().value(&root.with_only(&root.cursors[start..]), &schema));
        }
        start += layer.len();
    }
    let keys = session.reads.take().values.into_iter().map(|(key, _)| key);
    (claimed.take(), keys.collect())
}
