//! Expands `${key:default}`.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::cursor::Cursor;
use super::properties::{Lookup, Properties, property_error};
use super::secrets::{Text, is_secret, passwords_in_value, shown};
use super::tree::{EntryId, Value};
use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_BYTES, MAX_DEPTH, MAX_EXPANDED_BYTES, too_deep};
use crate::sort::sort;
use crate::wording::plain;

/// The search for a near match reads every key, so one read must not do it for every value.
const MAX_SUGGESTIONS: usize = 8;

/// Expands the values of one read.
pub(super) struct Expander<'e> {
    properties: &'e Properties,
    /// The properties being expanded, outermost first.
    path: Vec<Cursor<'e>>,
    /// Each property is expanded once, or a few lines could ask for exponential work.
    finished: HashMap<EntryId, Rc<Text>>,
    written: usize,
    unresolved: usize,
    /// The supplier of a dynamic property that was read before it had a value.
    pub(super) awaited: Option<usize>,
    /// Those of all dynamic properties that were read.
    pub(super) suppliers: Vec<usize>,
    /// Whether a default was written as a shell's, `${A:-b}`, and so starts with `-`.
    pub(super) used_dashed_default: bool,
}

/// Text, and where each `${` in it is closed.
struct Template<'t> {
    text: &'t str,
    /// The offsets of the backslashes that escape nothing.
    backslashes: &'t [usize],
    /// The positions of `$` and of its `}`, ordered by the first.
    placeholders: Vec<(usize, usize)>,
}

impl<'t> Template<'t> {
    fn new(text: &'t str, backslashes: &'t [usize]) -> Self {
        let mut open = Vec::new();
        let mut placeholders = Vec::new();
        let first = text.find("${").unwrap_or(text.len());
        for (at, byte) in text.bytes().enumerate().skip(first) {
            if byte == b'{' {
                open.push(at);
            } else if byte == b'}'
                && let Some(start) = open.pop()
                && text[..start].ends_with('$')
            {
                placeholders.push((start - 1, at));
            }
        }
        sort(&mut placeholders);
        Self {
            text,
            backslashes,
            placeholders,
        }
    }

    fn first_in(&self, range: &Range<usize>) -> Option<(usize, usize)> {
        let next = self.placeholders.partition_point(|p| p.0 < range.start);
        let next = self.placeholders.get(next)?;
        (next.0 < range.end).then_some(*next)
    }

    fn is_escaped(&self, at: usize) -> bool {
        self.text[..at].ends_with('\\') && self.backslashes.binary_search(&(at - 1)).is_err()
    }

    /// The `:` that starts the default: the first that is neither escaped nor further inside.
    fn separator(&self, mut range: Range<usize>) -> Option<usize> {
        loop {
            let inner = self.first_in(&range);
            let plain_end = inner.map_or(range.end, |(start, _)| start);
            let colons = self.text[range.start..plain_end].match_indices(':');
            let mut colons = colons.map(|(offset, _)| range.start + offset);
            if let Some(colon) = colons.find(|&at| !self.is_escaped(at)) {
                return Some(colon);
            }
            let (start, end) = inner?;
            range.start = if self.is_escaped(start) {
                start + 2
            } else {
                end + 1
            };
        }
    }
}

impl<'e> Expander<'e> {
    pub(super) fn new(properties: &'e Properties) -> Self {
        Self {
            properties,
            path: Vec::new(),
            finished: HashMap::new(),
            written: 0,
            unresolved: 0,
            awaited: None,
            suppliers: Vec::new(),
            used_dashed_default: false,
        }
    }

    pub(super) fn text(&mut self, text: &str) -> Result<Text, Error> {
        self.whole(text, &[], 0)
    }

    pub(super) fn value(&mut self, found: Cursor<'e>) -> Result<Text, Error> {
        self.property(found, 0)
    }

    /// The keys of all placeholders in `text`, also of those in a default that does not apply.
    #[cfg(feature = "checks")]
    pub(super) fn keys_in(&mut self, text: &str) -> Vec<String> {
        let template = Template::new(text, &[]);
        let key_of = |&(start, end): &(usize, usize)| {
            let key_end = template.separator(start + 2..end).unwrap_or(end);
            let mut key = Text::default();
            self.expand(&template, start + 2..key_end, 0, &mut key)
                .ok()?;
            Some(key.text.replace("\\:", ":"))
        };
        template.placeholders.iter().filter_map(key_of).collect()
    }

