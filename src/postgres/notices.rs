//! What a user should hear once in a run, since it can make tests fail, or pass, for no visible reason.

use std::env;

use beanbed_core::BoxError;
use beanbed_core::extend::wording::{at_most, outline, plain};

use super::address::Address;
use super::server::SORTS_AS_USUAL;
use super::session::{Session, outside_runtime};
use crate::warnings::notice_once;

/// Variables that libpq or sqlx apply on top of a URL, each with the values that do no harm.
const CLIENT_VARIABLES: [(&str, &[&str]); 10] = [
    ("PGCHANNELBINDING", &["disable", "prefer"]),
    ("PGGSSENCMODE", &["disable", "prefer"]),
    ("PGHOSTADDR", &[]),
    ("PGOPTIONS", &[]),
    ("PGREQUIREAUTH", &[]),
    ("PGREQUIRESSL", &["0"]),
    ("PGSERVICE", &[]),
    ("PGSSLMODE", &["disable", "allow", "prefer"]),
    ("PGSSLNEGOTIATION", &["postgres"]),
    (
        "PGTARGETSESSIONATTRS",
        &["any", "primary", "read-write", "prefer-standby"],
    ),
];

const TABLES_WITH_IDLE_POLICIES: &str = "
    SELECT oid::regclass::text FROM pg_catalog.pg_class
    WHERE relrowsecurity AND NOT pg_catalog.row_security_active(oid) ORDER BY 1";

/// Their values are not shown, since they may hold secrets.
pub(super) fn of_variables() {
    for (name, harmless) in CLIENT_VARIABLES {
        let value = env::var_os(name).unwrap_or_default();
        if !value.is_empty() && !harmless.iter().any(|harmless| value == *harmless) {
            let heading = format!("beanbed: {name} is set, and clients apply it to the test's URL");
            let hint = "hint: if they fail to connect or act strangely, run the tests without it";
            notice_once(&outline(heading, [hint.to_owned()]));
        }
    }
}

/// It logs in as the tests will. If that fails, they will say so themselves.
pub(super) fn of_template(template: &Address, should_sort_as_usual: bool) {
    let find = || -> Result<_, BoxError> {
        let session = Session::connect(&template.config(""))?;
        let mut notices = Vec::new();
        let tables = session.column(TABLES_WITH_IDLE_POLICIES)?;
        if !tables.is_empty() {
            notices.push(row_security(
                &session.value("SELECT current_user")?,
                &tables,
            ));
        }
        if should_sort_as_usual && !session.is_true(SORTS_AS_USUAL)? {
            notices.push(sort_order());
        }
        Ok(notices)
    };
    for notice in outside_runtime(find).unwrap_or_default() {
        notice_once(&notice);
    }
}

fn row_security(role: &str, tables: &[String]) -> String {
    let heading = format!(
        "beanbed: tests log in as {role:?}, which passes over the row security of these tables:"
    );
    let mut details = at_most(3, "table", tables, |table| plain(table));
    details.push(
        "hint: to test the policies, see \"Row security\" on the manual's PostgreSQL page"
            .to_owned(),
    );
    outline(heading, details)
}

fn sort_order() -> String {
    let heading = "beanbed: text does not sort as with en_US here, as it does on a usual server";
    let hint = "hint: install the locale en_US.UTF-8, or PostgreSQL 15 or later with ICU; \
        or choose an order with `.locale(\"C\")`";
    outline(heading.to_owned(), [hint.to_owned()])
}
