//! Puts the environment's answers into words.

use std::collections::HashSet;

use super::api::Environment;
use super::cursor::Cursor;
use super::placeholder::Expander;
use super::profile_expression::profile_names;
use super::properties::Lookup;
use super::secrets::{scrubbed, shown};
use super::tree::Value;
use crate::wording::{counted, listed, plain, quoted};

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
        let value = self.properties.find_value_or_item(key);
        let Some(found) =
            value.filter(|found| self.properties.find(key).is_some_and(|v| v.is(found)))
        else {
            let has_items =
                value.is_some() || !self.properties.under(key).iter().all(Cursor::is_variable);
            return if has_items {
                self.explain_prefix(key)
            } else {
                self.properties.absence(key)
            };
        };
        let (name, origin) = (quoted(key), found.origin());
        // A dynamic value differs from run to run, and was not there when conditions looked.
        if matches!(found.entry.value, Value::Dynamic { .. }) {
            return format!("property {name} is dynamic");
        }
        match Expander::new(&self.properties.unrecorded()).value(found) {
            Ok(text) => format!("property {name} is {} (from {origin})", text.shown()),
            Err(_) => format!("property {name} is set (from {origin}), but cannot be read"),
        }
    }

    fn explain_prefix(&self, prefix: &str) -> String {
        let found = self.properties.under(prefix);
        if found.is_empty() {
            return format!("nothing is set under {}", quoted(prefix));
        }
        let keys = found
            .iter()
            .map(|f| format!("{} ({})", plain(&f.safe_label()), f.origin()));
        match prefix {
            // Listing these would print the names of all variables.
            "" => format!("all properties were read: {}", counted(found.len(), "key")),
            _ => format!("set under {}: {}", quoted(prefix), listed(keys)),
        }
    }

    fn explain_expression(&self, expression: &str) -> String {
        let profiles = &self.profiles;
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

    pub(crate) fn profile_summary(&self) -> String {
        let profiles = &self.profiles;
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
        if self.profiles.active != other.profiles.active {
            return format!(
                "{}, then {}",
                self.profile_summary(),
                other.profile_summary()
            );
        }
        let values = [self.properties.all(), other.properties.all()].concat();
        let differs = |it: &&Cursor<'_>| {
            let key = &it.entry.key;
            let [here, there] =
                [self, other].map(|side| side.properties.find(key).map(|f| &f.entry.value));
            here != there
        };
        match values.iter().find(differs) {
            Some(it) => format!(
                "property {} differs",
                shown(&it.entry.key, it.has_secret_name())
            ),
            None => "the same values come from other places".to_owned(),
        }
    }

    /// A message from users' code, with this environment's secrets masked.
    pub(crate) fn scrub(&self, message: &str) -> String {
        let properties = self.properties.unrecorded();
        let mut values = Vec::new();
        for found in properties.all() {
            let Some(raw) = found.entry.value.raw() else {
                continue;
            };
            let secret = found.is_secret();
            if !secret && !raw.contains('@') && !raw.contains("://") && !raw.contains("${") {
                continue;
            }
            values.push((raw.to_owned(), secret));
            if raw.contains("${")
                && let Ok(expanded) = Expander::new(&properties).value(found)
                && expanded.text.len() <= message.len()
            {
                values.push((expanded.text, expanded.secret));
            }
        }
        let defaults = properties.secret_defaults().into_iter();
        values.extend(defaults.map(|text| (text, true)));
        let values = values.iter().map(|(text, secret)| (text.as_str(), *secret));
        scrubbed(message, &Vec::from_iter(values))
    }
}
