//! Seeded random input: whatever the text, the answer is a value or an error.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use rstest::rstest;

use crate::support::{Folder, load, runner, text, with_properties};

const PIECES: &[&str] = &[
    "a",
    "B",
    "a.b",
    "0",
    "1",
    "é",
    "😀",
    " ",
    "  ",
    "\t",
    "\n",
    "\n",
    "\r",
    "=",
    "=",
    ":",
    ": ",
    ".",
    ",",
    "-",
    "- ",
    "_",
    "#",
    "!",
    "&",
    "|",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "${",
    "$",
    "\\",
    "\\u",
    "d83d",
    "\"",
    "'",
    "\"\"\"",
    "---",
    "#---",
    "&x ",
    "*x",
    "<<: ",
    "? ",
    ">",
    "%",
    "@",
    "://",
    "export ",
    "PT",
    "s",
    "0x",
    "+",
    "\u{A0}",
    "\u{FEFF}",
    "password",
    "9223372036854775807",
    "spring.profiles.active",
    "spring.profiles.group.",
    "spring.config.activate.on-profile",
];

fn noise(rng: &mut Rng, longest: usize) -> String {
    let length = rng.usize(..=longest);
    (0..length)
        .map(|_| PIECES[rng.usize(..PIECES.len())])
        .collect()
}

/// Both outcomes must occur, or the input never got far.
#[track_caller]
fn some_pass_and_some_fail(mut attempt: impl FnMut(&mut Rng) -> bool) {
    const SEEDS: u64 = 2000;
    let passed = (0..SEEDS).filter(|&seed| attempt(&mut Rng::with_seed(seed)));
    assert!((1..SEEDS as usize).contains(&passed.count()));
}

#[rstest]
#[case("a.properties", "a.b=1\nc[0]=${a.b}\\\n x\n#---\nd:\\u00e9\n")]
#[case("a.env", "export A=1\nB=\"x\\n${A:-y}\" # z\nC_0='q'\n")]
#[case("a.json", r#"{"a": {"b": [1.5, "d\n"]}, "e": null}"#)]
#[cfg_attr(
    feature = "yaml",
    case("a.yml", "a: &x\n  b: [1, {c: d}]\ne:\n  <<: *x\n---\nf: |\n  g\n")
)]
#[cfg_attr(
    feature = "toml",
    case("a.toml", "a.b = [1, {c = 'd'}]\n[[e]]\nf = \"\"\"g\"\"\"\n")
)]
fn no_file_makes_a_reader_panic(#[case] name: &str, #[case] sample: &str) {
    let folder = Folder::of(&[]);
    some_pass_and_some_fail(|rng| {
        let mut bytes = sample.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..=bytes.len());
            let end = bytes.len().min(start + rng.usize(..4));
            let mut patch = noise(rng, 4).into_bytes();
            patch.extend((rng.u8(..10) == 0).then(|| rng.u8(..)));
            bytes.splice(start..end, patch);
        }
        load(runner().property_source(folder.write(name, bytes))).is_ok_and(|environment| {
            let tree = environment.bind::<serde_json::Value>("");
            let flat = environment.bind::<BTreeMap<String, Vec<String>>>("");
            tree.is_ok() && flat.is_ok()
        })
    });
}

#[test]
fn no_key_or_value_makes_a_conversion_panic() {
    some_pass_and_some_fail(|rng| {
        let (key, value) = (noise(rng, 4), noise(rng, 4));
        let Ok(source) = load(runner().property(&key, &value).env("A_0_B", &value)) else {
            return false;
        };
        source.property::<Duration>(&key).is_ok()
            | source.property::<i64>(&key).is_ok()
            | source.property::<Vec<bool>>(&key).is_ok()
            | source.bind::<BTreeMap<u8, f32>>(&key).is_ok()
            | source.required_property::<char>(&noise(rng, 3)).is_ok()
    });
}

#[test]
fn no_text_makes_placeholders_panic() {
    let pieces = ["${", "${", "}", "}", "{", ":", "\\", "a", "b", "é", "$"];
    some_pass_and_some_fail(|rng| {
        let [a, b, text] = [(); 3].map(|()| {
            let length = rng.usize(..12);
            String::from_iter((0..length).map(|_| pieces[rng.usize(..pieces.len())]))
        });
        let environment = with_properties(&[("a", &a), ("b", &b)]);
        environment.resolve_placeholders(&text).is_ok()
    });
}

#[test]
fn no_text_makes_a_profile_expression_panic() {
    let environment = with_properties(&[]);
    some_pass_and_some_fail(|rng| environment.accepts_profiles([noise(rng, 6)]).is_ok());
}

#[test]
fn any_text_survives_being_escaped_into_a_properties_file() {
    let folder = Folder::of(&[]);
    for seed in 0..300 {
        let value = noise(&mut Rng::with_seed(seed), 10).replace('$', "");
        let escapes = value.encode_utf16().map(|unit| format!("\\u{unit:04x}"));
        let path = folder.write("a.properties", format!("a={}", String::from_iter(escapes)));
        let environment = load(runner().property_source(path)).unwrap();
        assert_eq!(text(&environment, "a"), value);
    }
}

#[test]
fn json_is_read_as_serde_json_reads_it() {
    let folder = Folder::of(&[]);
    let pieces = [
        "\"", "\"", "\\", "\\u", "d83d", "\\ude00", "00e9", "n", "/", "é", "0", "7", "-", ".5",
        "e", "+", "[", "]", ",", " ", "\t", "true", "null",
    ];
    some_pass_and_some_fail(|rng| {
        let value =
            String::from_iter((0..rng.usize(1..5)).map(|_| pieces[rng.usize(..pieces.len())]));
        let quote = if rng.bool() { "\"" } else { "" };
        let file = format!("{{\"a\": {quote}{value}{quote}}}");
        let ours = load(runner().property_source(folder.write("a.json", &file)));
        let ours = ours.and_then(|environment| environment.bind::<serde_json::Value>(""));
        let theirs = serde_json::from_str(&file).ok();
        assert_eq!(ours.ok(), theirs, "{file}");
        theirs.is_some()
    });
}
