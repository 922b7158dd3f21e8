//! Takes a parameter's value to another process, though its type is only `Deserialize`.
//!
//! The test binds the value as always, and notes each call that the binder makes to the type's
//! visitors. The host makes the same calls. So it needs none of the test's files, profiles or
//! variables, and cannot read them differently.
//!
//! A transcript is a [wire](super::wire) list: the name of the call, then what it was given.

mod record;
mod replay;

pub(super) use self::record::Recorded;
pub(super) use self::replay::replay;
use super::wire;

/// The same for two transcripts that differ only in the order of keys, or in keys that the type
/// passed over.
pub(super) fn canonical(transcript: &[u8]) -> Vec<u8> {
    let items = wire::decode(transcript).unwrap_or_default();
    let Some((&call, given)) = items.split_first() else {
        return Vec::new();
    };
    let parts = match call {
        b"map" => {
            let ignored = wire::encode(["ignored"]);
            let entries = given
                .chunks(2)
                .filter(|entry| entry.last() != Some(&&*ignored));
            let entry = |entry: &[&[u8]]| wire::encode(entry.iter().map(|part| canonical(part)));
            let mut entries: Vec<_> = entries.map(entry).collect();
            entries.sort();
            entries
        }
        b"some" | b"newtype" | b"seq" | b"enum" => given.iter().map(|it| canonical(it)).collect(),
        _ => return transcript.to_vec(),
    };
    wire::encode([call, &wire::encode(parts)])
}

/// A text that a parameter was given.
pub(super) struct Text<'t> {
    pub(super) value: &'t str,
    /// Whether it became a `PathBuf`.
    pub(super) is_path: bool,
}

/// The texts in a transcript, but for those that may be the name of a field or of a variant.
pub(super) fn texts(transcript: &[u8]) -> Vec<Text<'_>> {
    let items = wire::decode(transcript).unwrap_or_default();
    match items[..] {
        [call @ (b"text" | b"path"), value] => {
            let is_path = call == b"path";
            Vec::from_iter(str::from_utf8(value).map(|value| Text { value, is_path }))
        }
        [b"map" | b"enum", ref given @ ..] => {
            let mut found = Vec::new();
            for (index, item) in given.iter().enumerate() {
                let is_value = index % 2 == 1;
                let is_no_name = |it: &Text<'_>| it.is_path || it.value.contains(['.', '/']);
                found.extend(
                    texts(item)
                        .into_iter()
                        .filter(|it| is_value || is_no_name(it)),
                );
            }
            found
        }
        [b"some" | b"newtype" | b"seq", ref given @ ..] => {
            given.iter().flat_map(|item| texts(item)).collect()
        }
        _ => Vec::new(),
    }
}
