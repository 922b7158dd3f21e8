//! Sorts the keys below a node into the fields of a struct.

use std::mem;

use crate::environment::bind::shape::{Shape, goes_on_with};
use crate::environment::cursor::Cursor;
use crate::sort::sort_by_key;

/// Which keys set which field.
pub(in crate::environment::bind) struct Assignment<'k, 'e> {
    keys: &'k [Cursor<'e>],
    /// For each field, the position of each of its keys and the cursor after the field's name.
    by_field: Vec<Vec<(usize, Cursor<'e>)>>,
}

/// Of the names that a key spells, the one with the least distance is meant: the longest, and
/// then the one that it spells letter for letter.
pub(super) fn distance(key: Cursor<'_>, name: &str, after: Cursor<'_>) -> (usize, bool) {
    let spelling = key.rest.unwrap_or_default().trim_start_matches('.');
    (after.rest.map_or(0, str::len), !spelling.starts_with(name))
}

impl<'k, 'e> Assignment<'k, 'e> {
    /// `shape_of` a field is asked only for a variable, which could mean several things.
    pub(crate) fn new(
        keys: &'k [Cursor<'e>],
        fields: &[&str],
        shape_of: &dyn Fn(usize) -> Shape,
    ) -> Self {
        let mut by_field = vec![Vec::new(); fields.len()];
        let (mut matches, mut deeper) = (Vec::new(), Vec::new());
        for (position, &key) in keys.iter().enumerate() {
            for (field, name) in fields.iter().enumerate() {
                match key.descend(name) {
                    Some(after) => matches.push((field, after)),
                    // A field that is renamed to `a.b` is also set by `a: {b: 1}`.
                    None if name.contains('.') => key.search(name, true, &mut deeper),
                    None => continue,
                }
                by_field[field].extend(deeper.drain(..).map(|after| (position, after)));
            }
            sort_by_key(&mut matches, |&(field, after)| {
                distance(key, fields[field], after)
            });
            matches.dedup_by_key(|(_, after)| after.rest.map(str::len));
            if key.is_variable() {
                // `LABELS_ENABLED` is meant for `labels_enabled`, if there is one, and not `labels`.
                matches.retain(|&(field, after)| shape_of(field).is_meant_by(after));
                sort_by_key(&mut matches, |&(at, after)| !shape_of(at).reads(after));
                matches.truncate(1);
            }
            for (field, after) in matches.drain(..) {
                by_field[field].push((position, after));
            }
        }
        Self { keys, by_field }
    }

    /// What sets `field`, from the highest source down.
    pub(crate) fn of(&self, field: usize) -> Vec<Cursor<'e>> {
        self.by_field[field].iter().map(|it| it.1).collect()
    }

    /// The keys that set no field.
    pub(crate) fn others(&self) -> Vec<Cursor<'e>> {
        let mut is_taken = vec![false; self.keys.len()];
        for &(position, _) in self.by_field.iter().flatten() {
            is_taken[position] = true;
        }
        let keys = self.keys.iter().zip(is_taken);
        keys.filter(|it| !it.1).map(|it| *it.0).collect()
    }

    /// Takes from each field the longer keys that it has no use for, as `topic` has none for
    /// `topic.name`, and gives them.
    pub(crate) fn release_unread(&mut self, shape_of: &dyn Fn(usize) -> Shape) -> Vec<Cursor<'e>> {
        let mut released = Vec::new();
        for (field, members) in self.by_field.iter_mut().enumerate() {
            let mut values = members.clone();
            values.retain(|(_, it)| it.is_scalar() && !it.is_blank());
            members.retain(|&(position, key)| {
                let is_read = match shape_of(field) {
                    _ if key.rest.is_none() || key.is_variable() => true,
                    Shape::Struct(fields) => goes_on_with(key, fields),
                    Shape::Any => !values.iter().any(|(_, value)| value.is_beside(&key)),
                    shape => shape.reads(key),
                };
                released.extend((!is_read).then_some(self.keys[position]));
                is_read
            });
        }
        released
    }

    /// Puts the keys of a field and its aliases under one name, so that the higher source wins.
    /// If one source uses two of the names, serde refuses them. `identity` tells fields apart.
    pub(crate) fn merge_aliases(
        &mut self,
        identity: &dyn Fn(usize, &[Cursor<'e>]) -> Option<String>,
    ) {
        let mut highest = self.by_field.iter().filter_map(|members| members.first());
        let first = highest.next();
        if highest.all(|it| first.is_some_and(|first| first.1.is_beside(&it.1))) {
            return;
        }
        let mut seen: Vec<(String, usize, Cursor<'e>)> = Vec::new();
        for field in 0..self.by_field.len() {
            let cursors = self.of(field);
            let Some(&highest) = cursors.first() else {
                continue;
            };
            let Some(identity) = identity(field, &cursors) else {
                continue;
            };
            let mut same = seen.iter().filter(|it| it.0 == identity);
            match same.find(|it| !it.2.is_beside(&highest)) {
                Some(&(_, first, _)) => {
                    let mut members = mem::take(&mut self.by_field[field]);
                    self.by_field[first].append(&mut members);
                    sort_by_key(&mut self.by_field[first], |member| member.0);
                }
                None => seen.push((identity, field, highest)),
            }
        }
    }
}
