//! Chooses the active profiles, and the documents that they switch on.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::environment::key::{self, Style};
use crate::environment::profiles::Profiles;
use crate::environment::source::Source;
use crate::environment::{Environment, profile_names};
use crate::error::{Error, ErrorKind};
use crate::wording::{nearest, plain, quoted};

const ACTIVE: &str = "spring.profiles.active";
const DEFAULT: &str = "spring.profiles.default";
const INCLUDE: &str = "spring.profiles.include";
const GROUP: &str = "spring.profiles.group";
const ON_PROFILE: &str = "spring.config.activate.on-profile";
const ON_PLATFORM: &str = "spring.config.activate.on-cloud-platform";

impl Profiles {
    /// Reads Spring's profile keys from `sources`, highest first. The test's own profiles replace
    /// `spring.profiles.active`.
    pub(super) fn choose(own: &[String], sources: &[Arc<Source>]) -> Result<Self, Error> {
        let mut chosen = Vec::new();
        let mut defaults = vec!["default".to_owned()];
        let mut groups = HashMap::<String, Vec<String>>::new();
        if sources.iter().any(|source| source.may_have_spring_keys()) {
            let all = Environment::new(sources.to_vec(), Self::default());
            for source in sources {
                chosen.extend(checked(list_in(source, INCLUDE, &all)?, INCLUDE, &all)?);
            }
            if own.is_empty() {
                chosen.extend(checked(all.bind(ACTIVE)?, ACTIVE, &all)?);
            }
            if let Some(names) = all.property(DEFAULT)? {
                defaults = checked(names, DEFAULT, &all)?;
            }
            for (group, members) in all.bind::<HashMap<String, Vec<String>>>(GROUP)? {
                let members = checked(members, &key::child(GROUP, &group), &all)?;
                groups.insert(group, members);
            }
        }
        for name in own {
            chosen.push(check_name(name.trim())?.to_owned());
        }
        let mut mentioned: Vec<_> = groups.keys().cloned().collect();
        mentioned.sort_unstable();
        Ok(Self {
            active: expand(chosen, &groups),
            defaults: expand(defaults, &groups),
            mentioned,
        })
    }
}

/// Puts each group's members after its own name, depth first, and every name once.
fn expand(mut pending: Vec<String>, groups: &HashMap<String, Vec<String>>) -> Vec<String> {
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

fn checked(names: Vec<String>, key: &str, all: &Environment) -> Result<Vec<String>, Error> {
    let names = names
        .iter()
        .map(|name| name.trim())
        .filter(|name| !name.is_empty());
    let names = names.map(|name| check_name(name).map(str::to_owned));
    names
        .collect::<Result<_, _>>()
        .map_err(|error| match all.properties.under(key).first() {
            Some(found) => error.followed_by(format!("  in {key} ({})", found.origin())),
            None => error,
        })
}

/// The list that `source` alone gives for `key`, with placeholders looked up in `all`.
pub(super) fn list_in(source: &Source, key: &str, all: &Environment) -> Result<Vec<String>, Error> {
    if !source.may_have_spring_keys() {
        return Ok(Vec::new());
    }
    let found = source.under(key, &key::squashed(key)).collect();
    crate::environment::bind::entries(
        &all.properties,
        key,
        found,
        &mut crate::environment::Reads::default(),
    )
}

/// When a document of a file applies.
#[derive(Default)]
pub(super) struct Activation {
    /// Any of these profile expressions; none means always.
    pub(super) expressions: Vec<String>,
    /// The cloud platform it is meant for.
    pub(super) platform: Option<String>,
}

impl Activation {
    pub(super) fn of(document: &Arc<Source>) -> Result<Self, Error> {
        if !document.may_have_spring_keys() {
            return Ok(Self::default());
        }
        let alone = Environment::new(vec![Arc::clone(document)], Profiles::default());
        refuse_misspelt_keys(&alone)?;
        let expressions: Vec<String> = alone.bind(ON_PROFILE)?;
        if let Some(found) = alone.properties.under(ON_PROFILE).first() {
            let at = format!("  in {ON_PROFILE} ({})", found.origin());
            for expression in expressions.iter().map(String::as_str).chain(
                // An empty value must not make the document apply always.
                expressions.is_empty().then_some(""),
            ) {
                let verdict = Profiles::default().accept(expression);
                verdict.map_err(|error| error.followed_by(&at))?;
            }
            refuse_profile_choice(document, "a document with `on-profile`")?;
        }
        Ok(Self {
            expressions,
            platform: alone.property(ON_PLATFORM)?,
        })
    }
}

fn refuse_misspelt_keys(document: &Environment) -> Result<(), Error> {
    let is_under = |key: &str, known| Style::Dotted.strip_prefix(key, known).is_some();
    for found in document
        .properties
        .under("spring")
        .iter()
        .filter(|f| !f.is_variable())
    {
        let key = found.entry.key.as_str();
        let stem = key.split('[').next().unwrap_or(key);
        let meant = if is_under(key, ON_PROFILE) || is_under(key, ON_PLATFORM) {
            None
        } else if is_under(key, "spring.config.activate") || stem == "spring.profiles" {
            nearest(stem, [ON_PLATFORM]).or(Some(ON_PROFILE))
        } else {
            nearest(stem, [ON_PROFILE])
        };
        if let Some(meant) = meant {
            let (origin, key) = (found.origin(), quoted(key));
            let message = format!("{origin}: unknown key {key}; did you mean \"{meant}\"?");
            return Err(Error::new(ErrorKind::File, message));
        }
    }
    Ok(())
}

/// Refuses the keys that choose profiles in a document that is read after the choice is made.
pub(super) fn refuse_profile_choice(document: &Source, place: &str) -> Result<(), Error> {
    if !document.may_have_spring_keys() {
        return Ok(());
    }
    for key in [ACTIVE, DEFAULT, INCLUDE, GROUP] {
        if let Some(found) = document.under(key, &key::squashed(key)).next() {
            let message = format!(
                "{}: {} cannot be set in {place}, because the profiles are chosen before it is \
                 read\n  hint: set it in a file that is always read, such as application.properties",
                found.origin(),
                plain(&found.entry.key),
            );
            return Err(Error::new(ErrorKind::File, message));
        }
    }
    Ok(())
}
