//! Decodes files as editors save them.

use super::error::ParseError;

/// Windows-1252 from 0x80 to 0x9F. The rest agrees with Unicode; NUL marks an unused byte.
const WINDOWS_1252: [char; 32] = [
    '€', '\0', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\0', 'Ž', '\0', '\0', '‘',
    '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\0', 'ž', 'Ÿ',
];

pub(super) fn decode(bytes: Vec<u8>) -> Result<String, ParseError> {
    let mut text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(ParseError::new("the file is UTF-32; save it as UTF-8"));
        }
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf_16(&bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf_16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).or_else(|error| windows_1252(error.as_bytes()))?,
    };
    if let Some(at) = text.find('\0') {
        let message = "the file is not text in UTF-8, UTF-16 or Windows-1252";
        return Err(ParseError::at(line_at(text.as_bytes(), at), message));
    }
    // In place, since a dump of a database can be large.
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    Ok(text)
}

fn utf_16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ParseError> {
    let (pairs, odd) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    let text = text.ok().filter(|_| odd.is_empty());
    text.ok_or_else(|| ParseError::new("the file starts as UTF-16 but is cut short or damaged"))
}

fn windows_1252(bytes: &[u8]) -> Result<String, ParseError> {
    // With real UTF-8 in the same file, either reading would garble a part of it.
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let valid = str::from_utf8(bytes).map_or_else(|it| it.valid_up_to(), str::len);
        let message = "the file mixes UTF-8 with another encoding; save it as UTF-8";
        return Err(ParseError::at(line_at(bytes, valid), message));
    }
    // Western text has an accent here and there; other scripts are non-ASCII throughout.
    let is_foreign = |run: &[u8]| {
        run.iter().all(|byte| !byte.is_ascii()) && run.iter().any(|&byte| byte != run[0])
    };
    if let Some(at) = bytes.windows(4).position(is_foreign) {
        let message = "the file is in a code page other than Windows-1252; save it as UTF-8";
        return Err(ParseError::at(line_at(bytes, at), message));
    }
    let character = |&byte: &u8| match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    Ok(bytes.iter().map(character).collect())
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    bytes[..offset].split(|&byte| byte == b'\n').count()
}

/// Also drops the byte-order marks that joining two files leaves at the start of a line.
pub(super) fn with_unix_line_ends(text: String) -> String {
    if !text.contains('\r') && !text.contains('\u{FEFF}') {
        return text;
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.replace("\n\u{FEFF}", "\n")
}
