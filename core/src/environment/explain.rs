//! Puts the environment's answers into words.

use std::collections::HashSet;

use super::api::Environment;
use super::cursor::Cursor;
use super::placeholder::Expander;
use super::profile_expression::profile_names;
use super::properties::Lookup;
use super::secrets::scrubbed;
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
        let properties = &self.properties;
        let found = match (properties.find_value_or_item(key), properties.find(key)) {
            (Some(first), Some(value)) if first.is(&value) => value,
            (None, _) if properties.under(key).iter().all(Cursor::is_variable) => {
                return properties.absence(key);
            }
            _ => return self.explain_prefix(key),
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
        let place = |it: &Cursor<'_>| format!("{} ({})", plain(&it.safe_label()), it.origin());
        let keys = found.iter().map(place);
        match prefix {
            // Listing these would print the names of all variables.
            "" => format!("all properties were read: {}", counted(found.len(), "key")),
            _ => format!("set under {}: {}", quoted(prefix), listed(keys)),
        }
    }

    fn explain_expression(&self, expression: &str) -> String {
        let profiles = &self.profiles;
        let state = |name: &str| match profiles.is_on(name) {
            true => "active",
            false => "not active",
        };
        let mut names: Vec<_> = profile_names(expression).collect();
        if names == [expression.trim()] {
            return format!("profile {} is {}", quoted(names[0]), state(names[0]));
        }
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(*name));
        let holds = profiles.accept(expression).is_ok_and(|holds| holds);
        let with_state = |name: &&str| format!("{} is {}", plain(name), state(name));
        let (expression, states) = (quoted(expression), listed(names.iter().map(with_state)));
        format!("profile expression {expression} is {holds} ({states})")
    }

    pub(crate) fn profile_summary(&self) -> String {
        let profiles = &self.profiles;
        let defaults = listed(profiles.defaults.iter().map(|name| quoted(name)));
        let active = listed(profiles.active.iter().map(|name| plain(name)));
        match (profiles.active.len(), profiles.defaults.len()) {
            (0, 0) => "active profiles: none".to_owned(),
            (0, 1) => format!("active profiles: none, so {defaults} applies"),
            (0, _) => format!("active profiles: none, so {defaults} apply"),
            _ => format!("active profiles: {active}"),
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
            // `Debug` output holds the escaped form.
            let may_be_quoted = message.contains(raw.trim()) || message.contains('\\');
            if may_be_quoted || raw.contains(['@', '$', '=']) {
                values.push((raw.to_owned(), may_be_quoted && found.is_secret()));
            }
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
