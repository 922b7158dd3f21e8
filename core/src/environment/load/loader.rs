//! Gathers the sources of an environment and ranks them.
//!
//! Loading takes two passes, because files choose profiles and profiles choose files. The first
//! reads what always applies; the second reads the rest.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::activation::{Activation, list_in, refuse_profile_choice};
use super::import::FileImport;
use super::location::{Location, Root};
use super::variables::Variables;
use crate::environment::entry::{Entry, Value};
use crate::environment::format;
use crate::environment::key::Style;
use crate::environment::profiles::Profiles;
use crate::environment::source::{Place, Source};
use crate::environment::{Environment, profile_names};
use crate::error::Error;
use crate::limits::{MAX_DEPTH, too_deep};
use crate::wording::plain;

const IMPORT: &str = "spring.config.import";

/// What an application or a test says about its environment. Within each list the later wins.
#[derive(Clone, Default)]
pub(crate) struct EnvironmentSettings {
    pub(crate) profiles: Vec<String>,
    pub(crate) properties: Vec<(String, String)>,
    pub(crate) config_dirs: Vec<PathBuf>,
}

/// Makes the environment of one context, once the configurations have said what they add to it.
pub(crate) struct Loader<'s> {
    pub(crate) application: Option<&'s EnvironmentSettings>,
    pub(crate) test: Option<&'s EnvironmentSettings>,
    pub(crate) test_files: &'s [PathBuf],
    pub(crate) variables: &'s Variables,
    pub(crate) root: &'s Root,
}

/// A source, with those that it imports. Lists of nodes are ordered highest first.
struct SourceTree {
    source: Arc<Source>,
    activation: Activation,
    root: Root,
    /// Known once the source applies.
    imports: Option<Vec<FileImport>>,
    imported: Vec<SourceTree>,
    /// Whether this only holds the rank of a file or folder that the test names.
    is_anchor: bool,
}

#[derive(Default)]
struct Pass {
    /// `None` in the first pass.
    profiles: Option<Profiles>,
    /// What applies so far, for placeholders in the locations of imports.
    applied: Vec<Arc<Source>>,
    read: HashSet<PathBuf>,
    mentioned: Vec<String>,
}

impl Loader<'_> {
    /// `files` come from configurations. `dynamic` holds each dynamic key with its supplier.
    pub(crate) fn load(
        &self,
        files: &[Location],
        dynamic: &[(&str, usize)],
    ) -> Result<Environment, Error> {
        let layers = [
            (self.test, Place::Test),
            (self.application, Place::Application),
        ];
        let [test, application] = layers.map(|(settings, place)| {
            let properties = settings?.properties.iter().cloned();
            let entries: Vec<_> = properties
                .map(|(key, text)| Entry::new(key, Value::Template(text)))
                .collect();
            let is_worth_naming = place == Place::Test || !entries.is_empty();
            is_worth_naming.then(|| Arc::new(Source::new(place, Style::Dotted, entries)))
        });
        let variables = Arc::clone(&self.variables.0);
        let locate = |path: &PathBuf| Location::new(self.root, path);
        let holding = |source: &Arc<Source>| SourceTree::new(Arc::clone(source), self.root);
        let settings = || self.test.into_iter().chain(self.application);

        let mut nodes = Vec::from_iter(test.as_ref().map(holding));
        for location in self.test_files.iter().rev().map(locate) {
            nodes.extend(FileImport::file(location)?.map(SourceTree::reading));
        }
        nodes.extend(application.iter().chain([&variables]).map(holding));
        for location in settings()
            .flat_map(|it| it.config_dirs.iter().rev())
            .map(locate)
        {
            nodes.extend(FileImport::folder(location)?.map(SourceTree::reading));
        }
        for location in files.iter().rev() {
            nodes.extend(FileImport::file(location.clone())?.map(SourceTree::reading));
        }

        let mut pass = Pass {
            applied: test
                .into_iter()
                .chain(application)
                .chain([variables])
                .collect(),
            ..Pass::default()
        };
        pass.visit(&mut nodes, 0)?;
        let named = settings()
            .map(|it| &*it.profiles)
            .find(|names| !names.is_empty());
        pass.profiles = Some(Profiles::choose(
            named.unwrap_or_default(),
            &ranked(&nodes),
        )?);
        pass.visit(&mut nodes, 0)?;

        let mut sources = ranked(&nodes);
        if !dynamic.is_empty() {
            sources.insert(0, dynamic_source(dynamic));
        }
        let mut profiles = pass.profiles.unwrap_or_default();
        profiles.mentioned.append(&mut pass.mentioned);
        Ok(Environment::new(sources, profiles))
    }
}

fn dynamic_source(keys: &[(&str, usize)]) -> Arc<Source> {
    let entries = keys.iter().map(|&(key, supplier)| {
        let text = OnceLock::new();
        Entry::new(key.to_owned(), Value::Dynamic { supplier, text })
    });
    Arc::new(Source::new(
        Place::Dynamic,
        Style::Dotted,
        entries.collect(),
    ))
}

