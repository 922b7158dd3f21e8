//! Reads the parts of a `Cargo.toml` that decide which dependencies a build has.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use toml::de::{DeTable, DeValue};

/// A package's manifest, and its workspace's if it inherits a dependency from that.
#[derive(Clone)]
pub(crate) struct Manifests {
    pub(crate) package: Rc<Manifest>,
    workspace: Option<Rc<Manifest>>,
}

pub(crate) struct Manifest {
    path: PathBuf,
    text: String,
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
    is_inherited: bool,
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

impl Manifests {
    pub(crate) fn in_folder(folder: &Path) -> Result<Self, String> {
        let package = Manifest::in_folder(folder)?;
        let inherits = package.dependencies.iter().any(|it| it.is_inherited);
        let workspace = inherits.then(|| package.workspace()).transpose()?;
        Ok(Self { package, workspace })
    }

    /// The dependency's own name, if either manifest renames it.
    pub(crate) fn renamed<'m>(&'m self, dependency: &'m Dependency) -> Option<&'m str> {
        let workspace = self.workspace.as_ref().filter(|_| dependency.is_inherited);
        let shared = workspace.and_then(|it| it.shared.as_deref());
        let mut shared = shared.unwrap_or_default().iter();
        let inherited = shared.find(|it| it.name == dependency.name);
        inherited.unwrap_or(dependency).package.as_deref()
    }
}

impl Manifest {
    fn in_folder(folder: &Path) -> Result<Rc<Self>, String> {
        // Every test asks. The text is compared too, because an editor keeps the macro loaded.
        thread_local!(static PARSED: RefCell<Vec<Rc<Manifest>>> = const { RefCell::new(Vec::new()) });

        let path = folder.join("Cargo.toml");
        let failure = |cause: &str| format!("cannot read {}: {cause}", path.display());
        let text = std::fs::read_to_string(&path).map_err(|error| failure(&error.to_string()))?;
        let is_it = |it: &&Rc<Self>| it.text == text && it.path.as_os_str() == path.as_os_str();
        if let Some(known) = PARSED.with_borrow(|parsed| parsed.iter().find(is_it).cloned()) {
            return Ok(known);
        }
        let table = DeTable::parse(&text).map_err(|error| failure(error.message()))?;
        let manifest = Rc::new(Self::new(path, &text, &DeValue::Table(table.into_inner())));
        PARSED.with_borrow_mut(|parsed| parsed.push(Rc::clone(&manifest)));
        Ok(manifest)
    }

    fn new(path: PathBuf, source: &str, root: &DeValue<'_>) -> Self {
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
            text: source.to_owned(),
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
    fn workspace(&self) -> Result<Rc<Self>, String> {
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
        let mut features: Vec<_> = self.features.iter().map(|it| it.0.as_str()).collect();
        for Dependency {
            name, is_optional, ..
        } in &self.dependencies
        {
            if *is_optional && self.implies_feature(name) && !features.contains(&name.as_str()) {
                features.push(name);
            }
        }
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
