//! YAML, read from the parser's events so that scalars stay as they were typed.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use yaml_rust2::parser::{Event, Parser, Tag};
use yaml_rust2::scanner::{ScanError, TScalarStyle};

use super::error::ParseError;
use super::nested::{MAX_VALUES, document, scalar, too_deep, too_many, twice};
use crate::environment::scalar::float;
use crate::environment::tree::{Entry, TOO_LARGE, ValueType};
use crate::error::ErrorKind;
use crate::limits::{MAX_DEPTH, MAX_EXPANDED_BYTES};

/// The parser's complaints about layouts that Spring accepts, all of which spaces at that place
/// would settle: a tab after a colon, and the lines of a `[…]` indented as in JSON.
const WANTS_SPACES: [&str; 3] = [
    "':' must be followed by a valid YAML whitespace",
    "invalid indentation",
    "invalid indentation in flow construct",
];

/// Each repair starts the file again, so their cost needs a bound.
const MAX_REREAD_BYTES: usize = 16 << 20;

/// What has been read so far, or what an anchor holds, with aliases expanded.
#[derive(Clone, Copy, Default)]
struct Size {
    values: usize,
    bytes: usize,
    levels: usize,
}

struct YamlReader<'t> {
    text: &'t str,
    parser: Parser<std::str::Chars<'t>>,
    anchors: HashMap<usize, (Entry, Size)>,
    size: Size,
    /// Lists and maps, as written. They are counted apart from the values that they hold.
    collections: usize,
    wants_spaces_at: Option<usize>,
}

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ParseError> {
    // The parser holds back all of a `[…]` that could still be a key, however long it is. So a
    // file that may be past the limit is first tried up to where it would reach it.
    let (mut commas, mut brackets) = (0, 0);
    let reaches_the_limit = |byte: u8| {
        commas += usize::from(byte == b',');
        brackets += usize::from(byte == b'[' || byte == b'{');
        commas > MAX_VALUES + 1 || brackets > MAX_VALUES + 1
    };
    if let Some(end) = text.bytes().position(reaches_the_limit)
        && let Err(error) = documents(&text[..end])
        && error.kind == ErrorKind::Limit
    {
        return Err(error);
    }
    documents(text)
}

fn documents(text: &str) -> Result<Vec<Entry>, ParseError> {
    let mut text = Cow::Borrowed(text);
    let mut reread = 0;
    loop {
        let mut reader = YamlReader {
            text: &text,
            parser: Parser::new_from_str(&text),
            anchors: HashMap::new(),
            size: Size::default(),
            collections: 0,
            wants_spaces_at: None,
        };
        let outcome = reader.documents();
        reread += text.len();
        match reader.wants_spaces_at {
            Some(at) if reread < MAX_REREAD_BYTES => text.to_mut().insert_str(at, &" ".repeat(32)),
            _ => return outcome,
        }
    }
}

fn is_standard(tag: &Tag) -> bool {
    tag.handle.starts_with("tag:yaml.org")
}

fn scalar_type(text: &str, style: TScalarStyle, tag: Option<&Tag>) -> ValueType {
    let standard = tag.filter(|tag| is_standard(tag));
    match (standard.map(|tag| &*tag.suffix), text) {
        (Some("int" | "float"), _) => ValueType::Number,
        (Some("bool"), _) => ValueType::Bool,
        (Some("null"), _) => ValueType::Null,
        (Some(_), _) => ValueType::Text,
        _ if style != TScalarStyle::Plain => ValueType::Text,
        (_, "" | "~" | "null" | "Null" | "NULL") => ValueType::Null,
        (_, "true" | "True" | "TRUE" | "false" | "False" | "FALSE") => ValueType::Bool,
        _ if is_number(text) => ValueType::Number,
        _ => ValueType::Untyped,
    }
}

