//! Files as editors save them.

use rstest::rstest;

use crate::support::{contents, fails, with_file};

const FILES: &[(&str, &str)] = &[
    ("a.properties", "city=Zürich\nprice=5 €\n"),
    ("a.env", "CITY=Zürich\nPRICE=\"5 €\"\n"),
    #[cfg(feature = "yaml")]
    ("a.yml", "city: Zürich\nprice: 5 €\n"),
    #[cfg(feature = "toml")]
    ("a.toml", "city=\"Zürich\"\nprice=\"5 €\"\n"),
];

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let byte = |character| u8::try_from(character).unwrap_or(0x80);
    text.chars().map(byte).collect()
}

#[rstest]
#[case::clean(|text: &str| text.into())]
#[case::marked(|text: &str| format!("\u{FEFF}{text}").into())]
#[case::two_marked_files_joined(|text: &str| text.replace('\n', "\n\u{FEFF}").into())]
#[case::utf_16_le(|text: &str| utf_16(&format!("\u{FEFF}{text}"), u16::to_le_bytes))]
#[case::utf_16_be(|text: &str| utf_16(&format!("\u{FEFF}{text}"), u16::to_be_bytes))]
#[case::utf_16_unmarked(|text: &str| utf_16(text, u16::to_le_bytes))]
#[case::windows(windows_1252)]
#[case::crlf(|text: &str| text.replace('\n', "\r\n").into())]
#[case::cr(|text: &str| text.replace('\n', "\r").into())]
#[case::tabs(|text: &str| text.replace('=', "\t=\t").replace(": ", ":\t").into())]
#[case::blank_lines(|text: &str| format!("\n{}", text.replace('\n', "\n\n \t\n")).into())]
#[case::no_final_newline(|text: &str| text.trim_end().into())]
fn every_format_reads_the_same(#[case] save: fn(&str) -> Vec<u8>) {
    for (name, text) in FILES {
        let environment = with_file(name, save(text)).unwrap();
        assert_eq!(
            contents(&environment),
            ["city=Zürich", "price=5 €"],
            "{name}"
        );
    }
}

#[rstest]
#[case::mixed(
    b"a=Z\xC3\xBCrich\nb=Z\xFCrich",
    ":2: the file mixes UTF-8 with another"
)]
#[case::cyrillic(
    b"a=1\nb=\xCC\xEE\xF1\xEA\xE2\xE0",
    ":2: the file is in a code page other"
)]
#[case::utf_32(b"\xFF\xFE\0\0a\0\0\0", "the file is UTF-32")]
#[case::half_a_character(b"\xFF\xFEa\0=", "cut short")]
#[case::binary(b"PK\x03\x04\0\0", "the file is not text")]
fn what_cannot_be_decoded_says_why(#[case] bytes: &[u8], #[case] message: &str) {
    fails(with_file("a.properties", bytes), &["a.properties", message]);
}
