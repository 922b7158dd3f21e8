//! Cuts a file of SQL into statements, where `psql` would.
//!
//! What is not closed, such as a quote, runs to the end of the file, and the server reports it.

/// Enough to tell what kind of statement it is.
const MOST_WORDS: usize = 16;

pub(super) struct Statement<'a> {
    /// Where it starts in the file, in bytes.
    pub(super) offset: usize,
    pub(super) text: &'a str,
    /// Its first words that stand outside of quotes and brackets, in capitals.
    words: Vec<String>,
    /// The rows that follow a `COPY … FROM stdin`.
    pub(super) data: Option<&'a str>,
}

impl Statement<'_> {
    pub(super) fn starts_with(&self, words: &[&str]) -> bool {
        self.words.get(..words.len()).is_some_and(|it| it == words)
    }

    pub(super) fn has(&self, words: &[&str]) -> bool {
        self.words.windows(words.len()).any(|it| it == words)
    }
}

pub(super) fn statements(sql: &str) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    let mut position = after_blanks(sql, 0);
    while position < sql.len() {
        let mut statement = statement_at(sql, position);
        position += statement.text.len();
        if statement.starts_with(&["COPY"]) && statement.has(&["FROM", "STDIN"]) {
            let start = after(sql, position, "\n");
            let is_data = |line: &&str| line.trim_end_matches(['\r', '\n']) != "\\.";
            let lines = sql[start..].split_inclusive('\n').take_while(is_data);
            let end = start + lines.map(str::len).sum::<usize>();
            statement.data = Some(&sql[start..end]);
            position = after(sql, end, "\n");
        }
        statements.push(statement);
        position = after_blanks(sql, position);
    }
    statements
}

fn statement_at(sql: &str, offset: usize) -> Statement<'_> {
    let bytes = sql.as_bytes();
    let (mut words, mut position) = (Vec::new(), offset);
    // A function's body may be a `BEGIN ATOMIC … END`, in which `CASE` has an `END` too.
    let (mut brackets, mut blocks, mut previous) = (0_usize, 0_usize, "");
    if bytes[offset] == b'\\' {
        // A command of psql takes one line.
        position = after(sql, offset, "\n");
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
                        words.push(word.to_ascii_uppercase());
                    }
                    previous = word;
                }
                _ => {}
            }
        }
    }
    Statement {
        offset,
        text: &sql[offset..position],
        words,
        data: None,
    }
}

fn after_blanks(sql: &str, mut position: usize) -> usize {
    loop {
        position = match &sql.as_bytes()[position..] {
            [byte, ..] if byte.is_ascii_whitespace() || *byte == b';' => position + 1,
            [b'-', b'-', ..] => after(sql, position, "\n"),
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
        [b'-', b'-', ..] => after(sql, start, "\n"),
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

/// These comments nest.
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

/// The end of the next `mark`, or else of the file.
fn after(sql: &str, from: usize, mark: &str) -> usize {
    sql[from..]
        .find(mark)
        .map_or(sql.len(), |at| from + at + mark.len())
}