/// As in YAML 1.2, but `007` is text, since its zeros mean something to whoever wrote them.
fn is_number(text: &str) -> bool {
    match text.strip_prefix(['-', '+']).unwrap_or(text).as_bytes() {
        [b'0', b'0'..=b'9' | b'X', ..] => false,
        [b'.', b'A'..=b'z', ..] => float(text).is_some(),
        [b'.' | b'0'..=b'9', ..] => float(text).is_some_and(f64::is_finite),
        _ => false,
    }
}

/// The variant that the tag of `event` names.
fn variant_of(event: &Event, line: usize) -> Result<Option<Arc<str>>, ParseError> {
    match event {
        Event::Scalar(text, style, _, Some(tag)) if !is_standard(tag) => {
            // With nothing after it, `!prod` is a profile expression and `!s3cret` a password.
            if *style == TScalarStyle::Plain && text.is_empty() || tag.suffix.is_empty() {
                let message = "unknown YAML tag; put a value that starts with `!` in quotes, \
                               and write a variant without content as its bare name";
                return Err(ParseError::at(line, message));
            }
            Ok(Some(tag.suffix.as_str().into()))
        }
        Event::SequenceStart(_, Some(tag)) | Event::MappingStart(_, Some(tag)) => {
            Ok((!is_standard(tag)).then(|| tag.suffix.as_str().into()))
        }
        _ => Ok(None),
    }
}

