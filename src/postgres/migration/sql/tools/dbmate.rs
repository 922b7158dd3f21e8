//! dbmate: `1_name.sql`, where what follows `-- migrate:up` is one message in a transaction.

use beanbed_core::BoxError;

use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool, by_version};
use crate::postgres::migration::sql::version::Version;

pub(super) const DBMATE: Tool = Tool {
    name: "dbmate",
    step: r#"`.command(["dbmate", "--no-dump-schema", "up"])`"#,
    history_table: "schema_migrations",
    recognises: |folder| folder.is_all_marked(is_marked),
    order,
    read,
    runs_dumps: false,
    search_path: Between::Kept,
    role: Between::Kept,
};

pub(super) fn is_marked(script: &Script) -> bool {
    script
        .header()
        .any(|line| options(line, "migrate:up").is_some())
}

/// The words after `mark`, if `line` is that mark.
fn options<'a>(line: &'a str, mark: &str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    let mut words = line.strip_prefix("--")?.split_whitespace();
    (words.next()? == mark).then_some(words)
}

/// Names are compared as text, so `10_b.sql` runs before `2_a.sql`, and `01` is not `1`.
fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let is_migration =
        |file: &&File| Version::leading_number(&file.name).is_some() && file.name.ends_with(".sql");
    let files: Vec<_> = folder.loose_files().filter(is_migration).collect();
    let digits =
        |file: &File| String::from_iter(file.name.chars().take_while(char::is_ascii_digit));
    by_version(files.iter().map(|&file| (digits(file), file)).collect())?;
    Ok(files)
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    let notice = |offset, doubt| DBMATE.notice(&script.at(offset, doubt));
    let mut sections = Vec::new();
    // The start of the up part that has not ended yet, and whether it is in a transaction.
    let mut open = None;
    for (offset, line) in script.lines() {
        if let Some(mut options) = options(line, "migrate:up") {
            if open.is_some() {
                return Err(script
                    .at(offset, "dbmate needs a `-- migrate:down` before this")
                    .into());
            }
            if sections.len() == 1 {
                notice(
                    offset,
                    "this second part ran, but dbmate 2.36 fails when it records it",
                );
            }
            open = Some((offset, !options.any(|it| it == "transaction:false")));
        } else if options(line, "migrate:down").is_some() {
            let part = open
                .take()
                .map(|(start, is_wrapped)| Section::one_message(start..offset, is_wrapped));
            sections.push(
                part.ok_or_else(|| {
                    script.at(offset, "dbmate needs a `-- migrate:up` before this")
                })?,
            );
        } else if line.trim().eq_ignore_ascii_case("-- migrate:down") && open.is_some() {
            return Err(script
                .at(
                    offset,
                    "dbmate takes this for a comment, and would run what follows",
                )
                .into());
        }
    }
    if let Some((start, is_wrapped)) = open {
        notice(
            start,
            "this ran, but dbmate 2 refuses it for having no `-- migrate:down`",
        );
        sections.push(Section::one_message(start..script.text.len(), is_wrapped));
    }
    if sections.is_empty() {
        return Err(script
            .at(0, "dbmate needs a `-- migrate:up` at the start of a line")
            .into());
    }
    for section in &sections {
        DBMATE.notice_own_commit(script, section);
    }
    Ok(sections)
}