/// The sources that apply, highest first: an import outranks its importer.
fn ranked(nodes: &[SourceTree]) -> Vec<Arc<Source>> {
    let mut sources = Vec::new();
    for node in nodes.iter().filter(|node| node.imports.is_some()) {
        sources.extend(ranked(&node.imported));
        if !node.is_anchor {
            sources.push(Arc::clone(&node.source));
        }
    }
    sources
}

impl SourceTree {
    fn new(source: Arc<Source>, root: &Root) -> Self {
        Self {
            source,
            activation: Activation::default(),
            root: root.clone(),
            imports: None,
            imported: Vec::new(),
            is_anchor: false,
        }
    }

    fn reading(import: FileImport) -> Self {
        let empty = Arc::new(Source::new(Place::Test, Style::Dotted, Vec::new()));
        let mut node = Self::new(empty, &import.location.root);
        node.imports = Some(vec![import]);
        node.is_anchor = true;
        node
    }
}

impl Pass {
    fn visit(&mut self, nodes: &mut [SourceTree], depth: usize) -> Result<(), Error> {
        for node in nodes {
            if node.imports.is_none() && self.applies(&node.activation)? {
                node.imports = Some(self.imports_of(node)?);
            }
            let Some(imports) = node.imports.as_ref().filter(|list| !list.is_empty()) else {
                continue;
            };
            if depth > MAX_DEPTH {
                let path = plain(&imports[0].path.to_string_lossy());
                return Err(too_deep(format!("the import of {path} nests")));
            }
            let mut documents = self.read_all(imports)?;
            documents.append(&mut node.imported);
            node.imported = documents;
            self.visit(&mut node.imported, depth + 1)?;
        }
        Ok(())
    }

    fn applies(&self, activation: &Activation) -> Result<bool, Error> {
        if activation.expressions.is_empty() && activation.platform.is_none() {
            return Ok(true);
        }
        if let Some(wanted) = &activation.platform {
            let platform: Option<String> = self.so_far().property("spring.main.cloud-platform")?;
            if !wanted.eq_ignore_ascii_case(platform.as_deref().unwrap_or("none")) {
                return Ok(false);
            }
        }
        let mut applies = activation.expressions.is_empty();
        if let Some(profiles) = &self.profiles {
            for expression in &activation.expressions {
                applies |= profiles.accept(expression)?;
            }
        }
        Ok(applies)
    }

    fn so_far(&self) -> Environment {
        Environment::new(self.applied.clone(), Profiles::default())
    }

    fn imports_of(&mut self, node: &SourceTree) -> Result<Vec<FileImport>, Error> {
        let source = &node.source;
        let folder = match &source.place {
            Place::File(path) => {
                self.applied.push(Arc::clone(source));
                path.parent()
            }
            _ => None,
        };
        if !source.may_have_spring_keys() {
            return Ok(Vec::new());
        }
        let Some(first) = source.under(IMPORT, "springconfigimport").next() else {
            return Ok(Vec::new());
        };
        let mut imports = Vec::new();
        let list = list_in(source, IMPORT, &self.so_far())?;
        for written in list.iter().flat_map(|group| group.split(';')) {
            let import = FileImport::written(written, folder, &node.root);
            let blame =
                |error: Error| error.followed_by(format!("  imported by {}", first.origin()));
            imports.extend(import.map_err(blame)?);
        }
        Ok(imports)
    }

    /// The documents of `imports` that this pass can know of and that no one has read yet.
    fn read_all(&mut self, imports: &[FileImport]) -> Result<Vec<SourceTree>, Error> {
        let mut nodes = Vec::new();
        let profiles = self.profiles.as_ref().map(|p| p.in_force().to_vec());
        if let Some(profiles) = profiles {
            for import in imports.iter().rev().filter(|i| i.has_profile_files) {
                self.mentioned.extend(import.profiles_on_disk());
                for profile in profiles.iter().rev() {
                    self.read(import, Some(profile), &mut nodes)?;
                }
            }
        }
        for import in imports.iter().rev() {
            self.read(import, None, &mut nodes)?;
        }
        Ok(nodes)
    }

    fn read(
        &mut self,
        import: &FileImport,
        profile: Option<&str>,
        nodes: &mut Vec<SourceTree>,
    ) -> Result<(), Error> {
        let root = &import.location.root;
        for path in import.files(profile) {
            let on_disk = root.join(&path);
            // Reading each file once is also what ends a circle of imports.
            let is_new = on_disk
                .canonicalize()
                .is_ok_and(|real| self.read.insert(real));
            if !is_new {
                continue;
            }
            let hint = import.location.format_hint.as_deref();
            for document in format::read_documents(&on_disk, &path, hint)?
                .into_iter()
                .rev()
            {
                if self.profiles.is_some() {
                    refuse_profile_choice(&document, "a file that belongs to a profile")?;
                }
                let mut node = SourceTree::new(Arc::new(document), root);
                node.activation = Activation::of(&node.source)?;
                let names = node
                    .activation
                    .expressions
                    .iter()
                    .flat_map(|e| profile_names(e));
                self.mentioned.extend(names.map(str::to_owned));
                nodes.push(node);
            }
        }
        Ok(())
    }
}
