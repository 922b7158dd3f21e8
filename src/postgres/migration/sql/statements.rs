//! Cuts a file of SQL into statements, where `psql` would.
//!
//! What is not closed, such as a quote, runs to the end of the file, and the server reports it.

use std::iter;
use std::ops::Range;

/// Enough to tell what kind of statement it is.
const MOST_WORDS: usize = 16;

pub(super) struct Statement<'a> {
    /// Where it is in the file, with its `data`.
    pub(super) range: Range<usize>,
    pub(super) text: &'a str,
    /// Its first words that stand outside of quotes and brackets.
    words: Vec<&'a str>,
    /// The rows that follow a `COPY … FROM stdin`.
    pub(super) data: Option<&'a str>,
}

impl Statement<'_> {
    /// `phrase` is keywords with spaces between them.
    pub(super) fn starts_with(&self, phrase: &str) -> bool {
        starts_with(&self.words, phrase)
    }

    pub(super) fn starts_with_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.starts_with(phrase))
    }

    pub(super) fn has(&self, phrase: &str) -> bool {
        (0..self.words.len()).any(|start| starts_with(&self.words[start..], phrase))
    }

    pub(super) fn begins_transaction(&self) -> bool {
        self.starts_with_any(&["BEGIN", "START TRANSACTION"])
    }

    /// False of `ROLLBACK TO` a savepoint, and of `COMMIT AND CHAIN`, which begins the next at once.
    pub(super) fn ends_transaction(&self) -> bool {
        self.starts_with_any(&["COMMIT", "END", "ROLLBACK", "ABORT", "PREPARE TRANSACTION"])
            && !self.has("TO")
            && !self.has("AND CHAIN")
    }

    /// The name of the command of psql that this is, such as `\connect`.
    pub(super) fn psql_command(&self) -> Option<&str> {
        self.text.starts_with('\\').then_some(())?;
        self.text.split_whitespace().next()
    }
}

fn starts_with(words: &[&str], phrase: &str) -> bool {
    // Most statements differ in their first letter, and this runs unoptimised on each of a dump's.
    let initial = words
        .first()
        .map(|word| word.as_bytes()[0].to_ascii_uppercase());
    if initial != Some(phrase.as_bytes()[0]) {
        return false;
    }
    let mut words = words.iter();
    let mut keywords = phrase.split(' ');
    keywords.all(|keyword| {
        words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword))
    })
}

/// The statements of `sql` from the offset `position` on.
pub(super) fn statements(sql: &str, mut position: usize) -> impl Iterator<Item = Statement<'_>> {
    iter::from_fn(move || {
        position = after_blanks(sql, position);
        let mut statement = (position < sql.len()).then(|| statement_at(sql, position))?;
        if statement.starts_with("COPY") && statement.has("FROM STDIN") {
            let mut rows = lines(sql, statement.range.end).skip(1).peekable();
            let start = rows.peek().map_or(sql.len(), |(offset, _)| *offset);
            let end = rows
                .find(|(_, row)| *row == "\\.")
                .map(|(offset, _)| offset);
            statement.data = Some(&sql[start..end.unwrap_or(sql.len())]);
            statement.range.end = end.map_or(sql.len(), |end| end + "\\.".len());
        }
        position = statement.range.end;
        Some(statement)
    })
}

/// The lines of `text` from `offset` on, each with its offset and without its line end.
pub(super) fn lines(text: &str, mut offset: usize) -> impl Iterator<Item = (usize, &str)> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    text[offset..].split_inclusive(line_end).map(move |line| {
        let start = offset;
        offset += line.len();
        (start, line.trim_end_matches(['\r', '\n']))
    })
}

