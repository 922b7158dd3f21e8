//! What a test and the broker say to each other, over one connection for each database.
//!
//! ```text
//! test                      broker
//! Open               ->
//!                    <-     Migrate     only if the template is new
//! Migrated | Failed  ->
//!                    <-     Lease | Failed
//! Close              ->                 or the connection ends, if the test was killed
//!                    <-     Close
//! ```

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

/// Far above any real message, and little to waste on a stranger.
const LONGEST: u64 = 1 << 20;

pub(super) enum Message {
    Open {
        token: String,
        template: String,
    },
    Migrate {
        url: String,
        user: String,
    },
    Migrated,
    /// `log` is the path of the server's log, or empty if the server is not beanbed's.
    Lease {
        url: String,
        user: String,
        log: String,
    },
    Failed(String),
    Close,
}

pub(super) struct Channel(BufReader<TcpStream>);

impl Channel {
    pub(super) fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        Ok(Self(BufReader::new(stream)))
    }

    pub(super) fn send(&self, message: &Message) -> io::Result<()> {
        let text = match message {
            Message::Open { token, template } => join(&["open", token, template]),
            Message::Migrate { url, user } => join(&["migrate", url, user]),
            Message::Migrated => join(&["migrated"]),
            Message::Lease { url, user, log } => join(&["lease", url, user, log]),
            Message::Failed(cause) => {
                let cause: String = cause.chars().take(LONGEST as usize / 8).collect();
                join(&["failed", &cause])
            }
            Message::Close => join(&["close"]),
        };
        (self.0.get_ref()).write_all(format!("{}\n{text}", text.len()).as_bytes())
    }

    pub(super) fn receive(&mut self) -> io::Result<Message> {
        let (mut length, mut text) = (String::new(), String::new());
        self.0.by_ref().take(16).read_line(&mut length)?;
        let length = length.trim().parse().ok().filter(|&it| it <= LONGEST);
        let length = length.ok_or(io::ErrorKind::UnexpectedEof)?;
        self.0.by_ref().take(length).read_to_string(&mut text)?;
        Ok(match split(&text).as_deref() {
            Some(&["open", token, template]) => Message::Open {
                token: token.into(),
                template: template.into(),
            },
            Some(&["migrate", url, user]) => Message::Migrate {
                url: url.into(),
                user: user.into(),
            },
            Some(["migrated"]) => Message::Migrated,
            Some(&["lease", url, user, log]) => Message::Lease {
                url: url.into(),
                user: user.into(),
                log: log.into(),
            },
            Some(&["failed", cause]) => Message::Failed(cause.into()),
            Some(["close"]) => Message::Close,
            _ => return Err(io::ErrorKind::InvalidData.into()),
        })
    }
}

/// Several texts as one, each after its length.
pub(super) fn join(texts: &[&str]) -> String {
    let prefixed = texts.iter().map(|text| format!("{}:{text}", text.len()));
    prefixed.collect()
}

/// The reverse of [`join`].
pub(super) fn split(mut joined: &str) -> Option<Vec<&str>> {
    let mut texts = Vec::new();
    while !joined.is_empty() {
        let (length, rest) = joined.split_once(':')?;
        let (text, rest) = rest.split_at_checked(length.parse().ok()?)?;
        texts.push(text);
        joined = rest;
    }
    Some(texts)
}
