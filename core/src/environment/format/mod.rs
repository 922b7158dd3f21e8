//! Reads property files into flat keys and values.

mod dotenv;
mod encoding;
mod invisible;
#[cfg(any(feature = "toml", feature = "yaml"))]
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

use super::key::Style;
use super::source::{Entry, Place, Source};
use crate::error::{Error, ErrorKind};
use crate::limits::MAX_BYTES;
use crate::wording::plain;

type Document = Vec<Entry>;

/// Parses text whose lines end in `\n`.
type Parser = fn(&str) -> Result<Vec<Document>, Flaw>;

/// What is wrong with a file. It never quotes a value, which may be a secret.
struct Flaw {
    kind: ErrorKind,
    line: Option<usize>,
    message: String,
}

impl Flaw {
    fn new(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::File,
            line: None,
            message: message.into(),
        }
    }

    fn at(line: usize, message: impl Into<String>) -> Self {
        let line = Some(line);
        Self {
            line,
            ..Self::new(message)
        }
    }

    fn past_a_limit(self) -> Self {
        let kind = ErrorKind::Limit;
        Self { kind, ..self }
    }

    fn in_file(self, path: &Path) -> Error {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        let path = plain(&path.to_string_lossy());
        Error::new(self.kind, format!("{path}{line}: {}", self.message))
    }
}

/// The documents of the file at `on_disk`, which messages call `shown`.
pub(super) fn read_documents(
    on_disk: &Path,
    shown: &Path,
    format_hint: Option<&str>,
) -> Result<Vec<Source>, Error> {
    let (parse, style) = format_of(shown, format_hint).map_err(|flaw| flaw.in_file(shown))?;
    let text = encoding::with_unix_line_ends(read_text(on_disk, shown)?);
    let documents = parse(&text)
        .map_err(|flaw| invisible::blame(flaw, &text))
        .and_then(invisible::refuse_in_keys)
        .map_err(|flaw| flaw.in_file(shown))?;
    let place = Place::File(Arc::from(shown));
    let source = |entries| Source::new(place.clone(), style, entries);
    Ok(documents.into_iter().map(source).collect())
}

/// The text of a file, in whichever usual encoding it was saved.
pub(crate) fn read_text(on_disk: &Path, shown: &Path) -> Result<String, Error> {
    let text = match read_bytes(on_disk) {
        Ok(bytes) if bytes.len() > MAX_BYTES => {
            Err(Flaw::new("the file is past the limit of 16 MiB").past_a_limit())
        }
        Ok(bytes) => encoding::decode(bytes),
        Err(error) => Err(Flaw::new(format!("cannot read the file: {error}"))),
    };
    text.map_err(|flaw| flaw.in_file(shown))
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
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

fn format_of(path: &Path, hint: Option<&str>) -> Result<(Parser, Style), Flaw> {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let ending = hint.or_else(|| Some(name.rsplit_once('.')?.1));
    match ending.unwrap_or_default() {
        // Boot's way to import a `.env` file is `.env[.properties]`.
        "properties" if name.ends_with(".env") => Ok((properties::parse, Style::Variable)),
        "properties" => Ok((properties::parse, Style::Dotted)),
        #[cfg(feature = "yaml")]
        "yml" | "yaml" => Ok((yaml::parse, Style::Dotted)),
        #[cfg(not(feature = "yaml"))]
        "yml" | "yaml" => Err(Flaw::new("reading YAML needs beanbed's `yaml` feature")),
        #[cfg(feature = "toml")]
        "toml" => Ok((toml::parse, Style::Dotted)),
        #[cfg(not(feature = "toml"))]
        "toml" => Err(Flaw::new("reading TOML needs beanbed's `toml` feature")),
        "env" => Ok((dotenv::parse, Style::Variable)),
        _ if name.starts_with(".env.") => Ok((dotenv::parse, Style::Variable)),
        _ => Err(Flaw::new(
            "unknown kind of property file; the known endings are .properties, .yml, .yaml, \
             .toml and .env",
        )),
    }
}
