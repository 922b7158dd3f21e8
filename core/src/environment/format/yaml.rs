//! YAML, read from the parser's events so that scalars stay as they were typed.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use yaml_rust2::parser::{Event, Parser, Tag};
use yaml_rust2::scanner::{ScanError, TScalarStyle};

use super::error::ParseError;
use super::nested::{MAX_VALUES, descend, leaf, too_deep, too_many};
use crate::environment::scalar;
use crate::environment::secrets::shown;
use crate::environment::tree::{Entry, ValueType};
use crate::environment::tree_builder::{Segment, TreeBuilder};
use crate::error::ErrorKind;
use crate::limits::MAX_DEPTH;

/// The parser's complaints about layouts that Spring accepts, all of which spaces at that place
/// would settle: a tab after a colon, and the lines of a `[…]` indented as in JSON.
const WANTS_SPACES: [&str; 3] = [
    "':' must be followed by a valid YAML whitespace",
    "invalid indentation",
    "invalid indentation in flow construct",
];

/// Each repair starts the file again, so their cost needs a bound.
const MAX_REREAD_BYTES: usize = 16 << 20;

struct YamlNode {
    content: Content,
    /// `Every` for `!Every`, which is how serde's YAML crates write a variant.
    variant: Option<Arc<str>>,
    line: usize,
    /// How many values it holds once aliases are expanded.
    values: usize,
    /// How many levels of lists and maps it holds.
    height: usize,
}

enum Content {
    Scalar {
        text: Rc<str>,
        value_type: ValueType,
    },
    List(Vec<Rc<YamlNode>>),
    Map(Vec<Pair>),
}

type Pair = (Rc<str>, Rc<YamlNode>);

struct YamlReader<'t> {
    text: &'t str,
    parser: Parser<std::str::Chars<'t>>,
    anchors: HashMap<usize, Rc<YamlNode>>,
    values: usize,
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
            values: 0,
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

impl YamlNode {
    fn is_null(&self) -> bool {
        matches!(
            self.content,
            Content::Scalar {
                value_type: ValueType::Null,
                ..
            }
        )
    }
}

fn is_standard(tag: &Tag) -> bool {
    tag.handle.starts_with("tag:yaml.org")
}

