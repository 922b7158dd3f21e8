//! Spring's keys that say when a document applies.

use std::sync::Arc;

use crate::environment::cursor::Cursor;
use crate::environment::profiles::Profiles;
use crate::environment::source::Source;
use crate::environment::{Environment, bind};
use crate::error::{Error, ErrorKind};
use crate::wording::{nearest, plain, quoted};

pub(super) const ACTIVE: &str = "spring.profiles.active";
pub(super) const DEFAULT: &str = "spring.profiles.default";
pub(super) const INCLUDE: &str = "spring.profiles.include";
pub(super) const GROUP: &str = "spring.profiles.group";
const ON_PROFILE: &str = "spring.config.activate.on-profile";
const ON_PLATFORM: &str = "spring.config.activate.on-cloud-platform";

/// The list that `source` alone gives for `key`, with placeholders looked up in `all`.
pub(super) fn list_in(source: &Source, key: &str, all: &Environment) -> Result<Vec<String>, Error> {
    if !source.may_have_spring_keys() {
        return Ok(Vec::new());
    }
    Ok(bind::optional(&all.properties, key, source.at(key))?.unwrap_or_default())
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
    let properties = &document.properties;
    let known = [properties.under(ON_PROFILE), properties.under(ON_PLATFORM)].concat();
    let steering = properties.under("spring.config.activate");
    for found in properties.under("spring") {
        let is_among = |values: &[Cursor<'_>]| values.iter().any(|it| it.is(&found));
        let key = found.entry.key.as_str();
        let stem = key.split('[').next().unwrap_or(key);
        let meant = if found.is_variable() || is_among(&known) {
            None
        } else if is_among(&steering) || stem == "spring.profiles" {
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
        if let Some(found) = document.under(key).first() {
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
