//! What the calling crate calls `beanbed-core` and `beanbed`.
//!
//! Its manifest says so. A Cargo feature could not: `cargo test` would unify it between a program
//! and its tests.

use std::cell::RefCell;
use std::env;
use std::path::Path;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

use crate::manifest::{Dependency, Kind, Manifest};

const CORE: &str = "beanbed-core";
const HARNESS: &str = "beanbed";

/// One of the two crates. It prints as `::name`.
#[derive(Clone)]
pub(crate) struct Crate {
    pub(crate) package: &'static str,
    name: Rc<str>,
    span: Span,
}

#[derive(Clone)]
struct Crates {
    core: Crate,
    harness: Option<Crate>,
}

thread_local! {
    /// Holds for one expansion, since an editor expands the macros of many crates in one process.
    static CRATES: RefCell<Option<Crates>> = const { RefCell::new(None) };
}

/// Starts an expansion.
pub(crate) fn forget() {
    CRATES.take();
}

/// Where generated code finds definitions and conditions: the core, or else its re-export.
pub(crate) fn core() -> Crate {
    crates().core
}

/// Where generated code finds all that is about tests.
pub(crate) fn harness() -> Crate {
    crates()
        .harness
        .unwrap_or_else(|| Crate::unrenamed(HARNESS))
}

/// Whether the manifest names the core, and not the harness.
pub(crate) fn has_only_core() -> bool {
    let crates = crates();
    crates.core.package == CORE && crates.harness.is_none()
}

/// For a path that an error should point at as a whole.
pub(crate) fn core_at(span: Span) -> (Span, Crate) {
    (span, Crate { span, ..core() })
}

/// As [`core_at`].
pub(crate) fn harness_at(span: Span) -> (Span, Crate) {
    (span, Crate { span, ..harness() })
}

/// Whether a path's segment names either crate.
pub(crate) fn is_ours(segment: &Ident) -> bool {
    let names = ["beanbed", "beanbed_core", &core().name, &harness().name];
    names.iter().any(|name| segment == name)
}

fn crates() -> Crates {
    CRATES.with_borrow_mut(|crates| crates.get_or_insert_with(Crates::find).clone())
}

impl Crates {
    /// A crate whose manifest names neither may have `extern crate … as beanbed`.
    fn find() -> Self {
        let own_package = env::var("CARGO_PKG_NAME").unwrap_or_default();
        let own = [CORE, HARNESS].into_iter().find(|&it| it == own_package);
        let (core, harness) = match own {
            Some(own) => (Some(Crate::unrenamed(own)), None),
            None => Self::in_manifest().unwrap_or_default(),
        };
        let core = core.or_else(|| harness.clone());
        Self {
            core: core.unwrap_or_else(|| Crate::unrenamed(HARNESS)),
            harness,
        }
    }

    /// The core, unless the harness serves better, and the harness.
    fn in_manifest() -> Option<(Option<Crate>, Option<Crate>)> {
        let manifest = Manifest::in_folder(Path::new(&env::var_os("CARGO_MANIFEST_DIR")?)).ok()?;
        let inherits = manifest.dependencies.iter().any(|d| d.is_inherited);
        let workspace = inherits.then(|| manifest.workspace().ok()).flatten();
        let find = |package| {
            let is_it =
                |d: &&Dependency| d.renamed(workspace.as_deref()).unwrap_or(&d.name) == package;
            let found = manifest.dependencies.iter().filter(is_it);
            let found = found.filter_map(|d| Some((doubt(d)?, Crate::named(package, &d.name))));
            found.min_by_key(|(doubt, _)| *doubt)
        };
        let harness = find(HARNESS);
        let core = find(CORE).filter(|core| harness.as_ref().is_none_or(|it| core.0 <= it.0));
        Some((core.map(|it| it.1), harness.map(|it| it.1)))
    }
}

/// How unsure it is that the crate being compiled gets this dependency, if it can at all.
fn doubt(dependency: &Dependency) -> Option<(bool, bool)> {
    let is_build_script =
        env::var("CARGO_CRATE_NAME").is_ok_and(|it| it.starts_with("build_script_"));
    // Cargo sets this for integration tests and benchmarks alone.
    let gets_dev = env::var_os("CARGO_TARGET_TMPDIR").is_some();
    let is_conditional = dependency.is_optional || dependency.target.is_some();
    (is_build_script == (dependency.kind == Kind::Build))
        .then_some((dependency.kind == Kind::Dev && !gets_dev, is_conditional))
}

impl Crate {
    fn unrenamed(package: &'static str) -> Self {
        Self::named(package, package)
    }

    fn named(package: &'static str, name: &str) -> Self {
        Self {
            package,
            name: name.replace('-', "_").into(),
            span: Span::call_site(),
        }
    }
}

impl ToTokens for Crate {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let name = Ident::new(&self.name, self.span);
        tokens.extend(quote_spanned!(self.span=> ::#name));
    }
}