impl YamlReader<'_> {
    fn documents(&mut self) -> Result<Vec<Entry>, ParseError> {
        let mut documents = Vec::new();
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::DocumentStart, _) => {
                    let (event, line) = self.next()?;
                    let root = self.node(event, line, 0)?;
                    if !matches!(root.value_type, ValueType::Table | ValueType::Null) {
                        let message = "expected `key: value` pairs at the top level";
                        return Err(ParseError::at(line, message));
                    } else if !root.children().is_empty() {
                        documents.push(document(root)?);
                    }
                }
                _ => {}
            }
        }
    }

    fn next(&mut self) -> Result<(Event, usize), ParseError> {
        match self.parser.next_token() {
            Ok((event, mark)) => Ok((event, mark.line())),
            Err(error) => Err(self.malformed(&error)),
        }
    }

    fn malformed(&mut self, error: &ScanError) -> ParseError {
        let (line, problem) = (error.marker().line(), error.info());
        let above = self.text.split_inclusive('\n').take(line.saturating_sub(1));
        let start: usize = above.map(str::len).sum();
        let written = &self.text[start..];
        if WANTS_SPACES.contains(&problem) {
            let place = written.char_indices().nth(error.marker().col());
            self.wants_spaces_at = place.map(|(offset, _)| start + offset);
        }
        let problem = if problem.contains("recursion limit") {
            return too_deep(line);
        } else if written.trim_start_matches(' ').starts_with('\t') {
            "indent with spaces, not tabs"
        } else if problem == WANTS_SPACES[0] {
            "put a space after each colon, not a tab"
        } else if problem.starts_with("unexpected character") {
            "put a value that starts with @, % or ` in quotes"
        } else {
            problem
        };
        ParseError::at(line, format!("malformed YAML: {problem}"))
    }

    fn node(&mut self, event: Event, line: usize, depth: usize) -> Result<Entry, ParseError> {
        let (before, tag) = (self.size, variant_of(&event, line)?);
        self.size.levels = depth;
        let (mut entry, anchor) = match event {
            Event::Alias(anchor) => {
                let endless =
                    || ParseError::at(line, "an alias refers to a value that contains it");
                let (entry, size) = self.anchors.get(&anchor).cloned().ok_or_else(endless)?;
                self.size.levels = before.levels.max(depth + size.levels);
                return self.count(size.values, size.bytes, line).map(|()| entry);
            }
            Event::Scalar(text, style, anchor, tag) => {
                match scalar_type(&text, style, tag.as_ref()) {
                    ValueType::Null => (scalar("", ValueType::Null), anchor),
                    value_type => (scalar(&text, value_type), anchor),
                }
            }
            _ if depth >= MAX_DEPTH => return Err(too_deep(line)),
            _ if self.collections == MAX_VALUES => return Err(too_many(line)),
            Event::SequenceStart(anchor, _) => (self.list(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
            _ => return Err(ParseError::at(line, "malformed YAML: expected a value")),
        };
        (entry.line, entry.tag) = (Some(line), tag);
        let is_leaf = usize::from(self.size.values == before.values);
        self.count(is_leaf, entry.value.raw().map_or(0, str::len), line)?;
        if anchor != 0 {
            let size = Size {
                values: self.size.values - before.values,
                bytes: self.size.bytes - before.bytes,
                levels: self.size.levels - depth,
            };
            self.anchors.insert(anchor, (entry.clone(), size));
        }
        self.size.levels = self.size.levels.max(before.levels);
        Ok(entry)
    }

    fn count(&mut self, values: usize, bytes: usize, line: usize) -> Result<(), ParseError> {
        self.size.values += values;
        self.size.bytes += bytes;
        match self.size {
            size if size.levels > MAX_DEPTH => Err(too_deep(line)),
            size if size.values > MAX_VALUES => Err(too_many(line)),
            size if size.bytes > MAX_EXPANDED_BYTES => Err(ParseError::past(line, TOO_LARGE)),
            _ => Ok(()),
        }
    }

    fn list(&mut self, depth: usize) -> Result<Entry, ParseError> {
        self.collections += 1;
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Entry::collection(ValueType::List, items)),
                (event, line) => items.push(self.node(event, line, depth)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Entry, ParseError> {
        self.collections += 1;
        let (mut entries, mut lines, mut merged) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            let (event, key_line) = self.next()?;
            let written = match &event {
                Event::MappingEnd => break,
                Event::Scalar(text, ..) => Some(text.clone()),
                _ => None,
            };
            let key = self.node(event, key_line, depth)?;
            let name = name_of(&key, written).map_err(|it| ParseError::at(key_line, it))?;
            // Keys are not values.
            self.size.values -= 1;
            let (event, line) = self.next()?;
            // The parser places an absent value, or a block, at whatever comes next.
            let line = match &event {
                Event::Scalar(text, ..) if text.is_empty() => key_line,
                Event::Scalar(_, TScalarStyle::Literal | TScalarStyle::Folded, ..) => key_line,
                _ => line,
            };
            let value = self.node(event, line, depth)?;
            if key.value_type == ValueType::Untyped && name == "<<" {
                merge(&value, line, &mut merged)?;
            } else {
                entries.push(value.named(&name));
                lines.push(key_line);
            }
        }
        // Hashing is slow, so it waits until the map is known to be within the limit.
        let mut names = HashSet::with_capacity(entries.len());
        if let Some(at) = entries.iter().position(|it| !names.insert(it.key.clone())) {
            return Err(twice(&entries[at].key, lines[at]));
        }
        // A map's own keys win over merged ones, and an earlier merge over a later one.
        merged.retain(|it| names.insert(it.key.clone()));
        merged.append(&mut entries);
        Ok(Entry::root(merged))
    }
}

/// `written` is the text of a key that is no alias. That of `null:` is not its value.
fn name_of(key: &Entry, written: Option<String>) -> Result<String, &'static str> {
    if matches!(key.value_type, ValueType::List | ValueType::Table) {
        return Err("a key must be text; put one that starts with `[` or `{` in quotes");
    } else if key.tag.is_some() {
        return Err("put a key that starts with `!` in quotes");
    }
    Ok(written.unwrap_or_else(|| key.value.raw().unwrap_or_default().to_owned()))
}

fn merge(value: &Entry, line: usize, into: &mut Vec<Entry>) -> Result<(), ParseError> {
    let maps = match value.value_type {
        ValueType::List => value.children(),
        _ => std::slice::from_ref(value),
    };
    for map in maps {
        if map.value_type != ValueType::Table {
            return Err(ParseError::at(line, "`<<` needs a map or a list of maps"));
        }
        into.extend_from_slice(map.children());
    }
    Ok(())
}