fn statement_at(sql: &str, offset: usize) -> Statement<'_> {
    let bytes = sql.as_bytes();
    let (mut words, mut position) = (Vec::new(), offset);
    // A function's body may be a `BEGIN ATOMIC … END`, in which `CASE` has an `END` too.
    let (mut brackets, mut blocks, mut previous) = (0_usize, 0_usize, "");
    if bytes[offset] == b'\\' {
        // A command of psql takes one line.
        position = end_of_line(sql, offset);
    } else {
        while position < sql.len() {
            let (start, byte) = (position, bytes[position]);
            position = after_token(sql, start);
            match byte {
                b'(' => brackets += 1,
                b')' => brackets = brackets.saturating_sub(1),
                b';' if brackets == 0 && blocks == 0 => break,
                _ if brackets == 0 && byte.is_ascii_alphabetic() => {
                    let word = &sql[start..position];
                    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
                    let is_body = is("atomic") && previous.eq_ignore_ascii_case("begin");
                    if is_body || blocks > 0 && is("case") {
                        blocks += 1;
                    } else if is("end") {
                        blocks = blocks.saturating_sub(1);
                    }
                    if words.len() < MOST_WORDS {
                        words.push(word);
                    }
                    previous = word;
                }
                _ => {}
            }
        }
    }
    Statement {
        range: offset..position,
        text: &sql[offset..position],
        words,
        data: None,
    }
}

/// Where the next statement starts, after white space and comments.
pub(super) fn after_blanks(sql: &str, mut position: usize) -> usize {
    loop {
        position = match &sql.as_bytes()[position..] {
            [byte, ..] if byte.is_ascii_whitespace() || *byte == b';' => position + 1,
            // Joining files leaves their byte-order marks between statements.
            [0xEF, 0xBB, 0xBF, ..] => position + 3,
            [b'-', b'-', ..] => end_of_line(sql, position),
            [b'/', b'*', ..] => match after_comment(sql, position) {
                Some(end) => end,
                None => return position,
            },
            _ => return position,
        };
    }
}

/// The end of the word, the quoted text, the comment or the one character at `start`.
fn after_token(sql: &str, start: usize) -> usize {
    let bytes = sql.as_bytes();
    let is_letter = |byte: u8| byte.is_ascii_alphabetic() || byte == b'_' || !byte.is_ascii();
    let after_all = |from: usize, is_part: &dyn Fn(u8) -> bool| {
        from + bytes[from..]
            .iter()
            .take_while(|&&byte| is_part(byte))
            .count()
    };
    match bytes[start..] {
        [b'-', b'-', ..] => end_of_line(sql, start),
        [b'/', b'*', ..] => after_comment(sql, start).unwrap_or(sql.len()),
        // A doubled quote reads as two texts, which ends at the same place.
        [b'\'', ..] => after(sql, start + 1, "'"),
        [b'"', ..] => after(sql, start + 1, "\""),
        [b'e' | b'E', b'\'', ..] => after_escaped_text(bytes, start + 2),
        [b'$', next, ..] if next == b'$' || is_letter(next) => {
            let end = after_all(start + 1, &|it| is_letter(it) || it.is_ascii_digit());
            match bytes.get(end) {
                Some(b'$') => after(sql, end + 1, &sql[start..=end]),
                _ => end,
            }
        }
        [first, ..] if is_letter(first) => after_all(start, &|it| {
            is_letter(it) || it.is_ascii_digit() || it == b'$'
        }),
        _ => start + 1,
    }
}

fn after_escaped_text(bytes: &[u8], mut position: usize) -> usize {
    loop {
        position += match bytes[position..] {
            [] => return position,
            [b'\\', _, ..] | [b'\'', b'\'', ..] => 2,
            [b'\'', ..] => return position + 1,
            _ => 1,
        };
    }
}

/// Comments of the form `/* … */` nest.
fn after_comment(sql: &str, start: usize) -> Option<usize> {
    let (mut position, mut depth) = (start + 2, 1_usize);
    while depth > 0 {
        (position, depth) = match sql.as_bytes()[position..] {
            [] => return None,
            [b'/', b'*', ..] => (position + 2, depth + 1),
            [b'*', b'/', ..] => (position + 2, depth - 1),
            _ => (position + 1, depth),
        };
    }
    Some(position)
}

/// The server ends a comment at either character.
fn end_of_line(sql: &str, from: usize) -> usize {
    let length = sql[from..].find(['\n', '\r']);
    length.map_or(sql.len(), |length| from + length)
}

/// The end of the next `mark`, or else of the file.
fn after(sql: &str, from: usize, mark: &str) -> usize {
    sql[from..]
        .find(mark)
        .map_or(sql.len(), |at| from + at + mark.len())
}
