//! What users can ask an environment.

use std::fmt;
use std::sync::Arc;

use serde_core::de::DeserializeOwned;

use super::bind::{self, Expression, Reads};
use super::cursor::{Cursor, leaves};
use super::origin::Origin;
use super::placeholder::Expander;
use super::profiles::Profiles;
use super::properties::{Lookup, Properties, property_error};
use super::secrets::{Text, without_passwords};
use super::source::Source;
use super::tree::Value;
use crate::error::{Error, ErrorKind};
use crate::sort::sort_by_key;

/// The profiles and properties of one context.
///
/// Keys are relaxed: `db.pool-size`, `db.pool_size`, `db.poolSize` and the variable `DB_POOL_SIZE`
/// are one key. A value is converted when someone asks for a type.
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
    pub(super) properties: Properties,
    pub(super) profiles: Arc<Profiles>,
    /// What to say of each `config_dir` that has property files, but none that it reads.
    #[cfg_attr(not(feature = "checks"), allow(dead_code))]
    pub(crate) unread_folders: Vec<String>,
}

impl Environment {
    /// Whether any source sets `key`, to a value or to a list. An empty value counts as set.
    pub fn contains_property(&self, key: impl AsRef<str>) -> bool {
        let key = key.as_ref();
        self.properties.record(|| Lookup::Property(key.to_owned()));
        self.properties.find_value_or_item(key).is_some()
    }

    /// The value of `key` as a `T`, or `None` if it is not set.
    ///
    /// # Errors
    ///
    /// If a placeholder in the value does not resolve, or the value is no `T`.
    pub fn property<T: DeserializeOwned>(&self, key: impl AsRef<str>) -> Result<Option<T>, Error> {
        let key = key.as_ref();
        self.properties.record(|| Lookup::Property(key.to_owned()));
        #[cfg(feature = "checks")]
        self.note_binding::<T>(Expression::Bind(key.to_owned().into()));
        bind::optional(&self.properties, key, self.properties.at(key))
    }

    /// The value of `key` as a `T`.
    ///
    /// # Errors
    ///
    /// As [`property`](Self::property), and if the key is not set.
    pub fn required_property<T: DeserializeOwned>(&self, key: impl AsRef<str>) -> Result<T, Error> {
        let key = key.as_ref();
        self.property(key)?
            .ok_or_else(|| property_error(self.properties.absence(key)))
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
    /// Within `flatten`, `tag` and `untagged`, spell the variants of an enum that has
    /// `#[serde(other)]` exactly. There serde does not show that `READ_ONLY` is not `ReadOnly`.
    ///
    /// # Errors
    ///
    /// If a field without a default is not set, or a value does not resolve or convert.
    pub fn bind<T: DeserializeOwned>(&self, prefix: impl AsRef<str>) -> Result<T, Error> {
        let prefix = prefix.as_ref();
        self.properties.record(|| Lookup::Prefix(prefix.to_owned()));
        let keys = Expression::Bind(prefix.to_owned().into());
        self.evaluate(&keys, &mut Reads::default())
    }

    /// Replaces each `${key}` or `${key:default}` in `text`. `\${` stands for a plain `${`.
    ///
    /// # Errors
    ///
    /// If a key without a default is not set, or placeholders form a cycle.
    pub fn resolve_placeholders(&self, text: impl AsRef<str>) -> Result<String, Error> {
        let text = text.as_ref();
        Ok(Expander::new(&self.properties).text(text)?.text)
    }

    /// Where the value of `key` comes from.
    pub fn origin(&self, key: impl AsRef<str>) -> Option<Origin> {
        let key = key.as_ref();
        self.properties.record(|| Lookup::Property(key.to_owned()));
        let found = self.properties.find_value_or_item(key);
        found.map(|found| found.origin())
    }

    /// The active profiles, in order. It is empty when only the default profiles apply.
    pub fn active_profiles(&self) -> &[String] {
        self.properties.record(|| Lookup::ActiveProfiles);
        &self.profiles.active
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
            let holds = self.profiles.accept(expression)?;
            self.properties
                .record(|| Lookup::ProfileExpression(expression.to_owned()));
            verdict = Some(holds || verdict == Some(true));
        }
        verdict.ok_or_else(|| Error::new(ErrorKind::Profile, "no profile expression was given"))
    }