    fn whole(&mut self, text: &str, backslashes: &[usize], depth: usize) -> Result<Text, Error> {
        let mut out = Text::default();
        let template = Template::new(text, backslashes);
        self.expand(&template, 0..text.len(), depth, &mut out)?;
        Ok(out)
    }

    fn property(&mut self, found: Cursor<'e>, depth: usize) -> Result<Text, Error> {
        let key = &found.entry.key;
        // `!Env HOME` must not pass for the text `HOME`. The tag may be a part of a password.
        if found.tag().is_some() {
            return Err(property_error(format!(
                "property {} has a YAML tag, which only an enum can read\n  \
                 hint: put a value that starts with `!` in quotes",
                found.describe()
            )));
        }
        if let Value::Dynamic { supplier, .. } = found.entry.value {
            self.suppliers.push(supplier);
        }
        let (text, secret) = match (&found.entry.value, found.entry.value.raw()) {
            (Value::Template(template, backslashes), _) => {
                self.refuse_cycle(found)?;
                self.path.push(found);
                let expanded = self.whole(template, backslashes, depth);
                self.path.pop();
                expanded.map(|it| (it.text, it.secret))?
            }
            (_, Some(literal)) => (literal.to_owned(), false),
            (Value::Dynamic { supplier, .. }, None) => {
                self.awaited = Some(*supplier);
                return Err(property_error(format!(
                    "property {} is dynamic, and has no value until its bean has started",
                    shown(key, false)
                )));
            }
            (_, None) => {
                let message = format!("{} is not valid Unicode", found.origin());
                return Err(property_error(message));
            }
        };
        let secret = secret || found.is_secret();
        Ok(Text { text, secret })
    }

    fn expand(
        &mut self,
        template: &Template<'_>,
        mut range: Range<usize>,
        depth: usize,
        out: &mut Text,
    ) -> Result<(), Error> {
        while let Some((start, end)) = template.first_in(&range) {
            if start > range.start && template.is_escaped(start) {
                self.write(&template.text[range.start..start - 1], out)?;
                self.write("${", out)?;
                range.start = start + 2;
            } else {
                self.write(&template.text[range.start..start], out)?;
                self.placeholder(template, start + 2..end, depth + 1, out)?;
                range.start = end + 1;
            }
        }
        self.write(&template.text[range], out)
    }

    fn placeholder(
        &mut self,
        template: &Template<'_>,
        inside: Range<usize>,
        depth: usize,
        out: &mut Text,
    ) -> Result<(), Error> {
        if depth > MAX_DEPTH {
            return Err(too_deep(format!("placeholders in {} nest", self.subject())));
        }
        let separator = template.separator(inside.clone());
        let mut key = Text::default();
        let key_range = inside.start..separator.unwrap_or(inside.end);
        self.expand(template, key_range, depth, &mut key)?;
        key.text = key.text.replace("\\:", ":");
        // A key may itself contain a colon, and then it wins over the reading with a default.
        let is_flat = separator.is_some() && template.first_in(&inside).is_none();
        let whole = is_flat.then(|| self.properties.find(&template.text[inside.clone()]));
        let target = whole.flatten().or_else(|| self.target(&key.text));
        let is_unresolved = target.is_none() && separator.is_none() && !is_secret(&key.text);
        key.secret |= is_unresolved && self.is_in_password(template.text, &inside);
        if !key.secret {
            let lookup = || Lookup::Property(key.text.clone());
            self.properties.record(lookup);
        }
        match (target, separator) {
            (Some(found), _) => self.insert(found, depth, out),
            (None, Some(colon)) => {
                let start = out.text.len();
                self.used_dashed_default |= template.text[colon..].starts_with(":-");
                self.expand(template, colon + 1..inside.end, depth, out)?;
                if is_secret(&key.text) {
                    out.secret = true;
                    self.properties.add_secret_default(&out.text[start..]);
                }
                Ok(())
            }
            (None, None) => {
                let itself = self.properties.find(&key.text);
                itself.map_or(Ok(()), |found| self.refuse_cycle(found))?;
                Err(self.unresolved(&key))
            }
        }
    }

