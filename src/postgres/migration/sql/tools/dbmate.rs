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
    let mut sections = Vec::new();
    // The up part that has not ended yet. Until it does, it reaches to the end of the file.
    let mut open: Option<Section> = None;
    for (offset, line) in script.lines() {
        let refusal = |problem| Err(script.error(offset, problem));
        if let Some(mut options) = options(line, "migrate:up") {
            let is_wrapped = !options.any(|option| option == "transaction:false");
            let section = Section::one_message(offset..script.text.len(), is_wrapped);
            if open.replace(section).is_some() {
                return refusal("dbmate needs a `-- migrate:down` before this");
            }
        } else if options(line, "migrate:down").is_some() {
            let Some(mut section) = open.take() else {
                return refusal("dbmate needs a `-- migrate:up` before this");
            };
            section.messages[0].end = offset;
            sections.push(section);
        } else if open.is_some() && line.trim().eq_ignore_ascii_case("-- migrate:down") {
            return refusal("dbmate takes this for a comment, and would run what follows");
        }
    }
    sections.extend(open);
    if sections.is_empty() {
        return Err(script.error(0, "dbmate needs a `-- migrate:up` at the start of a line"));
    }
    notice_failures(script, &sections);
    Ok(sections)
}

/// Tells of what runs here, and does in some versions or setups of dbmate, but fails in its default.
fn notice_failures(script: &Script, sections: &[Section]) {
    let notice = |offset, doubt| DBMATE.notice(&script.at(offset, doubt));
    if let Some(second) = sections.get(1) {
        let doubt = "this second part ran, but dbmate 2.36 fails when it records it";
        notice(second.messages[0].start, doubt);
    }
    for section in sections {
        let part = &section.messages[0];
        if part.end == script.text.len() {
            notice(
                part.start,
                "this ran, but dbmate 2 needs a `-- migrate:down`",
            );
        }
        if let Some(offset) = leaves_other_schema(script, section) {
            notice(offset, "after this, dbmate does not find its own table");
        }
        DBMATE.notice_own_commit(script, section);
    }
}

/// Where the section puts another schema than `public` first in `search_path`, for good.
fn leaves_other_schema(script: &Script, section: &Section) -> Option<usize> {
    let changes = ["SET search_path", "RESET search_path", "RESET ALL"];
    let last = section
        .statements(script)
        .filter(|it| it.starts_with_any(&changes))
        .last()?;
    let text = last.text.to_lowercase();
    let (first, _) = text.split_once(',').unwrap_or((&text, ""));
    let is_usual = ["reset", "default", "public", "$user", "''"]
        .iter()
        .any(|it| first.contains(it));
    (!is_usual).then_some(last.range.start)
}
