//! What a tool does with a file, as data.

use std::ops::Range;

use super::script::Script;
use super::statements::Statement;

/// A part of a script that is in one transaction of the tool's, or in none.
pub(super) struct Section {
    /// The pieces of text that the tool sends one at a time. The server runs a message of several
    /// statements in a transaction, even if the tool has begun none.
    pub(super) messages: Vec<Range<usize>>,
    /// True if the tool sends `BEGIN` before the messages, and `COMMIT` after them.
    pub(super) is_wrapped: bool,
    /// True if the tool is not known, and may be one without transactions. If the server then
    /// refuses a statement for being in a transaction, that is committed and the rest has none.
    pub(super) may_commit_early: bool,
}

impl Section {
    pub(super) fn new(messages: Vec<Range<usize>>, is_wrapped: bool) -> Self {
        Self {
            messages,
            is_wrapped,
            may_commit_early: false,
        }
    }

    pub(super) fn one_message(message: Range<usize>, is_wrapped: bool) -> Self {
        Self::new(vec![message], is_wrapped)
    }

    /// Each statement commits by itself, as under `psql`.
    pub(super) fn without_transaction(script: &Script, range: Range<usize>) -> Self {
        Self::new(script.statements(range).map(|it| it.range).collect(), false)
    }

    pub(super) fn statements<'a>(&self, script: &'a Script) -> impl Iterator<Item = Statement<'a>> {
        let messages = self.messages.iter().cloned();
        messages.flat_map(|message| script.statements(message))
    }
}
