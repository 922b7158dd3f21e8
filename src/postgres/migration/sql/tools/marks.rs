//! The comments by which a file shows its tool, wherever the file lies.

use beanbed_core::BoxError;

use super::{dbmate, goose, sql_migrate};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::tool::Tool;

/// The comments that start the way up or down for dbmate, goose and sql-migrate.
const UP_MARKS: [&str; 3] = ["migrate:up", "+goose up", "+migrate up"];
const DOWN_MARKS: [&str; 3] = ["migrate:down", "+goose down", "+migrate down"];

/// Likewise for tools whose rules are not known here: tern, node-pg-migrate, MyBatis and Play.
const OTHER_DOWN_MARKS: [&str; 4] = [
    "create above / drop below",
    "down migration",
    "//@undo",
    "!downs",
];

/// The tool whose marks come before the first statement of `script`.
pub(super) fn owner(script: &Script) -> Option<&'static Tool> {
    if dbmate::is_marked(script) {
        Some(&dbmate::DBMATE)
    } else if goose::is_marked(script) {
        Some(&goose::GOOSE)
    } else {
        sql_migrate::is_marked(script).then_some(&sql_migrate::SQL_MIGRATE)
    }
}

/// Where the way down starts in a file that has no [`owner`], or else the file's end.
pub(super) fn end_of_way_up(script: &Script) -> Result<usize, BoxError> {
    let unclear = "this seems to start a down migration, but the file's tool is not known";
    let mut comments = script
        .lines()
        .filter_map(|(offset, line)| Some((offset, comment(line)?)));
    while let Some((offset, text)) = comments.next() {
        if starts_with_any(&text, &DOWN_MARKS) {
            if comments.any(|(_, text)| starts_with_any(&text, &UP_MARKS)) {
                return Err(script.error(offset, unclear));
            }
            return Ok(offset);
        }
        if OTHER_DOWN_MARKS.contains(&text.as_str()) && precedes_statement(script, offset) {
            return Err(script.error(offset, unclear));
        }
    }
    Ok(script.text.len())
}

/// The words of a line that is a comment, in lower case and with one space between them.
fn comment(line: &str) -> Option<String> {
    let text = line.strip_prefix("--")?.trim_end().trim_matches('-');
    Some(
        Vec::from_iter(text.split_whitespace())
            .join(" ")
            .to_lowercase(),
    )
}

fn starts_with_any(comment: &str, marks: &[&str]) -> bool {
    let mut rests = marks.iter().filter_map(|mark| comment.strip_prefix(mark));
    rests.any(|rest| rest.is_empty() || rest.starts_with(' '))
}

/// False if the comment at `offset` only heads SQL that is commented out, or is inside a statement.
fn precedes_statement(script: &Script, offset: usize) -> bool {
    let cut_there = script.statements(0..offset + "--".len()).last();
    cut_there.is_none_or(|statement| statement.range.end <= offset)
        && script
            .statements(offset..script.text.len())
            .next()
            .is_some()
}
