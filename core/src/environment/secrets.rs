//! Keeps passwords and tokens out of messages.

use std::ops::Range;

use super::key;
use crate::sort::sort_by_key;
use crate::wording::quoted;

pub(super) const MASK: &str = "******";

/// A value that is ready to be read: any placeholders in it are expanded.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Text {
    pub(crate) text: String,
    /// Whether any of it came from a secret key.
    pub(crate) secret: bool,
}

impl Text {
    pub(crate) fn shown(&self) -> String {
        shown(&self.text, self.secret)
    }
}

/// Whether the value of `key` must never be shown.
pub(crate) fn is_secret(key: &str) -> bool {
    const ANYWHERE: [&str; 10] = [
        "password",
        "passwd",
        "passphrase",
        "secret",
        "token",
        "credential",
        "apikey",
        "accesskey",
        "privatekey",
        "authorization",
    ];
    const AS_LAST_WORD: [&str; 6] = ["key", "keys", "pass", "pw", "pwd", "auth"];

    let squashed = key::squashed(key);
    ANYWHERE.iter().any(|word| squashed.contains(word))
        // The shell's working directory, not a password.
        || key != "PWD" && AS_LAST_WORD.iter().any(|w| last_word(key).eq_ignore_ascii_case(w))
}

/// `Key` for `jwt.signingKey[0]`.
fn last_word(key: &str) -> &str {
    let key = key.trim_end_matches(|c: char| !c.is_alphabetic());
    let word = key.rsplit(|c: char| !c.is_alphabetic()).next();
    let word = word.unwrap_or(key);
    match word.rfind(char::is_uppercase) {
        Some(start) if word.contains(char::is_lowercase) => &word[start..],
        _ => word,
    }
}

/// A value as a message may show it.
pub(crate) fn shown(text: &str, secret: bool) -> String {
    if secret {
        MASK.to_owned()
    } else {
        quoted(&without_passwords(text))
    }
}

pub(super) fn without_passwords(text: &str) -> String {
    masked(text, passwords_in_value(text))
}

/// Masks, in a message that someone else wrote, whatever is secret in the given values.
pub(super) fn scrubbed(message: &str, values: &[(&str, bool)]) -> String {
    let mut hidden = url_passwords(message);
    let mut hide = |secret: &str| {
        // `Debug` output holds the escaped form.
        for form in [secret.trim(), &secret.trim().escape_debug().to_string()] {
            let places = message.match_indices(form);
            let places = places.map(|(start, _)| start..start + form.len());
            // A very short secret would match inside every other word.
            hidden.extend(places.filter(|at| form.len() >= 4 || is_whole_word(message, at)));
        }
    };
    for &(text, secret) in values {
        if secret {
            hide(text);
        }
        for password in passwords_in_value(text) {
            hide(&text[password]);
        }
    }
    masked(message, hidden)
}

fn is_whole_word(text: &str, at: &Range<usize>) -> bool {
    !at.is_empty()
        && !text[..at.start].ends_with(char::is_alphanumeric)
        && !text[at.end..].starts_with(char::is_alphanumeric)
}

pub(super) fn has_password(text: &str) -> bool {
    !passwords_in_value(text).is_empty()
}

/// A value that is one URL may have blanks in its password. In a sentence, a blank ends the URL.
pub(super) fn passwords_in_value(text: &str) -> Vec<Range<usize>> {
    let mut places = url_passwords(text);
    if let Some((scheme, rest)) = text.split_once("://")
        && !scheme.trim_start().contains(char::is_whitespace)
        && let Some((user, rest)) = rest.split_once(':')
        && !user.contains(['/', '@', ' '])
        && let Some(end) = rest.rfind('@').filter(|&end| !rest[..end].contains("://"))
    {
        let start = text.len() - rest.len();
        places.push(start..start + end);
    }
    places
}

/// The places of the passwords in URLs, in connection strings and in placeholders.
fn url_passwords(text: &str) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    // Each dynamic property is checked against all values, and most of those have no login.
    if text.contains('@') {
        places.extend(logins(text));
        places.extend(tokens(text));
        places.extend(bare_logins(text));
    }
    places.extend(secret_settings(text));
    places.extend(secret_defaults(text));
    places
}

