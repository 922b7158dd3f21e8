//! Relaxed keys: `pool-size`, `pool_size`, `poolSize` and `POOL_SIZE` are one element.

/// How a source separates the elements of its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Style {
    /// `db.peers[0].pool-size`
    Dotted,
    /// `DB_PEERS_0_POOL_SIZE`, where `_` may or may not end an element.
    Variable,
}

impl Style {
    fn separates(self, byte: u8) -> bool {
        byte == b'.' || (byte == b'_' && self == Self::Variable)
    }

    /// The first element of `key`, and what follows it.
    pub(super) fn split_first(self, key: &str) -> Option<(&str, &str)> {
        let start = key.bytes().position(|byte| !self.separates(byte))?;
        let key = &key[start..];
        if let Some(inside) = key.strip_prefix('[') {
            return Some(inside.split_once(']').unwrap_or((key, "")));
        }
        let end = key.bytes().position(|b| b == b'[' || self.separates(b));
        Some(key.split_at(end.unwrap_or(key.len())))
    }

    pub(super) fn elements(self, mut key: &str) -> impl Iterator<Item = &str> {
        std::iter::from_fn(move || {
            let (element, rest) = self.split_first(key)?;
            key = rest;
            Some(element)
        })
    }

    pub(super) fn is_exhausted(self, rest: &str) -> bool {
        rest.bytes().all(|byte| self.separates(byte))
    }

    /// What is left of `key` after the dotted `prefix`, if it starts with that.
    pub(super) fn strip_prefix<'k>(self, key: &'k str, prefix: &str) -> Option<&'k str> {
        Self::Dotted
            .elements(prefix)
            .try_fold(key, |rest, element| self.strip_element(rest, element))
    }

    fn strip_element<'k>(self, mut key: &'k str, element: &str) -> Option<&'k str> {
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

/// Rules most keys out by their first letters, without squashing them.
pub(super) fn may_start_with(key: &str, squashed: &str) -> bool {
    let (mut key, mut squashed) = (key.as_bytes(), squashed.as_bytes());
    while let ([letter, key_rest @ ..], [wanted, rest @ ..]) = (key, squashed)
        && letter.is_ascii_alphanumeric()
    {
        if letter.to_ascii_lowercase() != *wanted {
            return false;
        }
        (key, squashed) = (key_rest, rest);
    }
    true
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
pub(super) fn variable_name(key: &str) -> String {
    let elements: Vec<_> = Style::Dotted.elements(key).collect();
    elements.join("_").replace('-', "_").to_uppercase()
}

pub(super) fn child(parent: &str, name: &str) -> String {
    if parent.is_empty() || name.starts_with('[') {
        format!("{parent}{name}")
    } else {
        format!("{parent}.{name}")
    }
}
