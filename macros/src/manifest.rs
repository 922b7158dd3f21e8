//! Reads the parts of a `Cargo.toml` that decide which dependencies a build has.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use toml::de::{DeTable, DeValue};

pub(crate) struct Manifest {
    pub(crate) path: PathBuf,
    pub(crate) dependencies: Vec<Dependency>,
    /// The `[features]` table.
    features: Vec<(String, Vec<String>)>,
    examples: Vec<String>,
    /// `package.workspace`.
    workspace_folder: Option<String>,
    /// `[workspace.dependencies]`, if this is a workspace's root.
    shared: Option<Vec<Dependency>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Normal,
    Dev,
    Build,
}

pub(crate) struct Dependency {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// A triple or `cfg(…)`.
    pub(crate) target: Option<String>,
    pub(crate) is_optional: bool,
    pub(crate) is_inherited: bool,
    /// The package's own name, if `name` renames it.
    package: Option<String>,
}

const TABLES: [(&str, Kind); 5] = [
    ("dependencies", Kind::Normal),
    ("dev-dependencies", Kind::Dev),
    ("dev_dependencies", Kind::Dev),
    ("build-dependencies", Kind::Build),
    ("build_dependencies", Kind::Build),
];

impl Dependency {
    /// The package's own name, if this manifest or its workspace's renames it.
    pub(crate) fn renamed<'m>(&'m self, workspace: Option<&'m Manifest>) -> Option<&'m str> {
        let shared = workspace
            .filter(|_| self.is_inherited)
            .and_then(|it| it.shared.as_ref());
        let inherited = shared.into_iter().flatten().find(|it| it.name == self.name);
        inherited.unwrap_or(self).package.as_deref()
    }
}

impl Manifest {
    pub(crate) fn in_folder(folder: &Path) -> Result<Rc<Self>, String> {
        // Every test asks. The text is part of the key because an editor keeps the macro loaded.
        thread_local! {
            static PARSED: RefCell<HashMap<(PathBuf, String), Rc<Manifest>>> = RefCell::default();
        }
        let path = folder.join("Cargo.toml");
        let failure = |cause: String| format!("cannot read {}: {cause}", path.display());
        let text = std::fs::read_to_string(&path).map_err(|error| failure(error.to_string()))?;
        let key = (path.clone(), text);
        if let Some(known) = PARSED.with_borrow(|parsed| parsed.get(&key).cloned()) {
            return Ok(known);
        }
        let table = DeTable::parse(&key.1).map_err(|error| failure(error.message().to_owned()))?;
        let manifest = Rc::new(Self::new(path, &DeValue::Table(table.into_inner())));
        PARSED.with_borrow_mut(|parsed| parsed.insert(key, Rc::clone(&manifest)));
        Ok(manifest)
    }

    fn new(path: PathBuf, root: &DeValue<'_>) -> Self {
        let mut all = dependencies(root, None);
        for (target, tables) in pairs(get(root, "target")) {
            all.extend(dependencies(tables, Some(target)));
        }
        let features = pairs(get(root, "features")).map(|(name, list)| {
            let enabled = items(Some(list)).filter_map(|item| text(Some(item)));
            (name.to_owned(), enabled.collect())
        });
        let examples = items(get(root, "example")).filter_map(|e| text(get(e, "name")));
        Self {
            path,
            dependencies: all,
            features: features.collect(),
            examples: examples.collect(),
            workspace_folder: text(get(root, "package").and_then(|p| get(p, "workspace"))),
            shared: get(root, "workspace").map(|workspace| dependencies(workspace, None)),
        }
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The manifest that this one inherits from.
    pub(crate) fn workspace(&self) -> Result<Rc<Self>, String> {
        if let Some(folder) = &self.workspace_folder {
            return Self::in_folder(&self.folder().join(folder));
        }
        let manifests = self.folder().ancestors().map(Self::in_folder);
        let root = manifests.flatten().find(|m| m.shared.is_some());
        root.ok_or_else(|| format!("cannot find the workspace of {}", self.path.display()))
    }

    pub(crate) fn has_example(&self, name: &str) -> bool {
        let files = [format!("{name}.rs"), format!("{name}/main.rs")];
        let is_file = |file: &String| self.folder().join("examples").join(file).is_file();
        self.examples.iter().any(|example| example == name) || files.iter().any(is_file)
    }

    /// All features, with those that Cargo implies for optional dependencies.
    pub(crate) fn features(&self) -> Vec<&str> {
        let optional = self.dependencies.iter().filter(|d| d.is_optional);
        let implied = optional.filter(|d| self.implies_feature(&d.name));
        let declared = self.features.iter().map(|(name, _)| name.as_str());
        let mut features: Vec<_> = declared.chain(implied.map(|d| d.name.as_str())).collect();
        features.sort_unstable();
        features.dedup();
        features
    }

    /// The features that directly switch on the optional dependency `name`. `name?/x` does not.
    pub(crate) fn features_enabling<'m>(&'m self, name: &'m str) -> Vec<&'m str> {
        let enables = |item: &String| {
            item.strip_prefix("dep:") == Some(name)
                || item.split_once('/').is_some_and(|(owner, _)| owner == name)
        };
        let declared = self.features.iter();
        let declared = declared.filter(|(_, items)| items.iter().any(enables));
        let implied = self.implies_feature(name).then_some(name);
        declared.map(|(f, _)| f.as_str()).chain(implied).collect()
    }

    fn implies_feature(&self, name: &str) -> bool {
        let mut items = self.features.iter().flat_map(|(_, items)| items);
        !items.any(|item| item.strip_prefix("dep:") == Some(name))
    }
}

fn dependencies(tables: &DeValue<'_>, target: Option<&str>) -> Vec<Dependency> {
    let flag = |details, key| get(details, key).and_then(DeValue::as_bool) == Some(true);
    let of_kind = |(table, kind)| {
        pairs(get(tables, table)).map(move |(name, details)| Dependency {
            name: name.to_owned(),
            kind,
            target: target.map(str::to_owned),
            is_optional: flag(details, "optional"),
            is_inherited: flag(details, "workspace"),
            package: text(get(details, "package")),
        })
    };
    TABLES.into_iter().flat_map(of_kind).collect()
}

fn get<'v, 't>(table: &'v DeValue<'t>, key: &str) -> Option<&'v DeValue<'t>> {
    Some(table.as_table()?.get(key)?.get_ref())
}

fn pairs<'v, 't>(
    table: Option<&'v DeValue<'t>>,
) -> impl Iterator<Item = (&'v str, &'v DeValue<'t>)> {
    let pairs = table.and_then(DeValue::as_table).into_iter().flatten();
    pairs.map(|(key, value)| (&**key.get_ref(), value.get_ref()))
}

fn items<'v, 't>(array: Option<&'v DeValue<'t>>) -> impl Iterator<Item = &'v DeValue<'t>> {
    let items = array.and_then(DeValue::as_array).into_iter().flatten();
    items.map(|item| item.get_ref())
}

fn text(value: Option<&DeValue<'_>>) -> Option<String> {
    value?.as_str().map(str::to_owned)
}