    pub(super) fn new(sources: Vec<Arc<Source>>, profiles: Profiles) -> Self {
        Self {
            properties: Properties::new(sources),
            profiles: Arc::new(profiles),
            unread_folders: Vec::new(),
        }
    }

    /// The value of a `#[value]` or `#[bind]` parameter.
    pub(crate) fn evaluate<T: DeserializeOwned>(
        &self,
        expression: &Expression,
        reads: &mut Reads,
    ) -> Result<T, Error> {
        #[cfg(feature = "checks")]
        self.note_binding::<T>(expression.clone());
        expression.read(&self.properties, reads)
    }

    #[cfg(feature = "checks")]
    fn note_binding<T: DeserializeOwned>(&self, keys: Expression) {
        let (type_name, target) = (std::any::type_name::<T>(), bind::Target::of::<T>());
        self.properties.note_binding(keys, type_name, target);
    }

    /// The expanded value of `key`, or if it is a list, those of its items with commas between.
    pub(crate) fn joined_text(&self, key: &str) -> Result<Option<String>, Error> {
        let properties = &self.properties;
        properties.record(|| Lookup::Property(key.to_owned()));
        let Some(first) = properties.find_value_or_item(key) else {
            return Ok(None);
        };
        let mut values = vec![first];
        if !properties.find(key).is_some_and(|value| value.is(&first)) {
            let keys = first.source.at(key).into_iter().flat_map(Cursor::below);
            let mut items = Vec::from_iter(keys.filter_map(Cursor::index));
            sort_by_key(&mut items, |item| item.0);
            values = leaves(&Vec::from_iter(items.iter().map(|item| item.1)));
        }
        let (mut expander, mut texts) = (Expander::new(properties), Vec::new());
        for value in values {
            texts.push(expander.value(value)?.text);
        }
        Ok(Some(texts.join(",")))
    }

    /// The profiles that the loaded files and the config folders speak of.
    pub(crate) fn mentioned_profiles(&self) -> &[String] {
        &self.profiles.mentioned
    }

    /// The profiles that the code names with `default_profiles`.
    pub(crate) fn named_default_profiles(&self) -> &[String] {
        &self.profiles.named_defaults
    }

    /// A copy whose questions count as no reads.
    pub(crate) fn unrecorded(&self) -> Self {
        self.with_properties(self.properties.unrecorded())
    }

    /// Gives the dynamic property that the bean `id` supplies its value.
    pub(crate) fn supply(&self, id: usize, value: impl FnOnce() -> String) {
        let mut highest = self.properties.sources().take(1).flat_map(Source::entries);
        let slot = highest.find_map(|entry| match &entry.value {
            Value::Dynamic { supplier, text } if *supplier == id => Some(text),
            _ => None,
        });
        if let Some(slot) = slot {
            slot.get_or_init(|| {
                let text = value();
                // Its bean may have put the value of a secret property in it.
                let secret = self.scrub(&text) != without_passwords(&text);
                Text { text, secret }
            });
        }
    }

    /// A copy that notes what it is asked.
    pub(crate) fn recording(&self) -> Self {
        self.with_properties(self.properties.recording())
    }

    fn with_properties(&self, properties: Properties) -> Self {
        Self {
            properties,
            profiles: Arc::clone(&self.profiles),
            unread_folders: Vec::new(),
        }
    }

    /// Hands over what was asked since the last call.
    pub(crate) fn take_lookups(&self, take: impl FnMut(Lookup)) {
        self.properties.take_lookups(take);
    }
}

/// Names the sources and shows no value, so that neither secrets nor variables get printed.
impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment")
            .field("active_profiles", &self.profiles.active)
            .field("sources", &self.properties.source_names("variables"))
            .finish()
    }
}
