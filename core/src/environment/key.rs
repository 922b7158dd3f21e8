//! Relaxed keys: `pool-size`, `pool_size`, `poolSize` and `POOL_SIZE` are one element.

/// How a source separates the elements of its keys.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// `db.peers[0].pool-size`
    Dotted,
    /// Tables and lists within each other, whose names may be dotted too.
    Nested,
    /// `DB_PEERS_0_POOL_SIZE`, where `_` may or may not end an element.
    Variable,
    /// `DB__PEERS__0__POOL_SIZE`, where only `__` ends an element: a variable after its prefix.
    Prefixed,
    /// A variable that is no property. Only its very name finds it, and only in capitals.
    Verbatim,
}

impl Style {
    /// The length of the separator that `key` starts with, if it starts with one.
    fn separator(self, key: &[u8]) -> Option<usize> {
        match (self, key) {
            (_, [b'.', ..]) | (Self::Variable, [b'_', ..]) => Some(1),
            (Self::Prefixed, [b'_', b'_', ..]) => Some(2),
            _ => None,
        }
    }

    fn without_separators(self, mut key: &str) -> &str {
        while let Some(length) = self.separator(key.as_bytes()) {
            key = &key[length..];
        }
        key
    }

    /// The first element of `key`, and what follows it.
    pub(super) fn split_first(self, key: &str) -> Option<(&str, &str)> {
        let key = self.without_separators(key);
        if key.starts_with('[') {
            let end = closing_bracket(key);
            return Some(end.map_or((key, ""), |end| (&key[1..end], &key[end + 1..])));
        }
        let bytes = key.as_bytes();
        let ends = |&at: &usize| bytes[at] == b'[' || self.separator(&bytes[at..]).is_some();
        let end = (0..key.len()).find(ends).unwrap_or(key.len());
        (end > 0).then(|| key.split_at(end))
    }

    pub(super) fn elements(self, mut key: &str) -> impl Iterator<Item = &str> {
        std::iter::from_fn(move || {
            let (element, rest) = self.split_first(key)?;
            key = rest;
            Some(element)
        })
    }

    pub(super) fn is_exhausted(self, rest: &str) -> bool {
        self.without_separators(rest).is_empty()
    }

    /// What is left of `key` after `element`, if it starts with some spelling of that.
    pub(super) fn strip_element<'k>(self, mut key: &'k str, element: &str) -> Option<&'k str> {
        if let Some((first, rest)) = self.split_first(key)
            && first == element
        {
            return Some(rest);
        }
        // `A_1_0` is a[1][0], never a[10].
        let may_span_parts = self == Self::Variable && !is_index(element);
        let mut wanted = letters(element).peekable();
        loop {
            let (part, rest) = self.split_first(key)?;
            if !letters(part).all(|letter| wanted.next() == Some(letter)) {
                return None;
            }
            if wanted.peek().is_none() {
                return Some(rest);
            }
            if !may_span_parts {
                return None;
            }
            key = rest;
        }
    }
}

/// The `]` that matches the `[` at the start of `key`, or else the last one.
fn closing_bracket(key: &str) -> Option<usize> {
    let mut open = 0_usize;
    let closes = |byte| {
        open = open + usize::from(byte == b'[') - usize::from(byte == b']');
        open == 0
    };
    key.bytes().position(closes).or_else(|| key.rfind(']'))
}

/// `hosts` for `hosts[0][1]`.
pub(super) fn without_indices(mut name: &str) -> &str {
    while let Some((stem, index)) = name.strip_suffix(']').and_then(|n| n.rsplit_once('['))
        && is_index(index)
    {
        name = stem;
    }
    name
}

fn letters(element: &str) -> impl Iterator<Item = char> {
    let significant = element.chars().filter(|c| !matches!(c, '-' | '_'));
    significant.flat_map(char::to_lowercase)
}

/// `key` in lower case without any separator. All spellings of one key agree on this.
pub(super) fn squashed(key: &str) -> String {
    let mut squashed = String::with_capacity(key.len());
    for character in key.chars() {
        match character {
            '-' | '_' | '.' | '[' | ']' => {}
            ascii if ascii.is_ascii() => squashed.push(ascii.to_ascii_lowercase()),
            other => squashed.extend(other.to_lowercase()),
        }
    }
    squashed
}

/// `name` in lower case without `-` and `_`. Unlike [`squashed`], it keeps the elements apart.
pub(super) fn relaxed(name: &str) -> String {
    letters(name).collect()
}

pub(super) fn same(name: &str, other: &str) -> bool {
    letters(name).eq(letters(other))
}

/// Rules out most keys of which neither is a beginning of the other, by their first letters.
pub(super) fn may_start_alike(key: &str, other: &str) -> bool {
    let pairs = key.bytes().zip(other.bytes());
    let mut letters =
        pairs.take_while(|(a, b)| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric());
    letters.all(|(a, b)| a.eq_ignore_ascii_case(&b))
}

pub(super) fn is_index(element: &str) -> bool {
    !element.is_empty() && element.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `key` is spelt like a variable. Such a key is not relaxed against files, or
/// `port: ${PORT:8080}` would refer to itself.
pub(super) fn names_a_variable(key: &str) -> bool {
    !key.contains('.') && key.contains(char::is_uppercase) && !key.contains(char::is_lowercase)
}

/// Whether `key` is like `.host`, which an empty `region` makes of `${${region}.host}`. It must
/// not find `host`.
pub(super) fn lacks_an_element(key: &str) -> bool {
    key.starts_with('.') || key.contains("..")
}

/// The usual name of the variable that answers `key`.
pub(super) fn variable_name(key: &str, prefix: Option<&str>) -> String {
    let elements: Vec<_> = Style::Dotted.elements(key).collect();
    let name = match prefix.filter(|_| !names_a_variable(key)) {
        Some(prefix) => format!("{prefix}_{}", elements.join("__")),
        None => elements.join("_"),
    };
    name.replace('-', "_").to_uppercase()
}

pub(super) fn child(parent: &str, name: &str) -> String {
    if parent.is_empty() || name.starts_with('[') {
        format!("{parent}{name}")
    } else {
        format!("{parent}.{name}")
    }
}
