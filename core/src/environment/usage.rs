//! Finds the properties that nothing reads.

use std::collections::{BTreeSet, HashSet};

use super::api::Environment;
use super::bind::{Expression, Target, claims, lone_key};
use super::cursor::{Cursor, leaves};
use super::journal::Journal;
use super::key::{self, Style};
use super::origin::Origin;
use super::placeholder::Expander;
use super::properties::{Lookup, Properties};
use super::secrets::Text;
use super::source::{Place, Source};
use super::tree::{EntryId, Value};
use crate::error::Error;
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

/// An entry that nothing reads.
pub(crate) struct Unread {
    /// With dots, and without the prefix of a variable.
    pub(crate) key: String,
    pub(crate) origin: Origin,
}

/// What only the checks and the harness ask.
impl Environment {
    pub(crate) fn journal(&self) -> Journal {
        let journal = self.properties.journal();
        journal.as_deref().cloned().unwrap_or_default()
    }

    /// The expanded value of `key`.
    pub(crate) fn text(&self, key: &str) -> Option<Result<Text, Error>> {
        let mut expander = Expander::new(&self.properties);
        self.properties.find(key).map(|found| expander.value(found))
    }

    /// Whether both have the same profiles and the same values from the same places, before any
    /// dynamic property has its value.
    pub(crate) fn starts_as(&self, other: &Self) -> bool {
        let fixed = |source: &&Source| source.place != Place::Dynamic;
        let [ours, theirs] = [self, other].map(|it| it.properties.sources().filter(fixed));
        self.profiles == other.profiles && ours.eq(theirs)
    }

    /// One way in which `other` differs from this environment.
    pub(crate) fn difference(&self, other: &Self) -> String {
        if self.profiles.active != other.profiles.active {
            return [self, other].map(Self::profile_summary).join(", then ");
        }
        let values = [self.properties.all(), other.properties.all()].concat();
        let differs = |it: &&Cursor<'_>| {
            let [here, there] = [self, other].map(|side| side.properties.find(&it.entry.key));
            here.map(|it| &it.entry.value) != there.map(|it| &it.entry.value)
        };
        match values.iter().find(differs) {
            Some(it) => format!("property {} differs", quoted(&it.safe_label())),
            None => "the same values come from other places".to_owned(),
        }
    }

    /// The keys of all placeholders in `text`.
    pub(crate) fn keys_in(&self, text: &str) -> Vec<String> {
        Expander::new(&self.properties).keys_in(text)
    }

    /// The keys of the placeholders in the value that `key` has, not in those that it overrides.
    pub(crate) fn keys_behind(&self, key: &str) -> Vec<String> {
        match self.properties.find(key).map(|found| &found.entry.value) {
            Some(Value::Template(text, _)) => self.keys_in(text),
            _ => Vec::new(),
        }
    }

    /// The variable that would set `key`.
    pub(crate) fn variable_name(&self, key: &str) -> String {
        self.properties.variable_name(key)
    }

    pub(crate) fn variable_prefix(&self) -> Option<&str> {
        self.properties.variable_prefix()
    }

    pub(crate) fn profiles_variable(&self) -> Option<&str> {
        self.profiles.variable.as_deref()
    }
}

impl<'e> Usage<'e> {
    /// With nothing read yet.
    pub(crate) fn empty(environment: &'e Environment) -> Self {
        Self {
            properties: &environment.properties,
            used: HashSet::new(),
            wanted: BTreeSet::new(),
        }
    }

    /// With what loading reads, and the placeholders of all values.
    pub(crate) fn new(environment: &'e Environment) -> Self {
        let (properties, mut usage) = (&environment.properties, Self::empty(environment));
        for key in STEERING_KEYS {
            usage.add_prefix(key);
        }
        for Cursor { entry, .. } in properties.all() {
            if let Value::Template(text, _) = &entry.value {
                usage.add_placeholders(text);
            }
        }
        usage
    }

    /// A value, or the items of a list.
    pub(crate) fn add_key(&mut self, key: &str) {
        self.add(key, |found| found.is_leaf() || found.has_items());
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
            let (entries, keys) = claims(self.properties, key, target);
            self.used.extend(entries);
            self.wanted.extend(keys);
        }
    }

    pub(crate) fn add_journal(&mut self, journal: &Journal) {
        for lookup in &journal.lookups {
            if let Lookup::Property(key) = lookup {
                self.add_key(key);
            }
        }
        for ((keys, _), &target) in &journal.bindings {
            self.add_parameter(keys, target);
        }
    }

    /// The keys that something asks for, set or not.
    pub(crate) fn wanted(&self) -> &BTreeSet<String> {
        &self.wanted
    }

    /// The entries of all sources that nothing reads, highest first.
    pub(crate) fn unread(&self) -> Vec<Unread> {
        let unread = self.unread_entries().into_iter().map(|found| Unread {
            key: dotted(found),
            origin: found.origin(),
        });
        unread.collect()
    }

    fn add_placeholders(&mut self, text: &str) {
        if text.contains("${") {
            for key in Expander::new(self.properties).keys_in(text) {
                self.add(&key, Cursor::is_leaf);
            }
        }
    }

    fn add(&mut self, key: &str, is_read: fn(&Cursor<'e>) -> bool) {
        let mut read = self.properties.at(key);
        read.retain(is_read);
        self.used
            .extend(leaves(&read).iter().map(|found| found.entry.id()));
        self.wanted.insert(key.to_owned());
    }

    fn unread_entries(&self) -> Vec<Cursor<'e>> {
        let values = self.properties.all();
        let all = || values.iter().copied();
        let is_used = |found: &Cursor<'_>| self.used.contains(&found.entry.id());
        // A prefixed variable has two entries, and `${APP_TOKEN}` reads the one with its whole name.
        let read_variables = all().filter(|it| it.is_variable() && is_used(it));
        let read_variables: HashSet<_> = read_variables.map(|it| it.entry.label()).collect();
        let is_read = |it: &Cursor<'_>| is_used(it) || read_variables.contains(it.entry.label());
        all().filter(|found| !is_read(found)).collect()
    }

    /// How many properties are unused, and a line for each of the first.
    pub(crate) fn unused(&self) -> (usize, Vec<String>) {
        let mut unused = self.unread_entries();
        // Code and other programs have their own reasons to set keys.
        unused.retain(|found| {
            !found.is_ambient()
                && !matches!(found.source.place, Place::Dynamic | Place::Serialized(_))
        });
        let lines = at_most(20, "key", &unused, |&it| self.describe(it));
        (unused.len(), lines)
    }

    fn describe(&self, found: Cursor<'_>) -> String {
        let meant = self.meant_by(found);
        let variable = |key: String| plain(&self.properties.variable_name(&key));
        let (line, meant) = match found.source.place {
            Place::Variables => (found.origin().to_string(), meant.map(variable)),
            _ => (found.describe(), meant.map(|key| quoted(&key))),
        };
        line + &meant.map_or_else(String::new, |it| format!("; did you mean {it}?"))
    }

    /// The key, with the longest beginning that is near a wanted one put right.
    fn meant_by(&self, found: Cursor<'_>) -> Option<String> {
        let written = dotted(found);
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

fn dotted(found: Cursor<'_>) -> String {
    match found.source.style {
        Style::Prefixed => found.entry.key.to_lowercase().replace("__", "."),
        _ if found.entry.full_name.is_some() => found.entry.key.clone(),
        _ => found.safe_label(),
    }
}
