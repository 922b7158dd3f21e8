//! What a test and the broker say to each other, over one connection for each context.
//!
//! ```text
//! test                      broker
//! Open               ->
//!                    <-     Welcome
//!                    <-     Migrate     for each template that is new
//! Migrated | Failed  ->
//!                    <-     Lease | Failed
//! Close              ->                 or the connection ends, if the test was killed
//!                    <-     Close | Failed
//! ```

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

/// Far above any real message, and little to waste on a stranger.
const LONGEST: u64 = 1 << 20;

pub(super) enum Message {
    Open {
        token: String,
        /// The process and the thread that ask. It is empty for a cached context, which outlives them.
        thread: String,
        /// One for each database of the context.
        templates: Vec<TemplateKey>,
    },
    Welcome(ServerFacts),
    /// `position` is that of the template in `Open`.
    Migrate {
        position: usize,
        database: String,
    },
    Migrated,
    /// In the order of the templates.
    Lease(Vec<LentDatabase>),
    Failed(String),
    Close,
}

/// Tests that agree on this share a template.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct TemplateKey {
    /// Stands for the steps that migrate it.
    pub(super) steps: String,
    /// Empty for the server's own.
    pub(super) locale: String,
}

#[derive(Clone)]
pub(super) struct ServerFacts {
    /// A test puts the name of its own database in it.
    pub(super) url: String,
    pub(super) user: String,
    pub(super) version: u32,
    /// The path of the server's log, or empty if the server is not beanbed's.
    pub(super) log: String,
}

pub(super) struct LentDatabase {
    pub(super) name: String,
    /// How it was made and why, for the statistics.
    pub(super) method: String,
}

impl Message {
    fn encode(&self) -> String {
        match self {
            Self::Open {
                token,
                thread,
                templates,
            } => {
                let keys = templates.iter().flat_map(|key| [&key.steps, &key.locale]);
                join(&["open", token, thread]) + &join(&Vec::from_iter(keys))
            }
            Self::Welcome(server) => {
                let version = server.version.to_string();
                join(&["welcome", &server.url, &server.user, &version, &server.log])
            }
            Self::Migrate { position, database } => {
                join(&["migrate", &position.to_string(), database])
            }
            Self::Migrated => join(&["migrated"]),
            Self::Lease(databases) => {
                let texts = databases.iter().flat_map(|lent| [&lent.name, &lent.method]);
                join(&["lease"]) + &join(&Vec::from_iter(texts))
            }
            Self::Failed(cause) => {
                let cause: String = cause.chars().take(LONGEST as usize / 8).collect();
                join(&["failed", &cause])
            }
            Self::Close => join(&["close"]),
        }
    }

    fn decode(text: &str) -> Option<Self> {
        Some(match *split(text)? {
            ["open", token, thread, ref keys @ ..] => Self::Open {
                token: token.into(),
                thread: thread.into(),
                templates: pairs(keys, |steps, locale| TemplateKey { steps, locale }),
            },
            ["welcome", url, user, version, log] => Self::Welcome(ServerFacts {
                url: url.into(),
                user: user.into(),
                version: version.parse().ok()?,
                log: log.into(),
            }),
            ["migrate", position, database] => Self::Migrate {
                position: position.parse().ok()?,
                database: database.into(),
            },
            ["migrated"] => Self::Migrated,
            ["lease", ref texts @ ..] => {
                Self::Lease(pairs(texts, |name, method| LentDatabase { name, method }))
            }
            ["failed", cause] => Self::Failed(cause.into()),
            ["close"] => Self::Close,
            _ => return None,
        })
    }
}

pub(super) struct Channel(BufReader<TcpStream>);

impl Channel {
    pub(super) fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        Ok(Self(BufReader::new(stream)))
    }

    pub(super) fn send(&self, message: &Message) -> io::Result<()> {
        let text = message.encode();
        (self.0.get_ref()).write_all(format!("{}\n{text}", text.len()).as_bytes())
    }

    pub(super) fn receive(&mut self) -> io::Result<Message> {
        let (mut length, mut text) = (String::new(), String::new());
        self.0.by_ref().take(16).read_line(&mut length)?;
        let length = length.trim().parse().ok().filter(|&it| it <= LONGEST);
        let length = length.ok_or(io::ErrorKind::UnexpectedEof)?;
        self.0.by_ref().take(length).read_to_string(&mut text)?;
        Message::decode(&text).ok_or(io::ErrorKind::InvalidData.into())
    }
}

/// Several texts as one, each after its length.
pub(super) fn join(texts: &[impl AsRef<str>]) -> String {
    let texts = texts.iter().map(AsRef::as_ref);
    texts.map(|text| format!("{}:{text}", text.len())).collect()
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

/// Makes one value of each two texts.
pub(super) fn pairs<T>(texts: &[&str], make: fn(String, String) -> T) -> Vec<T> {
    let pairs = texts.as_chunks().0.iter();
    pairs.map(|&[a, b]| make(a.into(), b.into())).collect()
}