    /// Whether the placeholder around `inside` is only a part of a password, as in `ab${cd}ef`.
    /// Then it is likely none, and its key is a part of the secret.
    fn is_in_password(&self, text: &str, inside: &Range<usize>) -> bool {
        let mut passwords = passwords_in_value(text);
        if self.path.iter().any(Cursor::is_secret) {
            passwords.push(0..text.len());
        }
        let whole = inside.start - 2..inside.end + 1;
        passwords.retain(|it| it.contains(&whole.start) && *it != whole);
        !passwords.is_empty()
    }

    /// What `${key}` refers to. In `api-key: ${api_key:x}`, and in the shell's `A=${A:-x}`, that
    /// is not the value being defined.
    fn target(&self, key: &str) -> Option<Cursor<'e>> {
        let Some(holder) = self.path.last() else {
            return self.properties.find(key);
        };
        let is_not_above =
            |found: &Cursor<'_>| found.is_beside(holder) && found.entry.line >= holder.entry.line;
        let is_being_defined = |found: &Cursor<'_>| {
            (found.is_variable() || !found.exact)
                && found.entry.key == holder.entry.key
                && is_not_above(found)
        };
        let found = self.properties.find_among(key, &|f| !is_being_defined(f))?;
        if found.is_variable() && is_not_above(&found) {
            // A line of a `.env` file sees a name as it was then, even if it is set again below.
            let is_above = |found: &Cursor<'_>| found.is_beside(holder) && !is_not_above(found);
            return self.properties.find_among(key, &is_above).or(Some(found));
        }
        Some(found)
    }

    fn insert(&mut self, found: Cursor<'e>, depth: usize, out: &mut Text) -> Result<(), Error> {
        let value = match self.finished.get(&found.entry.id()) {
            Some(value) => Rc::clone(value),
            None => {
                let value = Rc::new(self.property(found, depth)?);
                self.finished.insert(found.entry.id(), Rc::clone(&value));
                value
            }
        };
        out.secret |= value.secret;
        self.write(&value.text, out)
    }

    fn write(&mut self, text: &str, out: &mut Text) -> Result<(), Error> {
        self.written += text.len();
        let limit = if out.text.len() + text.len() > MAX_BYTES {
            "16 MiB for one value"
        } else if self.written > MAX_EXPANDED_BYTES {
            "128 MiB for all that is read at once"
        } else {
            out.text.push_str(text);
            return Ok(());
        };
        let message = format!("{} expands past the limit of {limit}", self.subject());
        Err(Error::new(ErrorKind::Limit, message))
    }

    fn refuse_cycle(&self, found: Cursor<'e>) -> Result<(), Error> {
        let same = |step: &Cursor<'_>| step.is(&found);
        let Some(start) = self.path.iter().position(same) else {
            return Ok(());
        };
        let circle = self.path[start..].iter().chain([&found]);
        let keys: Vec<_> = circle.map(|step| plain(&step.safe_label())).collect();
        let mut message = format!("placeholders form a cycle: {}", keys.join(" -> "));
        for step in &self.path[start..] {
            message += &format!("\n  property {}", step.describe());
        }
        Err(property_error(message))
    }

    fn unresolved(&mut self, key: &Text) -> Error {
        self.unresolved += 1;
        let absence = if key.secret {
            "a key made from a secret is not set".to_owned()
        } else if self.unresolved > MAX_SUGGESTIONS {
            format!("property {} is not set", shown(&key.text, false))
        } else {
            self.properties.absence(&key.text)
        };
        let Some(holder) = self.path.last() else {
            return property_error(absence);
        };
        let name = if key.secret { "…" } else { &key.text };
        let (holder, name) = (holder.describe(), plain(name));
        let mut message = format!("property {holder} refers to ${{{name}}}");
        if self.path.len() > 1 {
            message += &format!(", on behalf of {}", self.subject());
        }
        property_error(format!("{message}\n  {absence}"))
    }

    fn subject(&self) -> String {
        let property = |it: &Cursor<'_>| format!("property {}", it.describe());
        self.path.first().map_or("the text".to_owned(), property)
    }
}
