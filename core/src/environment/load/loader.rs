//! Gathers the sources of an environment and ranks them.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::choice::ProfileChoice;
use super::import::FileImport;
use super::location::{Location, Root};
use super::pass::{Pass, SourceTree};
use super::secret_folder;
use super::serialized::Serialized;
use super::settings::{ConfigPath, EnvironmentSettings};
use super::variables::Variables;
use crate::environment::Environment;
use crate::environment::key::Style;
use crate::environment::source::{Place, Source};
use crate::environment::tree::{Entry, Value};
use crate::error::{Error, ErrorKind};

/// Makes the environment of one context, once the configurations have said what they add to it.
pub(crate) struct Loader<'s> {
    pub(crate) application: Option<&'s EnvironmentSettings>,
    pub(crate) application_root: &'s Root,
    pub(crate) overlay: Option<&'s EnvironmentSettings>,
    pub(crate) overlay_root: &'s Root,
    pub(crate) overlay_files: &'s [PathBuf],
    pub(crate) variables: &'s Variables,
    pub(crate) requires_a_profile: bool,
}

impl Loader<'_> {
    /// `files` come from configurations. `dynamic` holds each dynamic key with its supplier.
    pub(crate) fn load(
        &self,
        files: &[Location],
        dynamic: &[(&str, usize)],
    ) -> Result<Environment, Error> {
        let mut unread_folders = Vec::new();
        let mut roots = self.ranked(files, &mut unread_folders)?;
        let names = &self.variables.names;
        let mut pass = Pass::new(names, &roots);
        pass.visit(&mut roots, &[])?;
        let choice = ProfileChoice {
            application: self.application,
            overlay: self.overlay,
            variable: names.profiles.as_deref(),
            is_required: self.requires_a_profile,
        };
        pass.profiles = Some(choice.make(&pass.sources(), &pass.mentioned)?);
        pass.visit(&mut roots, &[])?;

        let mut sources = pass.sources();
        if !dynamic.is_empty() {
            sources.insert(0, dynamic_source(dynamic));
        }
        let mut profiles = pass.profiles.unwrap_or_default();
        profiles.mentioned.append(&mut pass.mentioned);
        Ok(Environment {
            unread_folders,
            ..Environment::new(sources, profiles)
        })
    }

    /// All that the code names, highest first.
    fn ranked(
        &self,
        files: &[Location],
        unread_folders: &mut Vec<String>,
    ) -> Result<Vec<SourceTree>, Error> {
        let mut roots = Vec::new();
        let hold = |source| SourceTree::holding(source, self.overlay_root);
        let hold_for_application = |source| SourceTree::holding(source, self.application_root);
        let file = |location| FileImport::file(location).map(SourceTree::reading);
        let source = |Serialized(source): &Serialized| source.clone();

        if let Some(overlay) = self.overlay {
            roots.push(hold(properties(Place::Test, &overlay.properties)));
            for path in self.overlay_files.iter().rev() {
                roots.push(file(Location::new(self.overlay_root, path))?);
            }
            for (overrides, _) in overlay.overrides.iter().rev() {
                roots.push(hold(source(overrides)?));
            }
        }
        if let Some(application) = self.application {
            let sources = overrides(application)?.into_iter();
            roots.extend(sources.map(hold_for_application));
        }
        roots.extend(self.variables.sources.iter().cloned().map(hold));
        for path in self.overlay.iter().flat_map(|it| it.files.iter().rev()) {
            roots.extend(self.open(path, self.overlay_root, false, unread_folders)?);
        }
        for path in self.application.iter().flat_map(|it| it.files.iter().rev()) {
            roots.extend(self.open(path, self.application_root, true, unread_folders)?);
        }
        for location in files.iter().rev() {
            roots.push(file(location.clone())?);
        }
        let settings = self.overlay.into_iter().chain(self.application);
        for defaults in settings.flat_map(|it| it.defaults.iter().rev()) {
            roots.push(hold_for_application(source(defaults)?));
        }
        Ok(roots)
    }

    fn open(
        &self,
        path: &ConfigPath,
        root: &Root,
        is_of_application: bool,
        unread_folders: &mut Vec<String>,
    ) -> Result<Vec<SourceTree>, Error> {
        let at = |path| Location::new(root, path);
        let import = match path {
            ConfigPath::File(path) => FileImport::config_file(at(path))?,
            ConfigPath::Layers { folder, base } => FileImport::config_layers(at(folder), base)?,
            ConfigPath::Dir(path) => {
                let import = FileImport::config_dir(at(path))?;
                match import.unread_folder() {
                    Some(text) if is_of_application => {
                        return Err(Error::new(ErrorKind::File, text));
                    }
                    Some(text) => unread_folders.push(text),
                    None => {}
                }
                import
            }
            ConfigPath::Tree(path) => {
                let sources = secret_folder::read(&at(path), &self.variables.names)?;
                let hold = |source| SourceTree::holding(Arc::new(source), root);
                return Ok(sources.into_iter().map(hold).collect());
            }
        };
        Ok(vec![SourceTree::reading(import)])
    }
}

/// An application's properties and overrides, the later call first.
fn overrides(application: &EnvironmentSettings) -> Result<Vec<Arc<Source>>, Error> {
    let mut sources = Vec::new();
    let mut earlier = &application.properties[..];
    for (Serialized(source), position) in application.overrides.iter().rev() {
        let later = earlier.split_off(*position..).unwrap_or_default();
        sources.extend([properties(Place::Application, later), source.clone()?]);
    }
    sources.push(properties(Place::Application, earlier));
    sources.retain(|source| source.place != Place::Application || !source.entries().is_empty());
    Ok(sources)
}

fn properties(place: Place, properties: &[(String, String)]) -> Arc<Source> {
    // A key that is set again leaves no trace, so that equal settings make one cached context.
    let (mut seen, mut entries) = (HashSet::new(), Vec::new());
    for (key, text) in properties.iter().rev().filter(|it| seen.insert(&*it.0)) {
        let value = Value::Template(text.clone(), Vec::new());
        entries.push(Entry::new(key.clone(), value));
    }
    entries.reverse();
    Arc::new(Source::new(place, Style::Dotted, entries))
}

fn dynamic_source(keys: &[(&str, usize)]) -> Arc<Source> {
    let entries = keys.iter().map(|&(key, supplier)| {
        let text = OnceLock::new();
        Entry::new(key.to_owned(), Value::Dynamic { supplier, text })
    });
    Source::new(Place::Dynamic, Style::Dotted, entries.collect()).into()
}
