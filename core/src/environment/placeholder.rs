//! Expands `${key:default}`.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::secrets::{is_secret, shown};
use super::source::{Entry, Found, Value};
use super::{Environment, Lookup};
use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_BYTES, MAX_DEPTH, MAX_EXPANDED_BYTES, too_deep};
use crate::wording::{plain, quoted};

/// Text with its placeholders expanded.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Text {
    pub(crate) text: String,
    /// Whether any of it came from a secret key.
    pub(crate) secret: bool,
}

impl Text {
    pub(crate) fn shown(&self) -> String {
        shown(&self.text, self.secret)
    }
}

/// Expands the values of one read.
pub(super) struct Expander<'e> {
    environment: &'e Environment,
    /// The properties being expanded, outermost first.
    path: Vec<Found<'e>>,
    /// Each property is expanded once, or a few lines could ask for exponential work.
    finished: HashMap<*const Entry, Rc<Text>>,
    written: usize,
    /// The supplier of a dynamic property that was read before it had a value.
    pub(super) awaited: Option<usize>,
}

/// Text, and where each `${` in it is closed.
struct Template<'t> {
    text: &'t str,
    /// The positions of `$` and of its `}`, ordered by the first.
    placeholders: Vec<(usize, usize)>,
}

impl<'t> Template<'t> {
    fn new(text: &'t str) -> Self {
        let mut open = Vec::new();
        let mut placeholders = Vec::new();
        for (at, byte) in text.bytes().enumerate() {
            if byte == b'{' {
                open.push(at);
            } else if byte == b'}'
                && let Some(start) = open.pop()
                && text[..start].ends_with('$')
            {
                placeholders.push((start - 1, at));
            }
        }
        placeholders.sort_unstable();
        Self { text, placeholders }
    }

    fn first_in(&self, range: &Range<usize>) -> Option<(usize, usize)> {
        let next = self.placeholders.partition_point(|p| p.0 < range.start);
        self.placeholders
            .get(next)
            .copied()
            .filter(|p| p.0 < range.end)
    }

    fn is_escaped(&self, at: usize) -> bool {
        self.text[..at].ends_with('\\')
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
    pub(super) fn new(environment: &'e Environment) -> Self {
        Self {
            environment,
            path: Vec::new(),
            finished: HashMap::new(),
            written: 0,
            awaited: None,
        }
    }

    pub(super) fn text(&mut self, text: &str) -> Result<Text, Error> {
        self.whole(text, 0)
    }

    pub(super) fn value(&mut self, found: Found<'e>) -> Result<Text, Error> {
        self.property(found, 0)
    }

    fn whole(&mut self, text: &str, depth: usize) -> Result<Text, Error> {
        let mut out = Text::default();
        if text.contains("${") {
            self.expand(&Template::new(text), 0..text.len(), depth, &mut out)?;
        } else {
            self.write(text, &mut out)?;
        }
        Ok(out)
    }

    fn property(&mut self, found: Found<'e>, depth: usize) -> Result<Text, Error> {
        let key = &found.entry.key;
        let mut text = match (&found.entry.value, found.entry.value.raw()) {
            (Value::Template(template), _) => {
                self.refuse_cycle(found)?;
                self.path.push(found);
                let expanded = self.whole(template, depth);
                self.path.pop();
                expanded?
            }
            (_, Some(literal)) => Text {
                text: literal.to_owned(),
                secret: false,
            },
            (Value::Dynamic(_), None) => {
                self.awaited = Some(found.entry.line);
                return Err(property_error(format!(
                    "property {} is dynamic, and has no value until its bean has started",
                    quoted(key)
                )));
            }
            (_, None) => {
                let message = format!("{} is not valid Unicode", found.origin());
                return Err(property_error(message));
            }
        };
        text.secret |= is_secret(key);
        Ok(text)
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
        if !key.secret {
            self.environment
                .record(|| Lookup::Property(key.text.clone()));
        }
        // A key may itself contain a colon, and then it wins over the reading with a default.
        let is_flat = separator.is_some() && template.first_in(&inside).is_none();
        let whole = is_flat.then(|| self.environment.find(&template.text[inside.clone()]));
        match (
            whole.flatten().or_else(|| self.target(&key.text)),
            separator,
        ) {
            (Some(found), _) => self.insert(found, depth, out),
            (None, Some(colon)) => {
                out.secret |= is_secret(&key.text);
                self.expand(template, colon + 1..inside.end, depth, out)
            }
            (None, None) => {
                let itself = self.environment.find(&key.text);
                itself.map_or(Ok(()), |found| self.refuse_cycle(found))?;
                Err(self.unresolved(&key))
            }
        }
    }

    /// What `${key}` refers to. In `api-key: ${api_key:x}`, and in the shell's `A=${A:-x}`, that
    /// is not the value being defined.
    fn target(&self, key: &str) -> Option<Found<'e>> {
        let is_being_defined = |found: &Found<'_>, holder: &Found<'_>| {
            (found.is_variable() || !found.exact)
                && found.is_beside(holder)
                && found.entry.key == holder.entry.key
                && found.entry.line >= holder.entry.line
        };
        let holder = self.path.last();
        self.environment.find_among(key, |found| {
            !holder.is_some_and(|holder| is_being_defined(found, holder))
        })
    }

    fn insert(&mut self, found: Found<'e>, depth: usize, out: &mut Text) -> Result<(), Error> {
        let value = match self.finished.get(&std::ptr::from_ref(found.entry)) {
            Some(value) => Rc::clone(value),
            None => {
                let value = Rc::new(self.property(found, depth)?);
                self.finished.insert(found.entry, Rc::clone(&value));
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

    fn refuse_cycle(&self, found: Found<'e>) -> Result<(), Error> {
        let same = |step: &Found<'_>| std::ptr::eq(step.entry, found.entry);
        let Some(start) = self.path.iter().position(same) else {
            return Ok(());
        };
        let circle = self.path[start..].iter().chain([&found]);
        let keys: Vec<_> = circle.map(|step| plain(&step.entry.key)).collect();
        let mut message = format!("placeholders form a cycle: {}", keys.join(" -> "));
        for step in &self.path[start..] {
            message += &format!("\n  {}", describe(step));
        }
        Err(property_error(message))
    }

    fn unresolved(&self, key: &Text) -> Error {
        let absence = if key.secret {
            "a key made from a secret is not set".to_owned()
        } else {
            self.environment.absence(&key.text)
        };
        let Some(holder) = self.path.last() else {
            return property_error(absence);
        };
        let name = if key.secret { "…" } else { &key.text };
        let mut message = format!("{} refers to ${{{}}}", describe(holder), plain(name));
        if self.path.len() > 1 {
            message += &format!(", on behalf of {}", self.subject());
        }
        property_error(format!("{message}\n  {absence}"))
    }

    fn subject(&self) -> String {
        self.path.first().map_or("the text".to_owned(), describe)
    }
}

fn describe(found: &Found<'_>) -> String {
    format!("property {} ({})", quoted(&found.entry.key), found.origin())
}

pub(super) fn property_error(message: String) -> Error {
    Error::new(ErrorKind::Property, message)
}