/// The places of `pw` in `scheme://user:pw@host`, and in Oracle's `…:thin:user/pw@host`.
fn logins(text: &str) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    for (mark, separator) in [("://", ':'), ("jdbc:oracle:", '/')] {
        let mut start = 0;
        for (n, piece) in text.split(mark).enumerate() {
            let url = piece.split(char::is_whitespace).next().unwrap_or(piece);
            // Up to the last `@`, because people leave `@` and `/` unescaped in passwords.
            if let (1.., Some(from), Some(to)) = (n, url.find(separator), url.rfind('@'))
                && from < to
            {
                places.push(start + from + 1..start + to);
            }
            start += piece.len() + mark.len();
        }
    }
    places
}

/// The places of `token` in `https://token@host` and `https://token:@host`.
fn tokens(text: &str) -> Vec<Range<usize>> {
    /// What stands alone before the `@` is a user's name in these, such as `postgres` or `git`.
    const WITH_NAMES: [&str; 7] = [
        "postgres",
        "postgresql",
        "mysql",
        "mariadb",
        "ssh",
        "ftp",
        "sqlserver",
    ];
    let token = |(at, mark): (usize, &str)| {
        let start = at + mark.len();
        let is_end = |c: char| c.is_whitespace() || "/?#".contains(c);
        let (login, _) = text[start..].split(is_end).next()?.rsplit_once('@')?;
        let (token, password) = login.split_once(':').unwrap_or((login, ""));
        let is_name = WITH_NAMES.iter().any(|scheme| text[..at].ends_with(scheme));
        (matches!(password, "" | "x-oauth-basic") && !is_name).then(|| start..start + token.len())
    };
    text.match_indices("://").filter_map(token).collect()
}

/// The places of `pw` in `user:pw@host`, with no scheme before it.
fn bare_logins(text: &str) -> Vec<Range<usize>> {
    const NO_LOGINS: [&str; 3] = ["jdbc:oracle:", "mailto:", "@sha256:"];
    let mut places = Vec::new();
    let mut start = 0;
    for word in text.split_inclusive(char::is_whitespace) {
        let before_url = word.split("://").next().unwrap_or(word);
        if let (Some(from), Some(to)) = (before_url.find(':'), before_url.rfind('@'))
            && from < to
            && (from == 0 || word[..from].ends_with(|c: char| c.is_alphanumeric() || c == '_'))
            && !NO_LOGINS.iter().any(|mark| word.contains(mark))
        {
            places.push(start + from + 1..start + to);
        }
        start += word.len();
    }
    places
}

/// The places of `pw` in `${db.password:pw}`.
fn secret_defaults(text: &str) -> Vec<Range<usize>> {
    let default = |(at, mark): (usize, &str)| {
        let inside = &text[at + mark.len()..];
        let (key, default) = inside[..inside.find(['{', '}'])?].split_once(':')?;
        let start = at + mark.len() + key.len() + 1;
        (is_secret(key) && default != "$").then(|| start..start + default.len())
    };
    text.match_indices("${").filter_map(default).collect()
}

/// The places of `pw` in `…?password=pw`, `host=db password='pw'` and `Server=db;Password = pw`.
fn secret_settings(text: &str) -> Vec<Range<usize>> {
    const BETWEEN: [char; 5] = ['?', '&', ';', ' ', '\n'];
    let mut places = Vec::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('=') {
        let name = before.trim_end_matches(' ').rsplit(BETWEEN).next();
        rest = after;
        if !name.is_some_and(is_secret) {
            continue;
        }
        // In `password= host=db` it is empty.
        if before.ends_with(' ') {
            rest = rest.trim_start_matches(' ');
        }
        let quotes = [('\'', '\''), ('"', '"'), ('{', '}')];
        let quoted = quotes.iter().find_map(|&(open, close)| {
            let inside = rest.strip_prefix(open)?;
            Some(inside.find(close).map_or(rest.len(), |end| end + 2))
        });
        // What follows the closing quote with no gap is still a part of it.
        let from = quoted.unwrap_or(0);
        let tail = rest[from..].split(BETWEEN).next().unwrap_or_default();
        let length = from + tail.trim_end_matches(['"', '\'']).len();
        let start = text.len() - rest.len();
        places.push(start..start + length);
        rest = &rest[length..];
    }
    places
}

fn masked(text: &str, mut places: Vec<Range<usize>>) -> String {
    sort_by_key(&mut places, |place| place.start);
    let mut safe = String::new();
    let mut done = 0;
    for place in places.into_iter().filter(|place| !place.is_empty()) {
        if place.start >= done {
            safe.push_str(&text[done..place.start]);
            safe.push_str(MASK);
        }
        done = done.max(place.end);
    }
    safe + &text[done..]
}
