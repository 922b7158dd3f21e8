//! Reads property files into trees.

mod dotenv;
mod encoding;
mod error;
mod invisible;
mod json;
mod nested;
mod properties;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "yaml")]
mod yaml;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use self::error::ParseError;
use super::key::Style;
use super::source::{Place, Source};
use super::tree::Entry;
use crate::error::Error;
use crate::limits::MAX_BYTES;

pub(super) const FILE_TOO_LARGE: &str = "the file is past the limit of 16 MiB";

/// Parses text whose lines end in `\n`, into the root of each document.
type Parser = fn(&str) -> Result<Vec<Entry>, ParseError>;

/// The documents of the file at `on_disk`, which messages call `shown`.
pub(super) fn read_documents(
    on_disk: &Path,
    shown: &Path,
    format_hint: Option<&str>,
) -> Result<Vec<Source>, Error> {
    let (parse, style) =
        format_of(shown, format_hint).map_err(|it| ParseError::new(it).in_file(shown))?;
    let text = encoding::with_unix_line_ends(read_text(on_disk, shown)?);
    let documents = parse(&text)
        .map_err(|error| invisible::blame(error, &text))
        .and_then(|roots| invisible::refuse_in_keys(&roots).map(|()| roots))
        .map_err(|error| error.in_file(shown))?;
    let place = Place::File(Arc::from(shown));
    let source = |root| Source::of_tree(place.clone(), style, root);
    Ok(documents.into_iter().map(source).collect())
}

/// The text of a file, in whichever usual encoding it was saved.
pub(crate) fn read_text(on_disk: &Path, shown: &Path) -> Result<String, Error> {
    let text = match read_bytes(on_disk) {
        Ok(bytes) if bytes.len() > MAX_BYTES => Err(ParseError::past(None, FILE_TOO_LARGE)),
        Ok(bytes) => encoding::decode(bytes),
        Err(error) => Err(ParseError::new(format!("cannot read the file: {error}"))),
    };
    text.map_err(|error| error.in_file(shown))
}

/// Decodes a file's content as a settings file's is: UTF-8, UTF-16 or Windows-1252, with or without
/// a byte-order mark. An error calls the file `shown`.
pub fn decode_file(content: Vec<u8>, shown: &Path) -> Result<String, Error> {
    encoding::decode(content).map_err(|error| error.in_file(shown))
}

pub(super) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether the file holds variables.
pub(super) fn is_env_file(path: &Path, hint: Option<&str>) -> bool {
    matches!(format_of(path, hint), Ok((_, Style::Variable)))
}

fn format_of(path: &Path, hint: Option<&str>) -> Result<(Parser, Style), &'static str> {
    let name = path.file_name().unwrap_or_default();
    let name = name.to_string_lossy().to_lowercase();
    let ending = hint.or_else(|| Some(name.rsplit_once('.')?.1));
    match ending.unwrap_or_default() {
        // Boot's way to import a `.env` file is `.env[.properties]`.
        "properties" if name.ends_with(".env") => Ok((properties::parse, Style::Variable)),
        "properties" => Ok((properties::parse, Style::Dotted)),
        #[cfg(feature = "yaml")]
        "yml" | "yaml" => Ok((yaml::parse, Style::Nested)),
        #[cfg(feature = "toml")]
        "toml" => Ok((toml::parse, Style::Nested)),
        // `config_dir` finds these by their name alone, and they may be written for another reader.
        "json" if name.starts_with("application") => Ok((json::parse_with_comments, Style::Nested)),
        "json" => Ok((json::parse, Style::Nested)),
        "env" => Ok((dotenv::parse, Style::Variable)),
        #[cfg(not(feature = "yaml"))]
        "yml" | "yaml" => Err("reading YAML needs beanbed's `yaml` feature"),
        #[cfg(not(feature = "toml"))]
        "toml" => Err("reading TOML needs beanbed's `toml` feature"),
        _ if name.starts_with(".env.") => Ok((dotenv::parse, Style::Variable)),
        _ => Err(
            "unknown kind of property file; the known endings are .json, .properties, .yml, \
             .yaml, .toml and .env",
        ),
    }
}
