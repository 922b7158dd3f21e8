//! Sends the sections of a script to the server.
//!
//! A tool may send a whole file as one message, and then cannot tell which statement has failed.
//! Here each statement is sent alone, and the transaction that the server would have put around
//! the message is begun and committed by hand.

use beanbed_core::BoxError;
use tokio_postgres::error::{DbError, ErrorPosition, SqlState};

use super::dump;
use super::script::Script;
use super::section::Section;
use super::statements::Statement;
use crate::postgres::session::{Session, SqlError};

/// The server's ways to say that a statement would run, were it not in this transaction.
const REFUSALS_OF_TRANSACTION: [SqlState; 4] = [
    SqlState::ACTIVE_SQL_TRANSACTION,
    SqlState::INVALID_TRANSACTION_TERMINATION,
    // A table cannot be altered while its deferred triggers are pending.
    SqlState::OBJECT_IN_USE,
    SqlState::UNSAFE_NEW_ENUM_VALUE_USAGE,
];

/// The open transaction, by who has begun it.
#[derive(Clone, Copy, PartialEq)]
enum Transaction {
    Tool,
    /// The server's own, around a message of several statements.
    Implicit,
    /// By a `BEGIN` at this offset.
    Script(usize),
}

struct Execution<'a> {
    script: &'a Script,
    session: &'a Session,
    open: Option<Transaction>,
    /// The server's refusal of the transaction, after which no other is begun.
    early_commit: Option<String>,
}

/// Gives the server's reason, if a transaction had to be committed early.
pub(super) fn run(
    script: &Script,
    sections: &[Section],
    session: &Session,
) -> Result<Option<String>, BoxError> {
    let mut execution = Execution {
        script,
        session,
        open: None,
        early_commit: None,
    };
    for section in sections {
        execution.run_section(section)?;
    }
    Ok(execution.early_commit)
}

impl Execution<'_> {
    fn run_section(&mut self, section: &Section) -> Result<(), BoxError> {
        if section.is_wrapped {
            self.begin(Transaction::Tool)?;
        }
        let mut last = 0;
        for message in &section.messages {
            let mut statements = self.script.statements(message.clone()).peekable();
            let mut has_several = false;
            while let Some(statement) = statements.next() {
                has_several |= statements.peek().is_some();
                if has_several && self.open.is_none() && self.early_commit.is_none() {
                    self.begin(Transaction::Implicit)?;
                }
                last = statement.range.start;
                self.run_statement(&statement, section.may_commit_early)?;
            }
            if self.open == Some(Transaction::Implicit) {
                self.commit(last)?;
            }
        }
        match self.open {
            Some(Transaction::Script(offset)) if !section.is_wrapped => {
                let problem = "this transaction is never committed";
                Err(self.script.error(offset, problem))
            }
            Some(_) => self.commit(last),
            None => Ok(()),
        }
    }

    fn run_statement(
        &mut self,
        statement: &Statement<'_>,
        may_commit_early: bool,
    ) -> Result<(), BoxError> {
        // The server refuses a savepoint in its implicit transaction, as it does outside of any.
        let is_implicit = self.open == Some(Transaction::Implicit) && !may_commit_early;
        if is_implicit && statement.starts_with("SAVEPOINT") {
            self.commit(statement.range.start)?;
        }
        let is_ours = matches!(self.open, Some(Transaction::Tool | Transaction::Implicit));
        let outcome = if may_commit_early && is_ours && !controls_transaction(statement) {
            self.send_or_commit_early(statement)
        } else {
            self.send(statement)
        };
        outcome.map_err(|error| self.failure(statement, &error))?;
        if statement.begins_transaction() {
            self.open = Some(Transaction::Script(statement.range.start));
        } else if statement.ends_transaction() {
            self.open = None;
        }
        dump::keep_utf_8(self.script, statement, self.session)
    }

    /// Only the server knows whether a statement uses an enum's new value, so it is asked. Running
    /// the whole file again would not do, since a rollback leaves sequences advanced.
    fn send_or_commit_early(&mut self, statement: &Statement<'_>) -> Result<(), SqlError> {
        self.session.execute("SAVEPOINT beanbed")?;
        match self.send(statement) {
            Ok(()) => self.session.execute("RELEASE beanbed"),
            Err(error) if REFUSALS_OF_TRANSACTION.iter().any(|state| error.is(state)) => {
                self.session.execute("ROLLBACK TO beanbed; COMMIT")?;
                let reason = error.reported().map_or("", DbError::message);
                self.early_commit = Some(self.script.at(statement.range.start, reason));
                self.open = None;
                self.send(statement)
            }
            Err(error) => Err(error),
        }
    }

    fn send(&self, statement: &Statement<'_>) -> Result<(), SqlError> {
        match statement.data {
            Some(data) => self.session.copy_in(statement.text, data),
            None => self.session.execute(dump::portable(self.script, statement)),
        }
    }

    fn begin(&mut self, transaction: Transaction) -> Result<(), SqlError> {
        self.open = Some(transaction);
        self.session.execute("BEGIN")
    }

    /// A deferred constraint can fail it, which is reported at the last statement's `offset`.
    fn commit(&mut self, offset: usize) -> Result<(), BoxError> {
        self.open = None;
        let outcome = self.session.execute("COMMIT");
        outcome.map_err(|error| self.script.error(offset, error))
    }

    fn failure(&self, statement: &Statement<'_>, error: &SqlError) -> BoxError {
        let offset = statement.range.start + offset_of(error, statement.text);
        let mut message = self.script.at(offset, error);
        let hint = if REFUSALS_OF_TRANSACTION.iter().any(|state| error.is(state)) {
            Some(
                "this must be alone in its migration, and may need the tool's mark for one without \
                 a transaction",
            )
        } else {
            dump::hint(self.script, statement, error)
        };
        message.extend(hint.map(|hint| format!("\nhint: {hint}")));
        message.into()
    }
}

/// A savepoint around one of these would be lost, or would take the script's own with it.
fn controls_transaction(statement: &Statement<'_>) -> bool {
    statement.begins_transaction()
        || statement.ends_transaction()
        || statement.starts_with_any(&[
            "COMMIT",
            "ROLLBACK",
            "SAVEPOINT",
            "RELEASE",
            "SET TRANSACTION",
        ])
}

/// The server counts characters, from 1.
fn offset_of(error: &SqlError, statement: &str) -> usize {
    let Some(&ErrorPosition::Original(position)) = error.reported().and_then(DbError::position)
    else {
        return 0;
    };
    let characters = statement.trim_end().char_indices().take(position as usize);
    characters.last().map_or(0, |(offset, _)| offset)
}
