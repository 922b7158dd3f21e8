//! The copies of one template, which go from test to test.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use beanbed_core::BoxError;

use super::admin::Admin;
use super::lock;
use super::template::{Database, Template};

/// How long a test waits for a cleaning before it takes a new copy.
const PATIENCE: Duration = Duration::from_secs(1);

pub(super) struct Pool {
    template: Template,
    stock: Mutex<Stock>,
    changed: Condvar,
}

#[derive(Default)]
struct Stock {
    clean: Vec<Copy>,
    being_cleaned: usize,
    waiting_tests: usize,
}

pub(super) struct Copy {
    pub(super) database: Database,
    /// Its [outside state](Database::outside_state) when it was new, if it may be used again.
    outside_state: Option<String>,
}

impl Pool {
    pub(super) fn new(template: Template) -> Self {
        Self {
            template,
            stock: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    /// Copies the template only if no cleaning is left to wait for, so there are never more copies
    /// than tests at a time.
    pub(super) fn take(&self, admin: &Admin) -> Result<Copy, BoxError> {
        let mut stock = lock(&self.stock);
        stock.waiting_tests += 1;
        let must_wait =
            |it: &mut Stock| it.clean.is_empty() && it.being_cleaned >= it.waiting_tests;
        let waited = self.changed.wait_timeout_while(stock, PATIENCE, must_wait);
        let (mut stock, _) = waited.unwrap_or_else(|it| it.into_inner());
        stock.waiting_tests -= 1;
        if let Some(copy) = stock.clean.pop() {
            return Ok(copy);
        }
        drop(stock);
        admin.with(|session| {
            let database = self.template.copy(admin, session)?;
            let outside_state = self.template.baseline.as_ref();
            let outside_state = outside_state.map(|_| database.outside_state(session));
            Ok(Copy {
                outside_state: outside_state.transpose()?,
                database,
            })
        })
    }

    /// Cleans `copy` or drops it. `release` is called once the next test would wait for it.
    pub(super) fn give_back(&self, admin: &Admin, mut copy: Copy, release: impl FnOnce()) {
        let Some(baseline) = &self.template.baseline else {
            release();
            return copy.database.discard(admin);
        };
        lock(&self.stock).being_cleaned += 1;
        release();
        let cleaned = admin.with(|session| {
            let database = &mut copy.database;
            database.withdraw(admin, session)?;
            if Some(database.outside_state(session)?) != copy.outside_state {
                return Err("the database was altered".into());
            }
            baseline.restore(admin, &database.name)?;
            admin.disconnect(session, &database.oid)
        });
        let mut stock = lock(&self.stock);
        stock.being_cleaned -= 1;
        self.changed.notify_all();
        if cleaned.is_ok() {
            return stock.clean.push(copy);
        }
        drop(stock);
        copy.database.discard(admin);
    }
}
