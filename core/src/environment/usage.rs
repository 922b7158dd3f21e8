//! Finds the properties that nothing reads.

use std::collections::{BTreeSet, HashSet};

use super::api::Environment;
use super::bind::{Expression, Target, lone_key, survey};
use super::entry::{EntryId, Value};
use super::key::{self, Style};
use super::placeholder::Expander;
use super::properties::Properties;
use super::source::{Found, Place};
use crate::wording::{at_most, nearest, plain, quoted};

/// The keys that loading itself reads.
const STEERING_KEYS: [&str; 7] = [
    "spring.profiles.active",
    "spring.profiles.default",
    "spring.profiles.include",
    "spring.profiles.group",
    "spring.config.activate",
    "spring.config.import",
    "spring.main.cloud-platform",
];

/// Collects what is read. A key counts in every source that has it, overridden or not.
pub(crate) struct Usage<'e> {
    properties: &'e Properties,
    used: HashSet<EntryId>,
    /// The keys that something asks for, set or not: what a misspelt one may have meant.
    wanted: BTreeSet<String>,
}

impl<'e> Usage<'e> {
    pub(crate) fn new(environment: &'e Environment) -> Self {
        let properties = &environment.properties;
        let mut usage = Self {
            properties,
            used: HashSet::new(),
            wanted: BTreeSet::new(),
        };
        for key in STEERING_KEYS {
            usage.add_prefix(key);
        }
        for entry in properties.sources().flat_map(|source| &source.entries) {
            if let Value::Template(text) | Value::Unescaped(text, _) = &entry.value {
                usage.add_placeholders(text);
            }
        }
        usage
    }

    /// A value, or the items of a list.
    pub(crate) fn add_key(&mut self, key: &str) {
        self.add(key, |found| found.is_leaf() || found.index().is_some());
    }

    pub(crate) fn add_prefix(&mut self, prefix: &str) {
        self.add(prefix, |_| true);
    }

    pub(crate) fn add_parameter(&mut self, expression: &Expression, target: Target) {
        let key = match expression {
            Expression::Bind(prefix) => Some(&**prefix),
            Expression::Value(text) => {
                self.add_placeholders(text);
                lone_key(text)
            }
        };
        if let Some(key) = key {
            let claims = survey(self.properties, key, target);
            self.used.extend(claims.entries);
            self.wanted.extend(claims.keys);
        }
    }

    fn add_placeholders(&mut self, text: &str) {
        if text.contains("${") {
            for key in Expander::new(self.properties).keys_in(text) {
                self.add(&key, Found::is_leaf);
            }
        }
    }

    fn add(&mut self, key: &str, is_read: fn(&Found<'e>) -> bool) {
        let read = self.properties.under(key).into_iter().filter(is_read);
        self.used.extend(read.map(|found| found.entry.id()));
        self.wanted.insert(key.to_owned());
    }

    /// How many properties are unused, and a line for each of the first.
    pub(crate) fn unused(&self) -> (usize, Vec<String>) {
        let all = || self.properties.sources().flat_map(|source| source.all());
        let is_used = |found: &Found<'_>| self.used.contains(&found.entry.id());
        // `${APP_TOKEN}` reads a prefixed variable by its whole name.
        let read_by_name = all().filter(|it| it.is_ambient() && is_used(it));
        let read_by_name: HashSet<_> = read_by_name.map(|it| it.entry.name()).collect();
        let is_unused = |found: &Found<'_>| {
            // Code and other programs have their own reasons to set keys.
            let is_exempt = found.is_ambient()
                || matches!(found.source.place, Place::Dynamic | Place::Serialized(_));
            !(is_exempt || is_used(found) || read_by_name.contains(found.entry.name()))
        };
        let unused: Vec<_> = all().filter(is_unused).collect();
        (
            unused.len(),
            at_most(20, "key", &unused, |&it| self.describe(it)),
        )
    }

    fn describe(&self, found: Found<'_>) -> String {
        let is_variable = found.source.place == Place::Variables;
        let mut line = match is_variable {
            true => found.origin().to_string(),
            false => format!("{} ({})", quoted(found.entry.name()), found.origin()),
        };
        match self.meant_by(found) {
            Some(key) if is_variable => {
                line += &format!(
                    "; did you mean {}?",
                    plain(&self.properties.variable_name(&key))
                );
            }
            Some(key) => line += &format!("; did you mean {}?", quoted(&key)),
            None => {}
        }
        line
    }

    /// The key, with the longest beginning that is near a wanted one put right.
    fn meant_by(&self, found: Found<'_>) -> Option<String> {
        let written = match found.source.style {
            Style::Prefixed => found.entry.key.to_lowercase().replace("__", "."),
            _ => found.entry.key.clone(),
        };
        let ends = written.match_indices(['.', '[']).map(|(at, _)| at);
        for end in ends.chain([written.len()]).rev() {
            let (beginning, rest) = written.split_at(end);
            if self.wanted.contains(beginning) {
                return None;
            }
            // `APP_DB_PORT` lacks an underscore.
            let squashed = key::squashed(beginning);
            let alike = || self.wanted.iter().find(|it| key::squashed(it) == squashed);
            if let Some(near) = nearest(beginning, &self.wanted).or_else(alike) {
                let meant = format!("{near}{rest}");
                let is_same = self.properties.under(&meant).iter().any(|it| it.is(&found));
                return (!is_same).then_some(meant);
            }
        }
        None
    }
}
