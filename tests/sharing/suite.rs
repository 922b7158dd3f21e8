//! 200 tests over 20 contexts build one shared bean once.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use beanbed::prelude::*;
use rstest::rstest;

static BUILDS: AtomicUsize = AtomicUsize::new(0);

struct Database;
struct Tenant(u32);

#[configuration]
mod app {
    use super::*;

    #[bean(shared)]
    fn database() -> Database {
        BUILDS.fetch_add(1, SeqCst);
        Database
    }

    #[bean]
    fn tenant(_: &Database, #[value("${tenant}")] number: u32) -> Tenant {
        Tenant(number)
    }
}

#[rstest]
fn one_build(
    #[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19)] tenant: u32,
    #[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9)] _repeat: u32,
) {
    let runner = ContextRunner::new()
        .configuration(app)
        .property("tenant", tenant);
    assert_eq!(runner.start().unwrap().bean::<Tenant>().0, tenant);
    assert_eq!(BUILDS.load(SeqCst), 1);
}
