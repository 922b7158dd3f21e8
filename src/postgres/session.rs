//! A blocking connection to the server.
//!
//! Each has a runtime of its own, so it depends neither on the test's runtime nor on its clock.

use std::error::Error;
use std::io::Cursor;
use std::pin::pin;
use std::time::Duration;
use std::{fmt, panic, thread};

use beanbed_core::BoxError;
use futures_util::SinkExt;
use tokio::runtime::{Builder, Runtime};
use tokio_postgres::error::{DbError, SqlState};
use tokio_postgres::{Client, Config, NoTls, SimpleQueryMessage};

const LOGIN_TIMEOUT: Duration = Duration::from_secs(30);

/// The client copies what it sends, so the rows of a large dump go in pieces of this many bytes.
const COPY_PIECE: usize = 1 << 16;

pub(super) struct Session {
    client: Client,
    runtime: Runtime,
}

impl Session {
    pub(super) fn connect(config: &Config) -> Result<Self, BoxError> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let login = async { tokio::time::timeout(LOGIN_TIMEOUT, config.connect(NoTls)).await };
        let silence = |_| format!("the server did not answer within {LOGIN_TIMEOUT:?}");
        let login = runtime.block_on(login).map_err(silence)?;
        let (client, connection) = login.map_err(SqlError)?;
        runtime.spawn(connection);
        Ok(Self { client, runtime })
    }

    /// Several statements in one call are one transaction.
    pub(super) fn execute(&self, sql: &str) -> Result<(), SqlError> {
        (self.runtime.block_on(self.client.batch_execute(sql))).map_err(SqlError)
    }

    /// The rows of all statements, as text. NULL is empty.
    pub(super) fn rows<const N: usize>(&self, sql: &str) -> Result<Vec<[String; N]>, SqlError> {
        let messages = self.runtime.block_on(self.client.simple_query(sql));
        let row = |message| match message {
            SimpleQueryMessage::Row(row) => Some(std::array::from_fn(|column| {
                row.get(column).unwrap_or_default().to_owned()
            })),
            _ => None,
        };
        let messages = messages.map_err(SqlError)?;
        Ok(messages.into_iter().filter_map(row).collect())
    }

    /// The first column of all rows.
    pub(super) fn column(&self, sql: &str) -> Result<Vec<String>, SqlError> {
        Ok(self.rows::<1>(sql)?.into_iter().flatten().collect())
    }

    /// The only value, or empty text if there is no row.
    pub(super) fn value(&self, sql: &str) -> Result<String, SqlError> {
        Ok(self.column(sql)?.pop().unwrap_or_default())
    }

    pub(super) fn is_true(&self, sql: &str) -> Result<bool, SqlError> {
        Ok(self.value(sql)? == "t")
    }

    /// Runs a `COPY … FROM stdin`.
    pub(super) fn copy_in(&self, sql: &str, data: &str) -> Result<(), SqlError> {
        let copy = async {
            let mut sink = pin!(self.client.copy_in(sql).await?);
            for piece in data.as_bytes().chunks(COPY_PIECE) {
                sink.send(Cursor::new(piece.to_vec())).await?;
            }
            sink.finish().await.map(drop)
        };
        self.runtime.block_on(copy).map_err(SqlError)
    }
}

/// Runs `work` where it may use a [`Session`], which a thread inside a runtime may not.
pub(super) fn outside_runtime<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| scope.spawn(work).join()).unwrap_or_else(|it| panic::resume_unwind(it))
}

/// `text` as a string constant.
pub(super) fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

/// An error of tokio-postgres, which prints with the server's own words.
#[derive(Debug)]
pub(super) struct SqlError(tokio_postgres::Error);

impl SqlError {
    pub(super) fn reported(&self) -> Option<&DbError> {
        self.0.as_db_error()
    }

    pub(super) fn is(&self, state: &SqlState) -> bool {
        self.0.code() == Some(state)
    }
}

impl fmt::Display for SqlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(error) = self.reported() else {
            return write!(f, "{}", self.0.source().unwrap_or(&self.0));
        };
        write!(f, "{}: {}", error.severity(), error.message())?;
        let notes = [
            ("DETAIL", error.detail()),
            ("HINT", error.hint()),
            ("CONTEXT", error.where_()),
        ];
        for (label, note) in notes {
            if let Some(note) = note {
                write!(f, "\n{label}: {note}")?;
            }
        }
        Ok(())
    }
}

impl Error for SqlError {}
