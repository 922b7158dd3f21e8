//! Spaces that are none, which come with text pasted from a web page or a chat.

use super::error::ParseError;
use crate::environment::key::Style;
use crate::environment::tree::Entry;

const LOOK_ALIKES: [char; 4] = ['\u{A0}', '\u{200B}', '\u{202F}', '\u{FEFF}'];
const ADVICE: &str = "a no-break or zero-width space; type a plain one in its place";

/// Such a key looks right and answers to nothing.
pub(super) fn refuse_in_keys(entries: &[Entry]) -> Result<(), ParseError> {
    let is_padded = |element: &str| element.trim_matches(LOOK_ALIKES) != element;
    for entry in entries {
        if !entry.name().is_ascii() && Style::Dotted.elements(entry.name()).any(is_padded) {
            let message = format!("the key touches {ADVICE}");
            return Err(ParseError::at(entry.line.unwrap_or(1), message));
        }
        refuse_in_keys(entry.children())?;
    }
    Ok(())
}

/// Points one out on the line of a syntax error, or on the line before.
pub(super) fn blame(mut error: ParseError, text: &str) -> ParseError {
    let lines = text.split('\n').zip(1..);
    let mut near = lines.filter(|&(_, n)| error.line == Some(n) || error.line == Some(n + 1));
    if let Some((_, number)) = near.find(|(line, _)| line.contains(LOOK_ALIKES)) {
        error.message += &format!("\n  hint: line {number} has {ADVICE}");
    }
    error
}
