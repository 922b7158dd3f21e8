//! Puts the environment's answers into words.

use std::collections::HashSet;

use super::placeholder::Expander;
use super::secrets::{is_secret, scrubbed, without_url_passwords};
use super::source::{Place, Source, Value};
use super::{Environment, Lookup, key, profile_names};
use crate::wording::{counted, listed, nearest, plain, quoted};

impl Environment {
    pub(crate) fn explain(&self, lookup: &Lookup) -> String {
        match lookup {
            Lookup::Property(key) => self.explain_property(key),
            Lookup::Prefix(prefix) => self.explain_prefix(prefix),
            Lookup::ProfileExpression(expression) => self.explain_expression(expression),
            Lookup::ActiveProfiles => self.profile_summary(),
        }
    }

    pub(crate) fn explain_property(&self, key: &str) -> String {
        let Some(found) = self.find(key) else {
            let has_items = self.under(key).iter().any(|found| !found.is_variable());
            return if has_items {
                self.explain_prefix(key)
            } else {
                self.absence(key)
            };
        };
        let (name, origin) = (quoted(key), found.origin());
        // A dynamic value differs from run to run, and was not there when conditions looked.
        if matches!(found.entry.value, Value::Dynamic(_)) {
            return format!("property {name} is dynamic");
        }
        match Expander::new(&self.unrecorded()).value(found) {
            Ok(text) => format!("property {name} is {} (from {origin})", text.shown()),
            Err(_) => format!("property {name} is set (from {origin}), but cannot be read"),
        }
    }

    fn explain_prefix(&self, prefix: &str) -> String {
        let found = self.under(prefix);
        if found.is_empty() {
            return format!("nothing is set under {}", quoted(prefix));
        }
        let keys = found
            .iter()
            .map(|f| format!("{} ({})", plain(&f.entry.key), f.origin()));
        match prefix {
            // Listing these would print the names of all variables.
            "" => format!("all properties were read: {}", counted(found.len(), "key")),
            _ => format!("set under {}: {}", quoted(prefix), listed(keys)),
        }
    }

    fn explain_expression(&self, expression: &str) -> String {
        let profiles = &self.contents.profiles;
        let state = |name: &str| {
            if profiles.is_on(name) {
                "active"
            } else {
                "not active"
            }
        };
        let mut names: Vec<_> = profile_names(expression).collect();
        if names == [expression.trim()] {
            return format!("profile {} is {}", quoted(names[0]), state(names[0]));
        }
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(*name));
        let holds = profiles.accept(expression).is_ok_and(|holds| holds);
        format!(
            "profile expression {} is {holds} ({})",
            quoted(expression),
            listed(
                names
                    .iter()
                    .map(|name| format!("{} is {}", plain(name), state(name)))
            ),
        )
    }

    /// Says that `key` is not set, where we looked, and what may have been meant.
    pub(crate) fn absence(&self, key: &str) -> String {
        let key = &without_url_passwords(key);
        let variable = key::variable_name(key);
        let variables = if variable == *key || key.contains(['.', '-', '[']) {
            format!("variable {}", plain(&variable))
        } else {
            format!("variables {} and {}", plain(key), plain(&variable))
        };
        let places = listed(self.source_names(&variables));
        let absence = format!("property {} is not set (looked in: {places})", quoted(key));

        // The process's variables are nobody's business, so they are never suggested.
        let known = || {
            self.sources()
                .filter(|source| source.place != Place::Variables)
        };
        let keys = known()
            .flat_map(|source| &source.entries)
            .map(|e| e.key.as_str());
        match nearest(key, keys).and_then(|near| Some((near, self.find(near)?))) {
            Some((near, found)) => {
                format!(
                    "{absence}; did you mean {} ({})?",
                    quoted(near),
                    found.origin()
                )
            }
            None => absence,
        }
    }

    pub(super) fn source_names(&self, variables: &str) -> Vec<String> {
        let mut names: Vec<_> = self.sources().map(|s| name_of(s, variables)).collect();
        names.dedup();
        names
    }

    pub(crate) fn profile_summary(&self) -> String {
        let profiles = &self.contents.profiles;
        let defaults = listed(profiles.defaults.iter().map(|name| quoted(name)));
        match (profiles.active.len(), profiles.defaults.len()) {
            (0, 0) => "active profiles: none".to_owned(),
            (0, 1) => format!("active profiles: none, so {defaults} applies"),
            (0, _) => format!("active profiles: none, so {defaults} apply"),
            _ => format!(
                "active profiles: {}",
                listed(profiles.active.iter().map(|p| plain(p)))
            ),
        }
    }

    /// One way in which `other` differs from this environment.
    pub(crate) fn difference(&self, other: &Self) -> String {
        if self.contents.profiles.active != other.contents.profiles.active {
            return format!(
                "{}, then {}",
                self.profile_summary(),
                other.profile_summary()
            );
        }
        let entries = self
            .sources()
            .chain(other.sources())
            .flat_map(|s| &s.entries);
        let differs = |key: &&String| {
            let [here, there] = [self, other].map(|side| side.find(key).map(|f| &f.entry.value));
            here != there
        };
        match entries.map(|entry| &entry.key).find(differs) {
            Some(key) => format!("property {} differs", quoted(key)),
            None => "the same values come from other places".to_owned(),
        }
    }

    /// A message from users' code, with this environment's secrets masked.
    pub(crate) fn scrub(&self, message: &str) -> String {
        let environment = self.unrecorded();
        let mut values = Vec::new();
        for entry in self.sources().flat_map(|source| &source.entries) {
            let Some(raw) = entry.value.raw() else {
                continue;
            };
            let secret = is_secret(&entry.key);
            if !secret && !raw.contains("://") && !raw.contains("${") {
                continue;
            }
            values.push((raw.to_owned(), secret));
            if raw.contains("${")
                && let Ok(expanded) = Expander::new(&environment).text(raw)
                && expanded.text.len() <= message.len()
            {
                values.push((expanded.text, secret || expanded.secret));
            }
        }
        scrubbed(
            message,
            values.iter().map(|(text, secret)| (text.as_str(), *secret)),
        )
    }

    fn unrecorded(&self) -> Self {
        Self {
            contents: self.contents.clone(),
            recorder: None,
        }
    }
}

fn name_of(source: &Source, variables: &str) -> String {
    match &source.place {
        Place::Dynamic => "dynamic properties".to_owned(),
        Place::Test => "test properties".to_owned(),
        Place::Application => "Application::property".to_owned(),
        Place::Variables => variables.to_owned(),
        Place::File(path) => plain(&path.to_string_lossy()),
    }
}
