//! Serves one context: has its templates migrated, lends it copies, and takes them back.
//!
//! A context has its databases for as long as its connection to the broker is open. So those of a
//! test that was killed come back too.

use std::collections::HashMap;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use beanbed_core::BoxError;

use super::cluster::Cluster;
use super::template::{EMPTIED, Template, TemplateCopy};
use crate::hosting::is_host;
use crate::postgres::machine::secret;
use crate::postgres::protocol::{Channel, LentDatabase, Message, TemplateKey};
use crate::threads::lock;

/// A failure is kept, so that no other test tries again.
type Migrated = Result<Arc<Template>, String>;

pub(super) struct Lender {
    pub(super) token: String,
    cluster: Cluster,
    templates: Mutex<HashMap<TemplateKey, Arc<Mutex<Option<Migrated>>>>>,
    /// The broker and each lease. The last of them to leave closes the cluster.
    users: AtomicUsize,
}

impl Lender {
    pub(super) fn new(cluster: Cluster) -> Self {
        Self {
            token: secret(),
            cluster,
            templates: Mutex::default(),
            users: AtomicUsize::new(1),
        }
    }

    pub(super) fn serve(&self, mut test: Channel) -> io::Result<()> {
        let Message::Open {
            token,
            thread,
            templates: keys,
        } = test.receive()?
        else {
            return Ok(());
        };
        if !is_same_secret(&token, &self.token) {
            return Ok(());
        }
        test.send(&Message::Welcome(self.cluster.facts()))?;
        let mut templates = Vec::new();
        for (position, key) in keys.into_iter().enumerate() {
            match self.template(key, position, &mut test)? {
                Ok(template) => templates.push(template),
                Err(cause) => return test.send(&Message::Failed(cause)),
            }
        }
        self.lend(&templates, thread, &mut test);
        Ok(())
    }

    fn lend(&self, templates: &[Arc<Template>], thread: String, test: &mut Channel) {
        let Cluster { admin, drops, .. } = &self.cluster;
        let seats = self.cluster.seats.take(admin, thread, templates.len());
        drops.await_earlier();
        self.users.fetch_add(1, Ordering::SeqCst);

        let mut copies = Vec::new();
        let lent = templates.iter().map(|it| self.copy(it, &mut copies));
        let outcome = lent.collect::<Result<_, _>>().map(|lent| {
            // Whatever comes now, the test is done with the databases.
            let _ = (test.send(&Message::Lease(lent))).and_then(|()| test.receive());
        });
        let outcome = outcome.map_err(self.failure("cannot copy the template"));

        for copy in copies {
            drops.discard(admin, copy);
        }
        drop(seats);
        let _ = test.send(
            &match outcome.and(self.leave().map_err(|error| error.to_string())) {
                Ok(()) => Message::Close,
                Err(cause) => Message::Failed(cause),
            },
        );
    }

    /// Adds a copy to `copies`, even one that must not be lent.
    fn copy(
        &self,
        template: &Arc<Template>,
        copies: &mut Vec<TemplateCopy>,
    ) -> Result<LentDatabase, BoxError> {
        let copy = template.take_copy(&self.cluster.admin)?;
        let name = copy.database.name.clone();
        copies.push(copy);
        if !template.is_whole(&self.cluster.admin)? {
            return Err(EMPTIED.into());
        }
        let method = template.method();
        Ok(LentDatabase { name, method })
    }

    /// The first test to ask migrates, since only tests have the closures. The next one does so again
    /// if the first was killed, or if a crash has damaged the template.
    fn template(
        &self,
        key: TemplateKey,
        position: usize,
        test: &mut Channel,
    ) -> io::Result<Migrated> {
        let slot = Arc::clone(lock(&self.templates).entry(key.clone()).or_default());
        let mut slot = lock(&slot);
        let is_damaged = |it: &Arc<Template>| matches!(it.is_whole(&self.cluster.admin), Ok(false));
        match &*slot {
            Some(known) if !known.as_ref().is_ok_and(is_damaged) => Ok(known.clone()),
            _ => Ok(slot.insert(self.migrate(&key, position, test)?).clone()),
        }
    }

    fn migrate(
        &self,
        key: &TemplateKey,
        position: usize,
        test: &mut Channel,
    ) -> io::Result<Migrated> {
        let cluster = &self.cluster;
        let draft = cluster.draft(&key.locale);
        let draft = match draft.map_err(self.failure("cannot make a database")) {
            Ok(draft) => draft,
            Err(cause) => return Ok(Err(cause)),
        };
        let database = draft.database.name.clone();
        let request = Message::Migrate { position, database };
        let unsealed = self.failure("cannot make a template of the migrated database");
        let migrated = match test.send(&request).and_then(|()| test.receive()) {
            Ok(Message::Migrated) => Ok(cluster.seal(&draft).map(Arc::new).map_err(unsealed)),
            Ok(Message::Failed(cause)) => Ok(Err(cluster.explain(cause))),
            Ok(_) => Err(io::ErrorKind::InvalidData.into()),
            Err(error) => Err(error),
        };
        cluster.drops.discard(&cluster.admin, draft.database.into());
        migrated
    }

    /// Words an error of the step that `heading` names.
    fn failure(&self, heading: &'static str) -> impl FnOnce(BoxError) -> String {
        move |error| self.cluster.explain(format!("{heading}: {error}"))
    }

    /// In a host, the run is over. Elsewhere the broker belongs to a context, whose lease may outlast
    /// it for a moment so that a failure in closing still gets its dump.
    pub(super) fn close(&self) -> Result<(), BoxError> {
        if is_host() {
            return self.cluster.close();
        }
        self.leave()
    }

    fn leave(&self) -> Result<(), BoxError> {
        match self.users.fetch_sub(1, Ordering::SeqCst) {
            1 => self.cluster.close(),
            _ => Ok(()),
        }
    }
}

/// Takes as long wherever the two differ.
fn is_same_secret(given: &str, secret: &str) -> bool {
    let differences = given.bytes().zip(secret.bytes()).map(|(a, b)| a ^ b);
    given.len() == secret.len() && differences.fold(0, |all, it| all | it) == 0
}
