//! Profiles, property sources, placeholders, file formats and binding.

mod bind;
mod explain;
mod format;
mod key;
mod load;
mod origin;
mod placeholder;
mod profile_expression;
mod profiles;
mod secrets;
mod source;

use std::fmt;
use std::sync::{Arc, Mutex};

use serde_core::de::DeserializeOwned;

pub(crate) use self::bind::{Expression, Reads};
pub(crate) use self::format::read_text;
pub(crate) use self::load::{EnvironmentSettings, Loader, Location, Root, Variables};
pub use self::load::{VariableChange, check_variables};
pub use self::origin::Origin;
pub(crate) use self::placeholder::Text;
pub(crate) use self::profile_expression::profile_expression_flaw;
pub(crate) use self::profile_expression::profile_names;
pub(crate) use self::secrets::{is_secret, shown};

use self::placeholder::{Expander, property_error};
use self::profiles::Profiles;
use self::source::{Entry, Found, Place, Source, Value};
use crate::error::{Error, ErrorKind};
use crate::threads::lock;

/// The profiles and properties of one context.
///
/// Keys are relaxed: `db.pool-size`, `db.pool_size`, `db.poolSize` and the variable `DB_POOL_SIZE`
/// are one key. Values stay text until someone asks for a type.
///
/// ```
/// use beanbed::prelude::*;
/// use std::time::Duration;
///
/// let context = ContextRunner::new()
///     .property("db.timeout", "${default-timeout:30s}")
///     .env("DB_POOL_SIZE", "8")
///     .start()?;
/// let environment = context.environment();
///
/// assert_eq!(environment.property::<u32>("db.pool-size")?, Some(8));
/// assert_eq!(environment.property("db.timeout")?, Some(Duration::from_secs(30)));
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
pub struct Environment {
    contents: Arc<Contents>,
    /// Present in the copy that conditions see.
    recorder: Option<Arc<Mutex<Vec<Lookup>>>>,
}

struct Contents {
    /// Highest first.
    sources: Vec<Arc<Source>>,
    profiles: Profiles,
}

/// A question that a condition put to the environment.
#[derive(Clone)]
pub(crate) enum Lookup {
    Property(String),
    Prefix(String),
    ProfileExpression(String),
    ActiveProfiles,
}

impl Environment {
    /// Whether any source sets `key`. An empty value counts as set.
    pub fn contains_property(&self, key: impl AsRef<str>) -> bool {
        let key = key.as_ref();
        self.record(|| Lookup::Property(key.to_owned()));
        self.find(key).is_some()
    }

    /// The value of `key` as a `T`, or `None` if it is not set.
    ///
    /// # Errors
    ///
    /// If a placeholder in the value does not resolve, or the value is no `T`.
    pub fn property<T: DeserializeOwned>(&self, key: impl AsRef<str>) -> Result<Option<T>, Error> {
        let key = key.as_ref();
        self.record(|| Lookup::Property(key.to_owned()));
        bind::optional(self, key, &mut Reads::default())
    }

    /// The value of `key` as a `T`.
    ///
    /// # Errors
    ///
    /// As [`property`](Self::property), and if the key is not set.
    pub fn required_property<T: DeserializeOwned>(&self, key: impl AsRef<str>) -> Result<T, Error> {
        let key = key.as_ref();
        self.property(key)?
            .ok_or_else(|| property_error(self.absence(key)))
    }

    /// Fills a struct, map or list from the keys below `prefix`.
    ///
    /// ```
    /// # use beanbed::prelude::*;
    /// #[derive(serde::Deserialize)]
    /// struct Peer {
    ///     host: String,
    ///     port: Option<u16>,
    /// }
    ///
    /// let context = ContextRunner::new().env("PEERS_0_HOST", "alpha").start()?;
    /// let peers: Vec<Peer> = context.environment().bind("peers")?;
    /// assert_eq!((peers[0].host.as_str(), peers[0].port), ("alpha", None));
    /// # Ok::<(), beanbed::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a field without a default is not set, or a value does not resolve or convert.
    pub fn bind<T: DeserializeOwned>(&self, prefix: impl AsRef<str>) -> Result<T, Error> {
        let prefix = prefix.as_ref();
        self.record(|| Lookup::Prefix(prefix.to_owned()));
        bind::prefixed(self, prefix, &mut Reads::default())
    }

