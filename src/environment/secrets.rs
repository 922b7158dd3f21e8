//! Keeps passwords and tokens out of messages.

use std::ops::Range;

use super::key;
use crate::wording::quoted;

const MASK: &str = "******";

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
    const AS_LAST_WORD: [&str; 5] = ["key", "keys", "pass", "pwd", "auth"];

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
        quoted(&without_url_passwords(text))
    }
}

pub(super) fn without_url_passwords(text: &str) -> String {
    masked(text, url_passwords(text))
}

/// Masks, in a message that someone else wrote, whatever is secret in the given values.
pub(super) fn scrubbed<'v>(message: &str, values: impl Iterator<Item = (&'v str, bool)>) -> String {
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
    for (text, secret) in values {
        if secret {
            hide(text);
        }
        for password in url_passwords(text) {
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

/// The places of `pw` in `scheme://user:pw@host` and in `…?password=pw`.
fn url_passwords(text: &str) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    let starts: Vec<usize> = text.match_indices("://").map(|(at, _)| at + 3).collect();
    for (n, &start) in starts.iter().enumerate() {
        let url = &text[start..starts.get(n + 1).map_or(text.len(), |next| next - 3)];
        let url = url.split(char::is_whitespace).next().unwrap_or(url);
        // Up to the last `@`, because people leave `@` and `/` unescaped in passwords.
        if let (Some(colon), Some(at)) = (url.find(':'), url.rfind('@'))
            && colon < at
        {
            places.push(start + colon + 1..start + at);
        }
    }
    // Also in connection strings, which have no scheme: `host=db password=pw`.
    let mut offset = 0;
    for pair in text.split(['?', '&', ';', ' ', '\n']) {
        if let Some((name, value)) = pair.split_once('=')
            && is_secret(name)
        {
            let from = offset + name.len() + 1;
            places.push(from..from + value.trim_end_matches(['"', '\'']).len());
        }
        offset += pair.len() + 1;
    }
    places
}

fn masked(text: &str, mut places: Vec<Range<usize>>) -> String {
    places.sort_by_key(|place| place.start);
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
