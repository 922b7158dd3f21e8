//! What to do about the server's errors that a migration meets in a test and not in production.
//!
//! They are known by their text, since that is all that a function or a program passes on.

use beanbed_core::BoxError;

pub(super) fn with_hint(error: BoxError) -> BoxError {
    match hint_for(&error.to_string()) {
        Some(hint) => format!("{error}\nhint: {hint}").into(),
        None => error,
    }
}

fn hint_for(message: &str) -> Option<&'static str> {
    // True of `role "app" does not exist`, for the kind "role" and the verdict "does not exist".
    let says = |kind: &str, verdict: &str| {
        let start = format!("{kind} \"");
        let mut named = message.split(&start).skip(1);
        named.any(|rest| {
            rest.split_once("\" ")
                .is_some_and(|(_, rest)| rest.starts_with(verdict))
        })
    };
    // The index is named when two templates create the role at the same time.
    if says("role", "already exists") || message.contains("pg_authid_rolname_index") {
        Some(
            "all templates of a run share the server's roles. Allow for one that exists: `DO $$ \
             BEGIN CREATE ROLE …; EXCEPTION WHEN duplicate_object OR unique_violation THEN END $$`",
        )
    } else if says("role", "does not exist") {
        Some("create the role in an earlier step, or make the dump with `--no-owner --no-acl`")
    } else if says("database", "already exists") {
        Some("all templates of a run share one server, so create it in only one of them")
    } else if says("database", "does not exist") {
        Some(
            "beanbed chooses the database's name. Ask for it: `DO $$ BEGIN EXECUTE \
             format('ALTER DATABASE %I SET …', current_database()); END $$`",
        )
    } else {
        None
    }
}
