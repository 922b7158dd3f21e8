//! Chooses the active profiles.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::activation::{ACTIVE, DEFAULT, GROUP, INCLUDE, list_in};
use super::settings::EnvironmentSettings;
use crate::environment::cursor::Cursor;
use crate::environment::key;
use crate::environment::placeholder::Expander;
use crate::environment::profiles::Profiles;
use crate::environment::source::Source;
use crate::environment::{Environment, profile_names};
use crate::error::{Error, ErrorKind};
use crate::sort::sort;
use crate::wording::{listed, plain, quoted};

/// What the code says about profiles.
pub(super) struct ProfileChoice<'s> {
    pub(super) application: Option<&'s EnvironmentSettings>,
    pub(super) overlay: Option<&'s EnvironmentSettings>,
    pub(super) variable: Option<&'s str>,
    /// Whether the variable must be set where no profile is the default.
    pub(super) is_required: bool,
}

impl ProfileChoice<'_> {
    /// What the code says replaces what Spring's keys in `sources` say, except for `include`.
    /// `on_disk` are the profiles that have files.
    pub(super) fn make(
        &self,
        sources: &[Arc<Source>],
        on_disk: &[String],
    ) -> Result<Profiles, Error> {
        let settings = || self.application.into_iter().chain(self.overlay);
        let of_variable = self.of_variable(sources)?;
        let own = match self.overlay.filter(|overlay| !overlay.profiles.is_empty()) {
            Some(overlay) => check_names(&overlay.profiles)?,
            None => {
                let own = self.application.map_or(&[][..], |it| &it.profiles);
                [check_names(own)?, of_variable.clone()].concat()
            }
        };
        let mut chosen = Vec::new();
        let mut defaults = None;
        let mut groups = BTreeMap::<String, Vec<String>>::new();
        if sources.iter().any(|source| source.may_have_spring_keys()) {
            let all = Environment::new(sources.to_vec(), Profiles::default());
            for source in sources {
                chosen.extend(checked(&list_in(source, INCLUDE, &all)?, INCLUDE, &all)?);
            }
            if own.is_empty() {
                chosen.extend(checked(&all.bind::<Vec<_>>(ACTIVE)?, ACTIVE, &all)?);
            }
            if let Some(names) = all.property::<Vec<_>>(DEFAULT)? {
                defaults = Some(checked(&names, DEFAULT, &all)?);
            }
            for (group, members) in all.bind::<BTreeMap<String, Vec<String>>>(GROUP)? {
                let members = checked(&members, &key::child(GROUP, &group), &all)?;
                groups.insert(group, members);
            }
        }
        chosen.extend(own);

        let mut named_defaults = Vec::new();
        for settings in settings() {
            if !settings.default_profiles.is_empty() {
                named_defaults = check_names(&settings.default_profiles)?;
                defaults = Some(named_defaults.clone());
            }
            for (group, members) in &settings.profile_groups {
                let group = groups.entry(check_name(group.trim())?.to_owned());
                group.or_default().extend(check_names(members)?);
            }
        }
        let mut mentioned = Vec::from_iter(groups.keys().cloned());
        if let Some(variable) = self.variable
            && self.is_required
            && of_variable.is_empty()
            && defaults.is_none()
        {
            mentioned.extend_from_slice(on_disk);
            return Err(no_profile(variable, mentioned));
        }
        let defaults = defaults.unwrap_or_else(|| vec!["default".to_owned()]);
        Ok(Profiles {
            active: expand(chosen, &groups),
            defaults: expand(defaults, &groups),
            named_defaults,
            mentioned,
            variable: self.variable.map(str::to_owned),
        })
    }

    /// The names in the variable, which may come from a `.env` file.
    fn of_variable(&self, sources: &[Arc<Source>]) -> Result<Vec<String>, Error> {
        let Some(variable) = self.variable else {
            return Ok(Vec::new());
        };
        let is_it = |it: &Cursor<'_>| it.is_variable() && it.entry.key == variable;
        let mut last_of_each = sources.iter().map(|it| it.all().into_iter().rfind(is_it));
        let Some(found) = last_of_each.find_map(|found| found) else {
            return Ok(Vec::new());
        };
        let all = Environment::new(sources.to_vec(), Profiles::default());
        let text = Expander::new(&all.properties).value(found)?.text;
        let names: Vec<_> = text.split(',').map(str::to_owned).collect();
        check_names(&names).map_err(|error| error.followed_by(format!("  in {}", found.origin())))
    }
}

fn no_profile(variable: &str, mut known: Vec<String>) -> Error {
    let variable = plain(variable);
    let mut message = format!("no profile is chosen: the variable {variable} is unset or empty");
    sort(&mut known);
    known.dedup();
    if !known.is_empty() {
        let known = listed(known.iter().map(|it| plain(it)));
        message += &format!("\n  known profiles: {known}");
    }
    message += "\n  hint: set it, or give the application `default_profiles`";
    Error::new(ErrorKind::Profile, message)
}

/// Puts each group's members after its own name, depth first, and every name once.
fn expand(mut pending: Vec<String>, groups: &BTreeMap<String, Vec<String>>) -> Vec<String> {
    let mut expanded = Vec::new();
    let mut seen = HashSet::new();
    pending.reverse();
    while let Some(name) = pending.pop() {
        if seen.insert(name.clone()) {
            pending.extend(groups.get(&name).into_iter().flatten().rev().cloned());
            expanded.push(name);
        }
    }
    expanded
}

fn check_name(name: &str) -> Result<&str, Error> {
    if profile_names(name).eq([name]) && !name.contains(['/', '\\']) {
        return Ok(name);
    }
    let message = format!(
        "{} cannot be the name of a profile: give each name on its own, \
         without spaces or any of ! & | ( ) , / \\",
        quoted(name)
    );
    Err(Error::new(ErrorKind::Profile, message))
}

fn check_names(names: &[String]) -> Result<Vec<String>, Error> {
    let names = names.iter().map(|name| name.trim());
    let checked = names.filter(|name| !name.is_empty()).map(check_name);
    checked.map(|name| name.map(str::to_owned)).collect()
}

fn checked(names: &[String], key: &str, all: &Environment) -> Result<Vec<String>, Error> {
    check_names(names).map_err(|error| match all.properties.under(key).first() {
        Some(found) => error.followed_by(format!("  in {key} ({})", found.origin())),
        None => error,
    })
}
