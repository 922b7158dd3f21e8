//! A folder of `V1__name.sql` files that does not tell whether it is Flyway's or refinery's.
//!
//! Whatever either of them would run does run, with a notice wherever the other would differ.

use beanbed_core::BoxError;

use super::{flyway, plain, refinery};
use crate::postgres::migration::sql::folder::{File, Folder};
use crate::postgres::migration::sql::script::Script;
use crate::postgres::migration::sql::section::Section;
use crate::postgres::migration::sql::tool::{Between, Tool};
use crate::postgres::migration::sql::version::Version;

pub(super) const FLYWAY_OR_REFINERY: Tool = Tool {
    name: "Flyway or refinery",
    step: "`.command(…)` or `.migrate(…)`",
    recognises: Folder::is_lettered,
    order,
    read,
    search_path: Between::InDoubt("Flyway"),
    role: Between::InDoubt("Flyway"),
    ..flyway::FLYWAY
};

fn order(folder: &Folder) -> Result<Vec<&File>, BoxError> {
    let files = flyway::order(folder, |file| refinery::is_unversioned(file, folder))?;
    let notice = |file: &File, doubt| FLYWAY_OR_REFINERY.notice(&file.sentence(doubt));
    if let Some(file) = files.iter().find(|file| refinery::version(file).is_none()) {
        notice(
            file,
            "ran, as with Flyway, but refinery does not take such a name",
        );
    }
    if let Some(file) = folder.files.iter().find(|file| is_misnamed(file)) {
        notice(file, "was passed over, as it is not named like `V1__a.sql`");
    }
    Ok(files)
}

/// `2_b.sql` and `V2_b.sql` look meant to run, but neither tool takes them.
fn is_misnamed(file: &File) -> bool {
    let number = Version::leading_number(file.title().trim_start_matches(['V', 'v']));
    number.is_some() && file.is_forward_sql() && Version::with_letter(&file.name).is_none()
}

fn read(script: &Script) -> Result<Vec<Section>, BoxError> {
    if let Some(doubt) = flyway::placeholder(script)? {
        FLYWAY_OR_REFINERY.notice(&format!("{doubt}. It ran as it stands, as with refinery."));
    }
    plain::read(script)
}
