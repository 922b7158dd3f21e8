//! All sources of an environment, and the look-up of a key among them.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use super::cursor::{Cursor, Eligible, leaves};
#[cfg(feature = "checks")]
use super::journal::Journal;
use super::key;
use super::secrets::without_passwords;
use super::source::{Place, Source};
use crate::error::{Error, ErrorKind};
use crate::threads::lock;
use crate::wording::{listed, nearest, plain, quoted};

#[derive(Clone)]
pub(super) struct Properties {
    shared: Arc<Shared>,
    recorder: Recorder,
}

/// Who hears what is asked.
#[derive(Clone)]
enum Recorder {
    /// Nobody, since beanbed itself asks, for a message or a check.
    Off,
    /// The journal, if there is one.
    Journal,
    /// The decision of a condition, and the journal.
    Decision(Arc<Mutex<Vec<Lookup>>>),
}

struct Shared {
    /// Highest first.
    sources: Vec<Arc<Source>>,
    /// The defaults that have stood in for secret keys. No source has those of `#[value]`.
    secret_defaults: Mutex<BTreeSet<String>>,
    #[cfg(feature = "checks")]
    journal: Mutex<Journal>,
}

/// A question that was put to the environment.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Lookup {
    Property(String),
    Prefix(String),
    ProfileExpression(String),
    ActiveProfiles,
}

impl Properties {
    pub(super) fn new(sources: Vec<Arc<Source>>) -> Self {
        let shared = Shared {
            sources,
            secret_defaults: Mutex::default(),
            #[cfg(feature = "checks")]
            journal: Mutex::default(),
        };
        Self {
            shared: Arc::new(shared),
            recorder: Recorder::Journal,
        }
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.shared.sources.iter().map(Arc::as_ref)
    }

    pub(super) fn find(&self, key: &str) -> Option<Cursor<'_>> {
        self.find_among(key, &|_| true)
    }

    pub(super) fn find_among(&self, key: &str, eligible: Eligible<'_>) -> Option<Cursor<'_>> {
        self.sources().find_map(|source| source.get(key, eligible))
    }

    /// The value of `key` or the first item of its list, whichever a higher source sets.
    pub(super) fn find_value_or_item(&self, key: &str) -> Option<Cursor<'_>> {
        let item = key::child(key, "[0]");
        self.sources().find_map(|source| {
            let value = source.get(key, &|_| true);
            value.or_else(|| source.under(&item).first().copied())
        })
    }

    /// Each place that `key` leads to, from the highest source down.
    pub(super) fn at(&self, key: &str) -> Vec<Cursor<'_>> {
        self.sources().flat_map(|source| source.at(key)).collect()
    }

    /// Every value at or below `prefix`, from the highest source down.
    pub(super) fn under(&self, prefix: &str) -> Vec<Cursor<'_>> {
        leaves(&self.at(prefix))
    }

    /// Every value of every source, from the highest down.
    pub(super) fn all(&self) -> Vec<Cursor<'_>> {
        self.sources().flat_map(|source| source.all()).collect()
    }

    /// Says that `key` is not set, where we looked, and what may have been meant.
    pub(super) fn absence(&self, key: &str) -> String {
        let key = &without_passwords(key);
        let variable = self.variable_name(key);
        let is_only_name = variable == *key || key.contains(['.', '-', '[']);
        let variables = if is_only_name || self.variable_prefix().is_some() {
            format!("variable {}", plain(&variable))
        } else {
            format!("variables {} and {}", plain(key), plain(&variable))
        };
        let places = listed(self.source_names(&variables));
        let absence = format!("property {} is not set (looked in: {places})", quoted(key));

        // The process's variables are nobody's business, so they are never suggested.
        let mut known = self.all();
        known.retain(|it| it.source.place != Place::Variables && !it.has_secret_name());
        let keys = known.iter().map(|it| it.entry.key.as_str());
        match nearest(key, keys).and_then(|near| Some((near, self.find(near)?))) {
            Some((near, found)) => {
                let (near, origin) = (without_passwords(near), found.origin());
                format!("{absence}; did you mean {} ({origin})?", quoted(&near))
            }
            None => absence,
        }
    }

    /// The variable that would set `key`.
    pub(super) fn variable_name(&self, key: &str) -> String {
        key::variable_name(key, self.variable_prefix())
    }

    pub(super) fn variable_prefix(&self) -> Option<&str> {
        self.sources().find_map(|s| s.variable_prefix.as_deref())
    }

    pub(super) fn source_names(&self, variables: &str) -> Vec<String> {
        let mut names: Vec<_> = self.sources().map(|s| name_of(s, variables)).collect();
        names.dedup();
        names
    }

    pub(super) fn add_secret_default(&self, text: &str) {
        lock(&self.shared.secret_defaults).insert(text.to_owned());
    }

    pub(super) fn secret_defaults(&self) -> Vec<String> {
        Vec::from_iter(lock(&self.shared.secret_defaults).iter().cloned())
    }

    /// A copy that notes what it is asked.
    pub(super) fn recording(&self) -> Self {
        let (shared, recorder) = (self.shared.clone(), Recorder::Decision(Arc::default()));
        Self { shared, recorder }
    }

    pub(super) fn unrecorded(&self) -> Self {
        let (shared, recorder) = (self.shared.clone(), Recorder::Off);
        Self { shared, recorder }
    }

    pub(super) fn record(&self, lookup: impl Fn() -> Lookup) {
        if let Recorder::Decision(recorder) = &self.recorder {
            lock(recorder).push(lookup());
        }
        #[cfg(feature = "checks")]
        if let Some(mut journal) = self.journal() {
            journal.lookups.insert(lookup());
        }
    }

    #[cfg(feature = "checks")]
    pub(super) fn journal(&self) -> Option<std::sync::MutexGuard<'_, Journal>> {
        (!matches!(self.recorder, Recorder::Off)).then(|| lock(&self.shared.journal))
    }

    /// Hands over what was asked since the last call.
    pub(super) fn take_lookups(&self, take: impl FnMut(Lookup)) {
        if let Recorder::Decision(recorder) = &self.recorder {
            lock(recorder).drain(..).for_each(take);
        }
    }
}

fn name_of(source: &Source, variables: &str) -> String {
    match &source.place {
        Place::Dynamic => "dynamic properties".to_owned(),
        Place::Test => "test properties".to_owned(),
        Place::Application => "Application::property".to_owned(),
        Place::Variables => variables.to_owned(),
        Place::File(path) | Place::SecretFolder(path) => plain(&path.to_string_lossy()),
        Place::Serialized(name) => plain(name),
    }
}

pub(super) fn property_error(message: String) -> Error {
    Error::new(ErrorKind::Property, message)
}
