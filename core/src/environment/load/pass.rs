//! Reads files, and what they import, into a tree of sources.
//!
//! That takes two passes, because files choose profiles and profiles choose files. The first reads
//! what always applies; the second reads the rest.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::activation::{Activation, list_in, refuse_profile_choice};
use super::import::FileImport;
use super::location::Root;
use super::variables::VariableNames;
use crate::environment::format;
use crate::environment::key::Style;
use crate::environment::profiles::Profiles;
use crate::environment::source::{Place, Source};
use crate::environment::{Environment, profile_names};
use crate::error::Error;
use crate::limits::{MAX_DEPTH, too_deep};
use crate::wording::plain;

const IMPORT: &str = "spring.config.import";

/// A source, with those that it imports. Lists of these are ordered highest first.
pub(super) struct SourceTree {
    /// `None` if this only holds the rank of a file or folder that the code names.
    source: Option<Arc<Source>>,
    activation: Activation,
    root: Root,
    /// Known once the source applies.
    imports: Option<Vec<FileImport>>,
    imported: Vec<SourceTree>,
}

impl SourceTree {
    pub(super) fn holding(source: Arc<Source>, root: &Root) -> Self {
        Self {
            source: Some(source),
            activation: Activation::default(),
            root: root.clone(),
            imports: None,
            imported: Vec::new(),
        }
    }

    pub(super) fn reading(import: FileImport) -> Self {
        Self {
            source: None,
            activation: Activation::default(),
            root: import.location.root.clone(),
            imports: Some(vec![import]),
            imported: Vec::new(),
        }
    }
}

/// The way from the root to a source. The smaller ranks higher. Places are counted from the end
/// of each list, which keeps them as they are when the second pass puts files in front.
type Rank = Vec<isize>;

pub(super) struct Pass<'n> {
    variable_names: &'n VariableNames,
    /// `None` in the first pass.
    pub(super) profiles: Option<Profiles>,
    /// The profiles that files are named for or speak of.
    pub(super) mentioned: Vec<String>,
    applied: BTreeMap<Rank, Arc<Source>>,
    read: HashSet<PathBuf>,
}

impl<'n> Pass<'n> {
    pub(super) fn new(variable_names: &'n VariableNames, roots: &[SourceTree]) -> Self {
        // What is not read from a file applies from the start.
        let places = (-roots.len().cast_signed()..).zip(roots);
        let mut applied = BTreeMap::new();
        applied.extend(places.filter_map(|(at, root)| Some((vec![at, 0], root.source.clone()?))));
        Self {
            variable_names,
            profiles: None,
            mentioned: Vec::new(),
            applied,
            read: HashSet::new(),
        }
    }

    /// The sources that apply so far, highest first.
    pub(super) fn sources(&self) -> Vec<Arc<Source>> {
        self.applied.values().cloned().collect()
    }

    pub(super) fn visit(&mut self, nodes: &mut [SourceTree], above: &[isize]) -> Result<(), Error> {
        for (at, node) in (-nodes.len().cast_signed()..).zip(nodes) {
            if let Some(source) = &node.source
                && node.imports.is_none()
                && self.applies(&node.activation)?
            {
                // The 0 puts it after its imports, which outrank it.
                self.applied
                    .insert([above, &[at, 0]].concat(), Arc::clone(source));
                node.imports = Some(self.imports_of(source, &node.root)?);
            }
            let Some(imports) = node.imports.as_ref().filter(|list| !list.is_empty()) else {
                continue;
            };
            if above.len() > MAX_DEPTH {
                let path = plain(&imports[0].path().to_string_lossy());
                return Err(too_deep(format!("the import of {path} nests")));
            }
            let mut documents = self.read_all(imports)?;
            documents.append(&mut node.imported);
            node.imported = documents;
            self.visit(&mut node.imported, &[above, &[at]].concat())?;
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
        Environment::new(self.sources(), Profiles::default())
    }

    fn imports_of(&self, source: &Source, root: &Root) -> Result<Vec<FileImport>, Error> {
        let folder = match &source.place {
            Place::File(path) => path.parent(),
            _ => None,
        };
        if !source.may_have_spring_keys() {
            return Ok(Vec::new());
        }
        let Some(first) = source.under(IMPORT).first().copied() else {
            return Ok(Vec::new());
        };
        let mut imports = Vec::new();
        let list = list_in(source, IMPORT, &self.so_far())?;
        for written in list.iter().flat_map(|group| group.split(';')) {
            let import = FileImport::written(written, folder, root);
            let blame =
                |error: Error| error.followed_by(format!("  imported by {}", first.origin()));
            imports.extend(import.map_err(blame)?);
        }
        Ok(imports)
    }

    /// The documents of `imports` that this pass can know of and that no one has read yet.
    fn read_all(&mut self, imports: &[FileImport]) -> Result<Vec<SourceTree>, Error> {
        let mut nodes = Vec::new();
        let profiles = self.profiles.as_ref().map(|it| it.in_force().to_vec());
        for import in imports.iter().rev() {
            self.mentioned.extend(import.profiles_on_disk());
            for profile in profiles.iter().flatten().rev() {
                self.read(import, Some(profile), &mut nodes)?;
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
            let real = on_disk.canonicalize();
            if real.is_ok_and(|real| !self.read.insert(real)) {
                continue;
            }
            let hint = import.location.format_hint.as_deref();
            let documents = format::read_documents(&on_disk, &path, hint)?;
            for document in documents.into_iter().rev() {
                let (names, entries) = (self.variable_names, document.entries());
                let sources = match document.style {
                    Style::Variable => names.sources(&document.place, entries.to_vec()),
                    _ => vec![document],
                };
                for source in sources {
                    nodes.push(self.node(Arc::new(source), root)?);
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, document: Arc<Source>, root: &Root) -> Result<SourceTree, Error> {
        if self.profiles.is_some() {
            refuse_profile_choice(&document, "a file that belongs to a profile")?;
        }
        let activation = Activation::of(&document)?;
        let expressions = activation.expressions.iter();
        let names = expressions.flat_map(|it| profile_names(it));
        self.mentioned.extend(names.map(str::to_owned));
        Ok(SourceTree {
            activation,
            ..SourceTree::holding(document, root)
        })
    }
}