    /// Replaces each `${key}` or `${key:default}` in `text`. `\${` stands for a plain `${`.
    ///
    /// # Errors
    ///
    /// If a key without a default is not set, or placeholders form a cycle.
    pub fn resolve_placeholders(&self, text: impl AsRef<str>) -> Result<String, Error> {
        let text = text.as_ref();
        Ok(Expander::new(self).text(text)?.text)
    }

    /// Where the value of `key` comes from.
    pub fn origin(&self, key: impl AsRef<str>) -> Option<Origin> {
        let key = key.as_ref();
        self.record(|| Lookup::Property(key.to_owned()));
        self.find(key).map(|found| found.origin())
    }

    /// The active profiles, in order. It is empty when only the default profiles apply.
    pub fn active_profiles(&self) -> &[String] {
        self.record(|| Lookup::ActiveProfiles);
        &self.contents.profiles.active
    }

    /// Whether any of the profile expressions holds.
    ///
    /// # Errors
    ///
    /// If one is malformed, or there is none.
    pub fn accepts_profiles(
        &self,
        expressions: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<bool, Error> {
        let mut verdict = None;
        for expression in expressions {
            let expression = expression.as_ref();
            let holds = self.contents.profiles.accept(expression)?;
            self.record(|| Lookup::ProfileExpression(expression.to_owned()));
            verdict = Some(holds || verdict == Some(true));
        }
        verdict.ok_or_else(|| Error::new(ErrorKind::Profile, "no profile expression was given"))
    }

    fn new(sources: Vec<Arc<Source>>, profiles: Profiles) -> Self {
        Self {
            contents: Arc::new(Contents { sources, profiles }),
            recorder: None,
        }
    }

    fn sources(&self) -> impl Iterator<Item = &Source> {
        self.contents.sources.iter().map(Arc::as_ref)
    }

    fn find(&self, key: &str) -> Option<Found<'_>> {
        self.find_among(key, |_| true)
    }

    fn find_among(&self, key: &str, eligible: impl Fn(&Found<'_>) -> bool) -> Option<Found<'_>> {
        let squashed = key::squashed(key);
        self.sources()
            .find_map(|source| source.get(key, &squashed, &eligible))
    }

    /// Every entry at or below `prefix`, from the highest source down.
    fn under(&self, prefix: &str) -> Vec<Found<'_>> {
        let squashed = key::squashed(prefix);
        let found = self.sources().flat_map(|s| s.under(prefix, &squashed));
        found.collect()
    }

    /// The expanded value of `key`.
    pub(crate) fn text(&self, key: &str) -> Option<Result<Text, Error>> {
        let mut expander = Expander::new(self);
        self.find(key).map(|found| expander.value(found))
    }

    /// The profiles that the loaded files and the config folders speak of.
    pub(crate) fn mentioned_profiles(&self) -> &[String] {
        &self.contents.profiles.mentioned
    }

    /// Whether both have the same profiles and the same values from the same places, before any
    /// dynamic property has its value.
    pub(crate) fn starts_as(&self, other: &Self) -> bool {
        let fixed = |source: &&Source| source.place != Place::Dynamic;
        self.contents.profiles == other.contents.profiles
            && self
                .sources()
                .filter(fixed)
                .eq(other.sources().filter(fixed))
    }

    fn dynamic_entries(&self) -> &[Entry] {
        let dynamic = self.sources().next().filter(|s| s.place == Place::Dynamic);
        dynamic.map_or(&[], |source| &source.entries)
    }

    /// Gives the dynamic property that `supplier` was registered for its value.
    pub(crate) fn supply(&self, supplier: usize, value: impl FnOnce() -> String) {
        let entry = self.dynamic_entries().iter().find(|e| e.line == supplier);
        if let Some(Value::Dynamic(slot)) = entry.map(|entry| &entry.value) {
            slot.get_or_init(value);
        }
    }

    /// A copy that notes what it is asked.
    pub(crate) fn recording(&self) -> Self {
        Self {
            contents: Arc::clone(&self.contents),
            recorder: Some(Arc::default()),
        }
    }

    fn record(&self, lookup: impl FnOnce() -> Lookup) {
        if let Some(recorder) = &self.recorder {
            lock(recorder).push(lookup());
        }
    }

    /// Hands over what was asked since the last call.
    pub(crate) fn take_lookups(&self, take: impl FnMut(Lookup)) {
        if let Some(recorder) = &self.recorder {
            lock(recorder).drain(..).for_each(take);
        }
    }
}

/// Names the sources and shows no value, so that neither secrets nor variables get printed.
impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment")
            .field("active_profiles", &self.contents.profiles.active)
            .field("sources", &self.source_names("variables"))
            .finish()
    }
}
