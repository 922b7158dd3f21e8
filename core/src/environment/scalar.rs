//! Spring's spellings of booleans, whole numbers and durations.

use std::borrow::Cow;
use std::time::Duration;

pub(super) fn boolean(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "on" | "yes" | "1" => Some(true),
        "false" | "off" | "no" | "0" => Some(false),
        _ => None,
    }
}

/// A whole number in decimal digits, if `text` is one. A leading zero does not mean octal.
pub(super) fn decimal(text: &str) -> Cow<'_, str> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let sign = &text[..text.len() - unsigned.len()];
    for (mark, radix) in [("0x", 16), ("0X", 16), ("#", 16), ("0o", 8)] {
        if let Some(digits) = unsigned.strip_prefix(mark)
            && !digits.starts_with('+')
            && let Ok(number) = u128::from_str_radix(digits, radix)
        {
            return format!("{sign}{number}").into();
        }
    }
    text.into()
}

/// Also YAML's `.inf` and `.nan`, and whole numbers in any spelling.
pub(super) fn float(text: &str) -> Option<f64> {
    let text = decimal(text);
    match text.strip_prefix('+').unwrap_or(&text) {
        ".inf" | ".Inf" | ".INF" => Some(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => Some(f64::NEG_INFINITY),
        ".nan" | ".NaN" | ".NAN" => Some(f64::NAN),
        _ => text.parse().ok(),
    }
}

/// Whether `text` is a number to anyone's eye: `-7`, `0.5` or `1e3`, but not `007`, `+1` or `inf`.
pub(super) fn is_plain_number(text: &str) -> bool {
    match text.strip_prefix('-').unwrap_or(text).as_bytes() {
        [b'0', b'0'..=b'9', ..] => false,
        [b'0'..=b'9', ..] => text.parse().is_ok_and(f64::is_finite),
        _ => false,
    }
}

const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;

/// `500` (milliseconds), `30s` or `PT1H30M`.
pub(super) fn duration(text: &str) -> Option<Duration> {
    let text = text.trim().to_ascii_lowercase();
    let nanos = with_unit(&text).or_else(|| iso_8601(&text))?;
    let nanos = u128::try_from(nanos).ok()?;
    let seconds = u64::try_from(nanos / SECOND as u128).ok()?;
    Some(Duration::new(seconds, (nanos % SECOND as u128) as u32))
}

fn with_unit(text: &str) -> Option<i128> {
    let number = text.trim_end_matches(|c: char| c.is_ascii_lowercase());
    let unit = match &text[number.len()..] {
        "ns" => 1,
        "us" => 1_000,
        "ms" | "" => 1_000_000,
        "s" => SECOND,
        "m" => MINUTE,
        "h" => HOUR,
        "d" => DAY,
        _ => return None,
    };
    times(number, unit)
}

fn times(number: &str, unit: i128) -> Option<i128> {
    Some(i128::from(number.parse::<i64>().ok()?) * unit)
}

fn iso_8601(text: &str) -> Option<i128> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let body = unsigned.strip_prefix('p')?;
    if body.is_empty() || body.ends_with('t') {
        return None;
    }
    let (date, mut time) = body.split_once('t').unwrap_or((body, ""));
    let mut nanos = match date {
        "" => 0,
        days => times(days.strip_suffix('d')?, DAY)?,
    };
    for (mark, unit) in [('h', HOUR), ('m', MINUTE)] {
        if let Some((number, rest)) = time.split_once(mark) {
            nanos += times(number, unit)?;
            time = rest;
        }
    }
    if !time.is_empty() {
        nanos += seconds(time.strip_suffix('s')?)?;
    }
    Some(sign * nanos)
}

fn seconds(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if fraction.len() > 9 || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let fraction: i128 = format!("{fraction:0<9}").parse().ok()?;
    let sign = if whole.starts_with('-') { -1 } else { 1 };
    Some(times(whole, SECOND)? + sign * fraction)
}
