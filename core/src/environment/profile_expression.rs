//! Profile expressions such as `prod & !(eu | offline)`.

use crate::error::{Error, ErrorKind};
use crate::limits::MAX_DEPTH;
use crate::wording::quoted;

const TOO_DEEP: &str = "it nests past the limit of 64 levels";

const fn is_operator(byte: u8) -> bool {
    matches!(byte, b'!' | b'&' | b'|' | b'(' | b')')
}

/// What is wrong with `expression`, if anything. It is `const` so that the attributes can check
/// literals at compile time with the very same code.
pub(crate) const fn profile_expression_flaw(expression: &str) -> Option<&'static str> {
    let text = expression.as_bytes();
    // For each open group: the operator that joins it, and the levels used outside it.
    let mut groups = [(0u8, 0usize); MAX_DEPTH + 1];
    let mut open = 0;
    let mut levels = 0;
    let mut wants_operand = true;
    let mut at = 0;
    while at < text.len() {
        let byte = text[at];
        at += 1;
        match byte {
            _ if byte.is_ascii_whitespace() => {}
            b',' => return Some("a comma does not separate profiles here; write `a | b`"),
            b'&' | b'|' | b')' if wants_operand => {
                return Some("a profile's name is missing before `&`, `|` or `)`");
            }
            b'&' | b'|' if groups[open].0 != 0 && groups[open].0 != byte => {
                return Some("mixing `&` and `|` needs parentheses; write `(a & b) | c`");
            }
            b'&' | b'|' => {
                groups[open].0 = byte;
                levels = groups[open].1;
                wants_operand = true;
            }
            b')' if open == 0 => return Some("a `)` has no `(` before it"),
            b')' => open -= 1,
            _ if !wants_operand => return Some("write `&` or `|` between two profiles"),
            b'!' | b'(' if levels == MAX_DEPTH => return Some(TOO_DEEP),
            b'!' => levels += 1,
            b'(' => {
                levels += 1;
                open += 1;
                groups[open] = (0, levels);
            }
            _ => {
                while at < text.len() && !ends_name(text[at]) {
                    at += 1;
                }
                wants_operand = false;
            }
        }
    }
    if wants_operand {
        Some("a profile's name is missing at the end; write one such as `dev` or `!prod`")
    } else if open > 0 {
        Some("a `(` is never closed")
    } else {
        None
    }
}

const fn ends_name(byte: u8) -> bool {
    is_operator(byte) || byte == b',' || byte.is_ascii_whitespace()
}

pub(super) fn evaluate(expression: &str, is_on: &dyn Fn(&str) -> bool) -> Result<bool, Error> {
    let (kind, flaw) = match profile_expression_flaw(expression) {
        None => return Ok(group(&mut { expression }, is_on)),
        Some(TOO_DEEP) => (ErrorKind::Limit, TOO_DEEP),
        Some(flaw) => (ErrorKind::Profile, flaw),
    };
    let expression = quoted(expression);
    let message = format!("malformed profile expression {expression}: {flaw}");
    Err(Error::new(kind, message))
}

/// The names in `expression`.
pub(crate) fn profile_names(expression: &str) -> impl Iterator<Item = &str> {
    let pieces = expression.split(|c: char| c.is_ascii() && ends_name(c as u8));
    pieces.filter(|name| !name.is_empty())
}

fn group(rest: &mut &str, is_on: &dyn Fn(&str) -> bool) -> bool {
    let mut value = operand(rest, is_on);
    loop {
        match take_operator(rest) {
            Some(b'&') => value &= operand(rest, is_on),
            Some(b'|') => value |= operand(rest, is_on),
            _ => return value,
        }
    }
}

fn operand(rest: &mut &str, is_on: &dyn Fn(&str) -> bool) -> bool {
    match take_operator(rest) {
        Some(b'!') => !operand(rest, is_on),
        Some(_) => group(rest, is_on),
        None => {
            let end = rest.bytes().position(ends_name).unwrap_or(rest.len());
            let (name, after) = rest.split_at(end);
            *rest = after;
            is_on(name)
        }
    }
}

fn take_operator(rest: &mut &str) -> Option<u8> {
    *rest = rest.trim_ascii_start();
    let operator = rest.bytes().next().filter(|&byte| is_operator(byte))?;
    *rest = &rest[1..];
    Some(operator)
}
