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
