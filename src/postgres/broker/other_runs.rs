//! How runs that share an outside server tell each other's databases from abandoned ones.
//!
//! A run that is alive has a connection under its name. If that is cut, it has a new one within
//! [`HEARTBEAT`]. So a run counts as dead only if it has had none for several times as long.

use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::BoxError;

use super::admin::Admin;
use super::database::Database;

const HEARTBEAT: Duration = Duration::from_millis(500);

const ABSENCE_OF_THE_DEAD: Duration = Duration::from_secs(3);

/// The first 24 characters of a database's name are the name of its run.
const OF_ABSENT_RUN: &str = "
    datname ~ '^beanbed_[0-9a-f]{16}_[0-9]+$' AND pg_has_role(datdba, 'USAGE')
    AND left(datname, 24) NOT IN (
        SELECT coalesce(application_name, '') FROM pg_stat_activity
        UNION ALL SELECT coalesce(left(datname, 24), '') FROM pg_stat_activity)";

/// Keeps a connection open until the admin closes.
pub(super) fn stay_present(admin: &Admin) {
    while admin.unless_closed(|| Ok(())).is_ok() {
        let _ = admin.with(|session| Ok(session.execute("")?));
        thread::sleep(HEARTBEAT);
    }
}

/// The databases that dead runs have left. It returns at once if there are none.
pub(super) fn abandoned(admin: &Admin) -> Result<Vec<Database>, BoxError> {
    let look = || admin.with(|session| Database::all_where(session, OF_ABSENT_RUN));
    let (mut suspects, started) = (look()?, Instant::now());
    while !suspects.is_empty() && started.elapsed() < ABSENCE_OF_THE_DEAD {
        thread::sleep(HEARTBEAT / 5);
        let still_absent = look()?;
        suspects.retain(|suspect| still_absent.iter().any(|other| other.oid == suspect.oid));
    }
    Ok(suspects)
}
