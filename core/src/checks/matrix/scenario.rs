//! The combinations that a matrix tries.

use std::fmt;

use crate::environment::{EnvironmentSettings, is_secret, shown};
use crate::error::{Error, ErrorKind};
use crate::sort::sort_by_key;
use crate::wording::{listed, plain, quoted, suggestion};

const MAX_SCENARIOS: usize = 65_536;

#[derive(Clone, Default)]
pub(super) struct Axes {
    pub(super) profiles: Option<Vec<String>>,
    pub(super) exclusive: Vec<Vec<String>>,
    pub(super) properties: Vec<(String, Vec<Option<String>>)>,
}

#[derive(Clone, Default)]
pub(super) struct Scenario<'a> {
    profiles: Vec<&'a str>,
    properties: Vec<(&'a str, Option<&'a str>)>,
}

impl Axes {
    pub(super) fn add_property(&mut self, key: &str, values: impl Iterator<Item = Option<String>>) {
        // One more than the limit is enough to report it, even of an endless iterator.
        let values = values.take(MAX_SCENARIOS + 1);
        match self.properties.iter_mut().find(|(known, _)| known == key) {
            Some((_, known)) => known.extend(values),
            None => self.properties.push((key.to_owned(), values.collect())),
        }
    }

    /// Smallest first. The `fixed` profiles are active in all.
    pub(super) fn scenarios<'a>(
        &'a self,
        profiles: &'a [String],
        fixed: &[String],
    ) -> Result<Vec<Scenario<'a>>, Error> {
        self.check_exclusive(profiles, fixed)?;
        let mut scenarios = vec![Scenario::default()];
        for (position, profile) in profiles.iter().enumerate() {
            if fixed.contains(profile) || profiles[..position].contains(profile) {
                continue;
            }
            let sets = self.exclusive.iter().filter(|set| set.contains(profile));
            let rivals: Vec<_> = sets.flatten().collect();
            for index in 0..scenarios.len() {
                let has = |name: &&String| scenarios[index].profiles.contains(&name.as_str());
                if !rivals.iter().any(|name| fixed.contains(name) || has(name)) {
                    let mut larger = scenarios[index].clone();
                    larger.profiles.push(profile);
                    scenarios.push(larger);
                }
            }
            within_limit(scenarios.len())?;
        }
        for (key, values) in &self.properties {
            if values.is_empty() {
                return Err(no_scenario(&format!(
                    "property {} has no values",
                    quoted(key)
                )));
            }
            within_limit(scenarios.len().saturating_mul(values.len()))?;
            let combined = scenarios.iter().flat_map(|scenario| {
                values.iter().map(|value| {
                    let mut scenario = scenario.clone();
                    scenario.properties.push((key, value.as_deref()));
                    scenario
                })
            });
            scenarios = combined.collect();
        }
        sort_by_key(&mut scenarios, Scenario::size);
        Ok(scenarios)
    }

    fn check_exclusive(&self, profiles: &[String], fixed: &[String]) -> Result<(), Error> {
        let known = || profiles.iter().chain(fixed);
        for set in &self.exclusive {
            let mut always: Vec<_> = set.iter().filter(|name| fixed.contains(name)).collect();
            always.dedup();
            if always.len() > 1 {
                let always = listed(always.iter().map(|name| plain(name)));
                let reason = format!("the runner activates {always}, which exclude each other");
                return Err(no_scenario(&reason));
            }
            for name in set
                .iter()
                .filter(|&name| !known().any(|other| other == name))
            {
                // A real profile may go unmentioned, as `dev` does where beans say `!prod`.
                let hint = suggestion(name, known());
                if self.profiles.is_some() || !hint.is_empty() {
                    let name = quoted(name);
                    let message = format!("`exclusive` names {name}, which the matrix lacks{hint}");
                    return Err(Error::new(ErrorKind::Matrix, message));
                }
            }
        }
        Ok(())
    }
}

fn no_scenario(reason: &str) -> Error {
    Error::new(
        ErrorKind::Matrix,
        format!("the matrix has no scenario: {reason}"),
    )
}

fn within_limit(scenarios: usize) -> Result<(), Error> {
    if scenarios <= MAX_SCENARIOS {
        return Ok(());
    }
    let message = "the matrix is past the limit of 65,536 scenarios\n  \
        hint: name fewer `profiles`, or say which are `exclusive`";
    Err(Error::new(ErrorKind::Limit, message))
}

impl Scenario<'_> {
    pub(super) fn applied_to(&self, base: &EnvironmentSettings) -> EnvironmentSettings {
        let mut settings = base.clone();
        let is_varied = |key: &str| self.properties.iter().any(|(varied, _)| *varied == key);
        settings.properties.retain(|(key, _)| !is_varied(key));
        let set = self
            .set()
            .map(|(key, text)| (key.to_owned(), text.to_owned()));
        settings.properties.extend(set);
        let profiles = self.profiles.iter().map(|&name| name.to_owned());
        settings.profiles.extend(profiles);
        settings
    }

    /// Its profiles, and the keys that it sets.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let keys = self.set().map(|(key, _)| key);
        self.profiles.iter().copied().chain(keys)
    }

    fn size(&self) -> usize {
        self.profiles.len() + self.set().count()
    }

    fn set(&self) -> impl Iterator<Item = (&str, &str)> {
        let properties = self.properties.iter();
        properties.filter_map(|&(key, value)| Some((key, value?)))
    }
}

/// `prod + eu + cache=redis`
impl fmt::Display for Scenario<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let profiles = self.profiles.iter().map(|name| plain(name));
        let properties = self.set().map(|(key, value)| {
            let is_word = !value.is_empty() && value.chars().all(char::is_alphanumeric);
            let value = shown(value, is_secret(key));
            let value = if is_word {
                value.trim_matches('"')
            } else {
                &value
            };
            format!("{}={value}", plain(key))
        });
        let parts: Vec<_> = profiles.chain(properties).collect();
        if parts.is_empty() {
            return f.write_str("(none)");
        }
        f.write_str(&parts.join(" + "))
    }
}
