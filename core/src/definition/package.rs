//! What a crate's manifest says, as it holds in this build.

use std::env;
use std::fmt;
use std::path::{Path, PathBuf};

/// A Cargo package: where it lies, and which dependencies and features this build gave it.
///
/// [`package!`](crate::package) describes the package that calls it. The attributes call it for
/// you; a hand-written configuration needs it before its conditions can ask about libraries.
#[derive(Clone, Copy)]
pub struct Package {
    name: &'static str,
    root: &'static str,
    caller: Caller,
    libraries: &'static [Libraries],
    /// Each feature of the manifest, and whether it is on.
    features: &'static [(&'static str, bool)],
}

/// Whether the calling crate is known to get the dev-dependencies, the calling module, and the
/// crate that Cargo believes it is compiling.
type Caller = (bool, &'static str, &'static str);

/// Dependencies that come and go together: whether their `cfg` holds, whether they are
/// dev-dependencies, their target triple or "", and their names. The names are one string, which
/// is cheap to compile: `plain renamed=package`.
type Libraries = (bool, bool, &'static str, &'static str);

impl Package {
    #[doc(hidden)]
    pub const fn __new(
        name: &'static str,
        root: &'static str,
        caller: Caller,
        libraries: &'static [Libraries],
        features: &'static [(&'static str, bool)],
    ) -> Self {
        Self {
            name,
            root,
            caller,
            libraries,
            features,
        }
    }

    /// The folder of the manifest. A test binary may run far from where it was built, and then
    /// its runner says where the running package is now.
    pub(crate) fn root(self) -> PathBuf {
        let built = Path::new(self.root);
        let Some(running) = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from) else {
            return built.into();
        };
        if env::var_os("CARGO_PKG_NAME").is_some_and(|name| name == self.name) {
            return running;
        }
        let moved = (!built.is_dir()).then(|| moved_along(built, &running));
        moved.flatten().unwrap_or_else(|| built.into())
    }

    /// The name in the manifest and the package's own name, if this build has the dependency.
    pub(crate) fn library(self, name: &str) -> Option<[&'static str; 2]> {
        let (is_dev, module, crate_name) = self.caller;
        // A doctest is a crate of its own, compiled in the name of the library.
        let is_dev = is_dev || module.split("::").next() != Some(crate_name);
        self.libraries
            .iter()
            .filter(|&&(holds, needs_dev, triple, _)| {
                holds && (is_dev || !needs_dev) && ["", env!("BEANBED_TARGET")].contains(&triple)
            })
            .flat_map(|(.., names)| names.split(' '))
            .map(|entry| entry.split_once('=').unwrap_or((entry, entry)).into())
            .find(|names: &[&str; 2]| names.iter().any(|known| same_name(known, name)))
    }

    pub(crate) fn has_feature(self, name: &str) -> bool {
        // Unlike packages, `a-b` and `a_b` can be two features.
        let features = || self.features.iter();
        let exact = features().find(|(feature, _)| *feature == name);
        let alike = || features().find(|(feature, _)| same_name(feature, name));
        exact.or_else(alike).is_some_and(|&(_, is_on)| is_on)
    }
}

impl fmt::Debug for Package {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Package").field(&self.name).finish()
    }
}

/// Where a package is whose workspace has moved, and `running` with it: the longest end of its old
/// path that leads to a manifest from a folder around `running`.
fn moved_along(built: &Path, running: &Path) -> Option<PathBuf> {
    let mut end = built.components();
    while end.next().is_some() && !end.as_path().as_os_str().is_empty() {
        let mut places = running.ancestors().map(|folder| folder.join(&end));
        if let Some(found) = places.find(|place| place.join("Cargo.toml").is_file()) {
            return Some(found);
        }
    }
    None
}

/// Whether two names are equal, taking `-` for `_` as Cargo does.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let plain = |byte| if byte == b'-' { b'_' } else { byte };
    a.bytes().map(plain).eq(b.bytes().map(plain))
}
