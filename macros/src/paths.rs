//! What the calling crate calls `beanbed-core` and `beanbed`.
//!
//! Its manifest says so. A Cargo feature could not: `cargo test` would unify it between a program
//! and its tests. proc-macro-crate does not tell which dependency is optional or for tests alone,
//! and would add five crates to each user's build.

use std::cell::RefCell;
use std::env;
use std::path::Path;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

use crate::manifest::{Dependency, Kind, Manifests};
use crate::presence::Presence;

const CORE: &str = "beanbed-core";
const HARNESS: &str = "beanbed";

/// One of the two crates. It prints as `::name`.
#[derive(Clone)]
pub(crate) struct Crate {
    pub(crate) package: &'static str,
    name: Rc<str>,
    span: Span,
}

/// The crate whose macro call is being expanded.
#[derive(Clone)]
struct Caller {
    manifests: Result<Manifests, String>,
    core: Crate,
    harness: Option<Crate>,
}

thread_local! {
    /// Holds for one expansion, since an editor expands the macros of many crates in one process.
    static CALLER: RefCell<Option<Rc<Caller>>> = const { RefCell::new(None) };
}

/// Starts an expansion.
pub(crate) fn forget() {
    CALLER.take();
}

fn caller() -> Rc<Caller> {
    CALLER.with_borrow_mut(|it| Rc::clone(it.get_or_insert_with(|| Rc::new(Caller::find()))))
}

pub(crate) fn manifests() -> Result<Manifests, String> {
    caller().manifests.clone()
}

/// Where generated code finds definitions and conditions: the core, or else its re-export.
pub(crate) fn core() -> Crate {
    caller().core.clone()
}

/// When the build has [`core`], if the manifest leaves that open and the harness can stand in.
pub(crate) fn core_predicate() -> Option<TokenStream> {
    let caller = caller();
    let manifests = caller.manifests.as_ref().ok()?;
    if caller.core.package != CORE || caller.harness.is_none() {
        return None;
    }
    let (_, core) = surest(manifests, CORE)?;
    Presence::of(core, &manifests.package).predicate()
}

/// For the rest of this expansion, [`core`] is the harness's re-export.
pub(crate) fn do_without_core() {
    let mut caller = Caller::clone(&caller());
    caller.core = harness();
    CALLER.set(Some(Rc::new(caller)));
}

/// Where generated code finds all that is about tests.
pub(crate) fn harness() -> Crate {
    let harness = caller().harness.clone();
    harness.unwrap_or_else(|| Crate::named(HARNESS, HARNESS))
}

/// Where generated code finds what the attributes of tests call.
pub(crate) fn scope() -> TokenStream {
    scope_at(Span::call_site())
}

/// The same path, for a call whose errors and panics should point at `span`.
pub(crate) fn scope_at(span: Span) -> TokenStream {
    let harness = harness().at(span);
    quote_spanned!(span=> #harness::__private::test)
}

/// Whether the manifest names the core, and not the harness.
pub(crate) fn has_only_core() -> bool {
    let caller = caller();
    caller.core.package == CORE && caller.harness.is_none()
}

/// The core's path, for an error that should point at `span` as a whole.
pub(crate) fn core_at(span: Span) -> (Span, Crate) {
    (span, core().at(span))
}

/// The harness's path, for an error that should point at `span` as a whole.
pub(crate) fn harness_at(span: Span) -> (Span, Crate) {
    (span, harness().at(span))
}

/// Whether a path's segment names either crate.
pub(crate) fn is_ours(segment: &Ident) -> bool {
    let names = ["beanbed", "beanbed_core", &core().name, &harness().name];
    names.iter().any(|name| segment == name)
}

/// Whether the caller is an integration test or a benchmark, for which alone Cargo sets this.
pub(crate) fn is_integration_test() -> bool {
    env::var_os("CARGO_TARGET_TMPDIR").is_some()
}

pub(crate) fn cargo_variable(name: &str) -> Result<String, String> {
    let unset = |_| format!("beanbed reads Cargo.toml, but {name} is not set; build with Cargo");
    env::var(name).map_err(unset)
}

impl Caller {
    /// A crate whose manifest names neither may have `extern crate … as beanbed`.
    fn find() -> Self {
        let folder = cargo_variable("CARGO_MANIFEST_DIR");
        let manifests = folder.and_then(|folder| Manifests::in_folder(Path::new(&folder)));
        let (core, harness) = match (env::var("CARGO_PKG_NAME").as_deref(), &manifests) {
            (Ok(CORE), _) => (Some(Crate::named(CORE, CORE)), None),
            (Ok(HARNESS), _) | (_, Err(_)) => (None, None),
            (_, Ok(manifests)) => Self::crates_in(manifests),
        };
        let core = core.or_else(|| harness.clone());
        Self {
            manifests,
            core: core.unwrap_or_else(|| Crate::named(HARNESS, HARNESS)),
            harness,
        }
    }

    /// The core, unless the harness serves better, and the harness.
    fn crates_in(manifests: &Manifests) -> (Option<Crate>, Option<Crate>) {
        let harness = surest(manifests, HARNESS);
        let core = surest(manifests, CORE).filter(|core| harness.is_none_or(|it| core.0 <= it.0));
        (
            core.map(|(_, it)| Crate::named(CORE, &it.name)),
            harness.map(|(_, it)| Crate::named(HARNESS, &it.name)),
        )
    }
}

/// Whether a dependency may be missing for want of `cfg(test)`, and for want of a feature or a target.
type Doubt = (bool, bool);

/// The entry for `package` that the caller is surest to get.
fn surest<'m>(manifests: &'m Manifests, package: &str) -> Option<(Doubt, &'m Dependency)> {
    let mut surest: Option<(Doubt, _)> = None;
    for dependency in &manifests.package.dependencies {
        if manifests.renamed(dependency).unwrap_or(&dependency.name) == package
            && let Some(doubt) = doubt(dependency)
            && surest.is_none_or(|known| doubt < known.0)
        {
            surest = Some((doubt, dependency));
        }
    }
    surest
}

/// How unsure it is that the crate being compiled gets this dependency, if it can at all.
fn doubt(dependency: &Dependency) -> Option<Doubt> {
    let is_build_script =
        env::var("CARGO_CRATE_NAME").is_ok_and(|it| it.starts_with("build_script_"));
    let is_conditional = dependency.is_optional || dependency.target.is_some();
    (is_build_script == (dependency.kind == Kind::Build)).then_some((
        dependency.kind == Kind::Dev && !is_integration_test(),
        is_conditional,
    ))
}

impl Crate {
    pub(crate) fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// The path of one of its items.
    pub(crate) fn join(&self, segments: &[&str]) -> syn::Path {
        let mut path = syn::Path::from(Ident::new(&self.name, self.span));
        path.leading_colon = Some(Default::default());
        for segment in segments {
            path.segments.push(Ident::new(segment, self.span).into());
        }
        path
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