fn scalar_type(text: &str, style: TScalarStyle, tag: Option<&Tag>) -> ValueType {
    match (
        tag.filter(|tag| is_standard(tag)).map(|tag| &*tag.suffix),
        text,
    ) {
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
        [b'.', b'A'..=b'z', ..] => scalar::float(text).is_some(),
        [b'.' | b'0'..=b'9', ..] => scalar::float(text).is_some_and(f64::is_finite),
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
        let mut tree = TreeBuilder::default();
        let mut documents = Vec::new();
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::DocumentStart, _) => {
                    let first = self.next()?;
                    let root = self.node(first, 0)?;
                    if !matches!(root.content, Content::Map(_)) && !root.is_null() {
                        let message = "expected `key: value` pairs at the top level";
                        return Err(ParseError::at(root.line, message));
                    }
                    build(&root, &mut tree)?;
                    documents.extend(Some(tree.take_root()).filter(|it| !it.children().is_empty()));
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

    fn node(
        &mut self,
        (event, line): (Event, usize),
        depth: usize,
    ) -> Result<Rc<YamlNode>, ParseError> {
        let before = self.values;
        let variant = variant_of(&event, line)?;
        let (content, anchor) = match event {
            Event::Alias(anchor) => return self.alias(anchor, line, depth),
            Event::Scalar(text, style, anchor, tag) => {
                let value_type = scalar_type(&text, style, tag.as_ref());
                let text = text.into();
                (Content::Scalar { text, value_type }, anchor)
            }
            _ if depth >= MAX_DEPTH => return Err(too_deep(line)),
            _ if self.collections == MAX_VALUES => return Err(too_many(line)),
            Event::SequenceStart(anchor, _) => (self.list(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
            _ => return Err(ParseError::at(line, "malformed YAML: expected a value")),
        };
        if self.values == before {
            self.count(1, line)?;
        }
        let height = match &content {
            Content::Scalar { .. } => None,
            Content::List(items) => items.iter().map(|item| item.height).max(),
            Content::Map(pairs) => pairs.iter().map(|(_, value)| value.height).max(),
        };
        let node = Rc::new(YamlNode {
            content,
            variant,
            line,
            values: self.values - before,
            height: height.map_or(0, |below| below + 1),
        });
        if anchor != 0 {
            self.anchors.insert(anchor, Rc::clone(&node));
        }
        Ok(node)
    }

    fn alias(
        &mut self,
        anchor: usize,
        line: usize,
        depth: usize,
    ) -> Result<Rc<YamlNode>, ParseError> {
        let Some(node) = self.anchors.get(&anchor).cloned() else {
            return Err(ParseError::at(
                line,
                "an alias refers to a value that contains it",
            ));
        };
        if depth + node.height > MAX_DEPTH {
            return Err(too_deep(line));
        }
        self.count(node.values, line)?;
        Ok(node)
    }

    fn count(&mut self, values: usize, line: usize) -> Result<(), ParseError> {
        self.values += values;
        if self.values > MAX_VALUES {
            return Err(too_many(line));
        }
        Ok(())
    }

    fn list(&mut self, depth: usize) -> Result<Content, ParseError> {
        self.collections += 1;
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Content::List(items)),
                event => items.push(self.node(event, depth)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Content, ParseError> {
        self.collections += 1;
        let mut pairs = Vec::new();
        let mut lines = Vec::new();
        let mut merged = Vec::new();
        loop {
            let key = match self.next()? {
                (Event::MappingEnd, _) => break,
                event => self.node(event, depth)?,
            };
            let Content::Scalar {
                text: name,
                value_type,
            } = &key.content
            else {
                let message = "a key must be text; put one that starts with `[` or `{` in quotes";
                return Err(ParseError::at(key.line, message));
            };
            if key.variant.is_some() {
                return Err(ParseError::at(
                    key.line,
                    "put a key that starts with `!` in quotes",
                ));
            }
            // Keys are not values.
            self.values -= 1;
            let (event, line) = self.next()?;
            // The parser places an absent value at whatever comes next.
            let is_absent = matches!(&event, Event::Scalar(text, ..) if text.is_empty());
            let is_block = matches!(
                event,
                Event::Scalar(_, TScalarStyle::Literal | TScalarStyle::Folded, ..)
            );
            let value = self.node(
                (
                    event,
                    if is_absent || is_block {
                        key.line
                    } else {
                        line
                    },
                ),
                depth,
            )?;
            if *value_type == ValueType::Untyped && &**name == "<<" {
                merge(&value, &mut merged)?;
            } else {
                pairs.push((Rc::clone(name), value));
                lines.push(key.line);
            }
        }
        // Hashing is slow, so it waits until the map is known to be within the limit.
        let mut names = HashSet::with_capacity(pairs.len());
        for ((name, _), line) in pairs.iter().zip(lines) {
            if !names.insert(Rc::clone(name)) {
                let message = format!("the key {} appears twice", shown(name, false));
                return Err(ParseError::at(line, message));
            }
        }
        // A map's own keys win over merged ones, and an earlier merge over a later one.
        merged.retain(|(name, _)| names.insert(Rc::clone(name)));
        merged.append(&mut pairs);
        Ok(Content::Map(merged))
    }
}

fn merge(value: &Rc<YamlNode>, into: &mut Vec<Pair>) -> Result<(), ParseError> {
    let maps = match &value.content {
        Content::List(maps) => maps.as_slice(),
        _ => std::slice::from_ref(value),
    };
    for map in maps {
        let Content::Map(pairs) = &map.content else {
            return Err(ParseError::at(
                map.line,
                "`<<` needs a map or a list of maps",
            ));
        };
        into.extend(pairs.iter().cloned());
    }
    Ok(())
}

fn build(node: &YamlNode, tree: &mut TreeBuilder) -> Result<(), ParseError> {
    let line = node.line;
    tree.tag(node.variant.clone());
    let mut visit = |step, child: &YamlNode| descend(tree, step, child.line, |f| build(child, f));
    match &node.content {
        Content::List(items) if !items.is_empty() => {
            let mut items = items.iter().enumerate();
            items.try_for_each(|(index, item)| visit(Segment::Index(index), item))
        }
        Content::Map(pairs) if !pairs.is_empty() => pairs
            .iter()
            .try_for_each(|(name, value)| visit(Segment::Name(name), value)),
        Content::List(_) => leaf(tree, "", ValueType::List, line),
        Content::Map(_) => leaf(tree, "", ValueType::Table, line),
        Content::Scalar { .. } if node.is_null() => leaf(tree, "", ValueType::Null, line),
        Content::Scalar { text, value_type } => leaf(tree, text, *value_type, line),
    }
}
