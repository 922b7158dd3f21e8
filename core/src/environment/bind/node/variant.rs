//! Finds the variant of an enum that the keys at a node choose.

use super::{Form, Node};
use crate::environment::bind::error::{BindError, Complaint, Outcome};
use crate::environment::bind::shape::{Names, Shape};
use crate::environment::cursor::{Cursor, leaves};
use crate::environment::key;
use crate::environment::properties::property_error;
use crate::environment::secrets::shown;
use crate::wording::plain;

impl<'e> Node<'e> {
    /// The variant that the highest source chooses, and its content. A source chooses one by a
    /// value, by a key below, or by a YAML tag.
    pub(crate) fn variant(&self, variants: Names) -> Outcome<(String, Self)> {
        self.check_depth()?;
        let mut keys = Vec::new();
        for &cursor in &self.cursors {
            match cursor.is_scalar() || cursor.tag().is_some() {
                true => keys.push(cursor),
                false => keys.extend(cursor.below()),
            }
        }
        let choice_of = |key: Cursor<'e>| choice_of(key, variants);
        let is_named = self.scalar().is_some_and(|scalar| {
            let mut above = keys.iter().take_while(|it| !it.is_beside(&scalar));
            above.all(|&it| it.is_ambient() && choice_of(it).is_none())
        });
        let chosen = keys.iter().find_map(|&key| Some((key, choice_of(key)?.0)));
        let is_overruled = |by: &Cursor<'_>| {
            let is_beside_name = self.scalar().is_some_and(|it| it.is_beside(by));
            self.form() == Form::Scalar || is_named && (by.is_ambient() || !is_beside_name)
        };
        let Some((first, name)) = chosen.filter(|(by, _)| self.is_tagged() || !is_overruled(by))
        else {
            if is_named || self.text.get().is_some() || self.cursors.is_empty() {
                // An unknown name is still offered, for `#[serde(other)]`.
                let name = relaxed(self.text()?.text.trim(), variants);
                return Ok((name.to_owned(), self.child(name, Vec::new())));
            }
            return Err(match self.cursors.iter().all(Cursor::is_ambient) {
                true => Shape::Scalar.into(),
                false => BindError::Bare(Complaint::UnknownVariant(variants)),
            });
        };
        let is_tagged = first.tag().is_some();
        let mut content = Vec::new();
        for &key in &keys {
            match choice_of(key) {
                Some((chosen, cursor)) if chosen == name => content.push(cursor),
                Some((rival, _)) if key.is_beside(&first) => {
                    return Err(self.two_variants([(first, name), (key, rival)]));
                }
                // Above `when: !Every {secs: 5}`, a variable sets `when.secs`.
                None if is_tagged && !key.is_scalar() => content.push(key),
                None if key.is_beside(&keys[0]) && !key.is_beside(&first) && !key.is_ambient() => {
                    return Err(BindError::Bare(Complaint::UnknownVariant(variants)));
                }
                _ => {}
            }
        }
        self.session.note(&key::child(&self.path, name), None);
        Ok(match is_tagged {
            true => (name.to_owned(), self.with_only(&content)),
            false => (name.to_owned(), self.child(name, content)),
        })
    }

    fn two_variants(&self, choices: [(Cursor<'_>, &str); 2]) -> BindError {
        let [first, second] = choices
            .map(|(key, name)| format!("{} chooses {}", leaves(&[key])[0].describe(), plain(name)));
        let key = shown(&self.path, false);
        let message =
            format!("property {key} is one of several variants, but {first} and {second}");
        property_error(message).into()
    }
}

/// The variant that `key` chooses, and the cursor at its content.
fn choice_of<'e>(key: Cursor<'e>, variants: &[&'e str]) -> Option<(&'e str, Cursor<'e>)> {
    if let Some(tag) = key.tag() {
        return Some((relaxed(tag, variants), key.without_tag()));
    }
    let follow = |&name| Some((name, key.descend(name)?));
    let matches = variants.iter().filter_map(follow);
    matches.min_by_key(|&(name, content)| super::fields::distance(key, name, content))
}

/// The one of `names` that `text` spells, or else `text`.
pub(in crate::environment::bind) fn relaxed<'t>(text: &'t str, names: &[&'t str]) -> &'t str {
    if names.is_empty() || names.contains(&text) {
        return text;
    }
    let squashed = key::squashed(text);
    let alike = names.iter().find(|name| key::squashed(name) == squashed);
    alike.unwrap_or(&text)
}
