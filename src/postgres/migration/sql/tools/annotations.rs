//! The form of file that goose and sql-migrate share.
//!
//! Comments mark the way up and the way down. Neither tool parses SQL: a message ends at a line
//! that ends in a semicolon, unless it is between `StatementBegin` and `StatementEnd`.

use beanbed_core::BoxError;

use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;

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

pub(super) fn read(script: &Script, parse: Parser) -> Result<Section, BoxError> {
    let refusal = |offset, problem: &str| Err(script.at(offset, problem).into());
    let mut section = Section::new(Vec::new(), true);
    // `None` before the first of `Up` and `Down`.
    let mut is_up = None;
    // Where the text that is in no message yet starts, and the open `StatementBegin`.
    let (mut start, mut block) = (0, None);
    let unsent = |start, end, is_up| {
        let first = script
            .statements(start..end)
            .next()
            .filter(|_| is_up != Some(false))?;
        let problem = match is_up {
            None => "this comes before the annotation `Up`",
            Some(_) => "this does not end in a semicolon",
        };
        Some(script.at(first.range.start, problem))
    };
    for (offset, line) in script.lines() {
        let end = offset + line.len();
        let ends_message = match parse(line) {
            None => block.is_none() && is_up.is_some() && ends_with_semicolon(line),
            Some(Err(problem)) => return refusal(offset, problem),
            Some(Ok(Annotation::Other)) => false,
            Some(Ok(Annotation::NoTransaction)) => {
                section.is_wrapped = false;
                false
            }
            Some(Ok(Annotation::StatementBegin)) => {
                block = Some(offset);
                false
            }
            Some(Ok(Annotation::StatementEnd)) if block.take().is_some() => true,
            Some(Ok(Annotation::StatementEnd)) => {
                return refusal(offset, "this has no `StatementBegin`");
            }
            Some(Ok(direction)) => {
                if block.is_some() {
                    break;
                }
                if let Some(problem) = unsent(start, offset, is_up) {
                    return Err(problem.into());
                }
                section.is_wrapped &= !matches!(direction, Annotation::UpWithoutTransaction);
                is_up = Some(!matches!(direction, Annotation::Down));
                start = end;
                false
            }
        };
        if ends_message {
            section
                .messages
                .extend((is_up == Some(true)).then_some(start..end));
            start = end;
        }
    }
    if let Some(offset) = block {
        return refusal(offset, "this has no `StatementEnd`");
    }
    match unsent(start, script.text.len(), is_up) {
        Some(problem) => Err(problem.into()),
        None => Ok(section),
    }
}

fn ends_with_semicolon(line: &str) -> bool {
    let words = line
        .split_whitespace()
        .take_while(|word| !word.starts_with("--"));
    words.last().is_some_and(|word| word.ends_with(';'))
}
