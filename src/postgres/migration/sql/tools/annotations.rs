//! The form of file that goose and sql-migrate share.
//!
//! Comments mark the way up and the way down. Neither tool parses SQL: a message ends at a line
//! that ends in a semicolon, unless it is between `StatementBegin` and `StatementEnd`.

use std::ops::Range;

use beanbed_core::BoxError;

use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;

#[derive(PartialEq)]
pub(super) enum Annotation {
    Up,
    UpWithoutTransaction,
    Down,
    StatementBegin,
    StatementEnd,
    NoTransaction,
    /// One that changes nothing here.
    Other,
}

/// Gives `None` for a line that is no annotation, and an error for one that cannot be followed.
pub(super) type Parser = fn(&str) -> Option<Result<Annotation, &'static str>>;

pub(super) fn starts_with_one(script: &Script, parse: Parser) -> bool {
    script.header().any(|line| parse(line).is_some())
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Header,
    Up,
    Down,
}

pub(super) fn read(script: &Script, parse: Parser) -> Result<Section, BoxError> {
    let mut section = Section::new(Vec::new(), true);
    let mut part = Part::Header;
    // Where the text that is in no message yet starts.
    let mut start = 0;
    // Where the `StatementBegin` is that has not ended yet.
    let mut block = None;
    for (offset, line) in script.lines() {
        let end = offset + line.len();
        let annotation = parse(line).transpose();
        let annotation = annotation.map_err(|problem| script.error(offset, problem))?;
        let mut ends_message = false;
        match annotation {
            None => {
                ends_message = block.is_none() && part != Part::Header && ends_with_semicolon(line)
            }
            Some(Annotation::Other) => {}
            Some(Annotation::NoTransaction) => section.is_wrapped = false,
            Some(Annotation::StatementBegin) => block = Some(offset),
            Some(Annotation::StatementEnd) if block.take().is_some() => ends_message = true,
            Some(Annotation::StatementEnd) => {
                return Err(script.error(offset, "this has no `StatementBegin`"));
            }
            Some(direction) => {
                check_end(script, part, start..offset, block)?;
                section.is_wrapped &= direction != Annotation::UpWithoutTransaction;
                part = match direction {
                    Annotation::Down => Part::Down,
                    _ => Part::Up,
                };
                start = end;
            }
        }
        if ends_message {
            if part == Part::Up {
                section.messages.push(start..end);
            }
            start = end;
        }
    }
    check_end(script, part, start..script.text.len(), block)?;
    Ok(section)
}

/// Refuses a part that ends inside a `block`, or with SQL in its `rest`, which would not be sent.
fn check_end(
    script: &Script,
    part: Part,
    rest: Range<usize>,
    block: Option<usize>,
) -> Result<(), BoxError> {
    let unsent = script.statements(rest).next().map(|it| it.range.start);
    let (offset, problem) = match (block, unsent, part) {
        (Some(offset), ..) => (offset, "this has no `StatementEnd`"),
        (_, Some(offset), Part::Header) => (offset, "this comes before the annotation `Up`"),
        (_, Some(offset), Part::Up) => (offset, "this does not end in a semicolon"),
        _ => return Ok(()),
    };
    Err(script.error(offset, problem))
}

fn ends_with_semicolon(line: &str) -> bool {
    let words = line
        .split_whitespace()
        .take_while(|word| !word.starts_with("--"));
    words.last().is_some_and(|word| word.ends_with(';'))
}
