//! `package!()`: the calling crate's manifest, as `cfg!`s.
//!
//! Each test holds one, so it is a single call with literals. Nothing needs to watch the manifest:
//! Cargo rebuilds a crate whose dependencies or features have changed.

use std::env;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};

use crate::manifest::Kind;
use crate::paths;
use crate::presence::Presence;

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    if !input.is_empty() {
        return syn::Error::new_spanned(input, "`package!()` takes no arguments")
            .into_compile_error();
    }
    let core = paths::core();
    let Some(has_core) = paths::core_predicate() else {
        return of_the_caller(&core);
    };
    let harness = paths::harness();
    let package = of_the_caller(&quote!(__beanbed_core));
    quote!({
        #[cfg(#has_core)]
        use #core as __beanbed_core;
        #[cfg(not(#has_core))]
        use #harness as __beanbed_core;
        #package
    })
}

/// A constant expression of the type `Package`, which `krate` exports.
pub(crate) fn of_the_caller(krate: &dyn ToTokens) -> TokenStream {
    let error = |message| syn::Error::new(Span::call_site(), message).into_compile_error();
    package(krate).unwrap_or_else(error)
}

fn package(krate: &dyn ToTokens) -> Result<TokenStream, String> {
    let manifests = paths::manifests()?;
    let manifest = &manifests.package;

    // Each group's names are one string: `plain renamed=package`.
    let mut groups: Vec<(Presence<'_>, String)> = Vec::new();
    for dependency in &manifest.dependencies {
        if dependency.kind == Kind::Build {
            continue;
        }
        let mut name = dependency.name.clone();
        if let Some(package) = manifests.renamed(dependency) {
            name = format!("{name}={package}");
        }
        let presence = Presence::of(dependency, manifest);
        match groups.iter_mut().find(|group| group.0 == presence) {
            Some((_, names)) => names.extend([" ", &name]),
            None => groups.push((presence, name)),
        }
    }
    let libraries = groups.iter().map(|(presence, names)| {
        let holds = presence.predicate();
        let holds = holds.map_or_else(|| quote!(true), |it| quote!(::core::cfg!(#it)));
        let (is_dev, triple) = (presence.is_dev, presence.triple().unwrap_or_default());
        quote!((#holds, #is_dev, #triple, #names))
    });

    let features = manifest.features();
    let is_example = env::var("CARGO_BIN_NAME").is_ok_and(|name| manifest.has_example(&name));
    let caller = if is_example || paths::is_integration_test() {
        quote!((true, "", ""))
    } else {
        quote!((
            ::core::cfg!(test),
            ::core::module_path!(),
            ::core::env!("CARGO_CRATE_NAME")
        ))
    };
    let [name, root] = ["CARGO_PKG_NAME", "CARGO_MANIFEST_DIR"].map(paths::cargo_variable);
    let (name, root) = (name?, root?);
    let package = quote! {
        #krate::Package::__new(
            #name,
            #root,
            #caller,
            &[#(#libraries),*],
            &[#((#features, ::core::cfg!(feature = #features))),*],
        )
    };
    if !groups.iter().any(|group| group.0.target_cfg().is_some()) {
        return Ok(package);
    }
    // A target's `cfg` may name anything, such as `tokio_unstable`.
    Ok(quote!({
        #[allow(unexpected_cfgs)]
        let __beanbed_package = #package;
        __beanbed_package
    }))
}
