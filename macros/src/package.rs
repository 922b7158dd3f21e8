//! `package!()`: the calling crate's manifest, as `cfg!`s.

use std::collections::BTreeMap;
use std::env;
use std::path::Path;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;

use crate::manifest::{Dependency, Kind, Manifest};
use crate::paths;

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    if !input.is_empty() {
        return syn::Error::new_spanned(input, "`package!()` takes no arguments")
            .into_compile_error();
    }
    package()
        .unwrap_or_else(|message| syn::Error::new(Span::call_site(), message).into_compile_error())
}

/// When a dependency is part of the build.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Presence<'m> {
    /// Any of these, if the dependency is optional.
    features: Option<Vec<&'m str>>,
    target: Option<&'m str>,
    is_dev: bool,
}

fn package() -> Result<TokenStream, String> {
    let folder = env::var_os("CARGO_MANIFEST_DIR")
        .ok_or("beanbed reads Cargo.toml, but CARGO_MANIFEST_DIR is not set; build with Cargo")?;
    let manifest = Manifest::in_folder(Path::new(&folder))?;
    let inherits = manifest.dependencies.iter().any(|d| d.is_inherited);
    let workspace = inherits.then(|| manifest.workspace()).transpose()?;

    let mut groups = BTreeMap::<Presence<'_>, Vec<String>>::new();
    let linked = |dependency: &&Dependency| dependency.kind != Kind::Build;
    for dependency in manifest.dependencies.iter().filter(linked) {
        let name = &dependency.name;
        let presence = Presence {
            features: (dependency.is_optional).then(|| manifest.features_enabling(name)),
            target: dependency.target.as_deref(),
            is_dev: dependency.kind == Kind::Dev,
        };
        let package = dependency.renamed(workspace.as_deref());
        let entry = package.map_or_else(|| name.clone(), |package| format!("{name}={package}"));
        groups.entry(presence).or_default().push(entry);
    }
    // A target's `cfg` may name anything, such as `tokio_unstable`.
    let allow = groups.keys().any(|presence| presence.target.is_some());
    let allow = allow.then(|| quote!(#[allow(unexpected_cfgs)]));
    let libraries = groups.iter().map(|(when, names)| libraries(when, names));

    let features = manifest.features();
    let is_example = env::var("CARGO_BIN_NAME").is_ok_and(|name| manifest.has_example(&name));
    let is_dev = match is_example {
        true => quote!(true),
        false => quote!(::core::cfg!(test)),
    };
    // Including the manifests is what makes Cargo rebuild the caller when they change.
    let paths = [Some(&manifest), workspace.as_ref()].into_iter().flatten();
    let paths = paths.filter_map(|manifest| manifest.path.to_str());
    let core = paths::core();
    Ok(quote!({
        #(const _: &[u8] = ::core::include_bytes!(#paths);)*
        #allow
        const PACKAGE: #core::Package = #core::Package::__new(
            ::core::env!("CARGO_PKG_NAME"),
            ::core::env!("CARGO_MANIFEST_DIR"),
            (#is_dev, ::core::module_path!(), ::core::env!("CARGO_CRATE_NAME")),
            &[#(#libraries),*],
            &[#((#features, ::core::cfg!(feature = #features))),*],
        );
        PACKAGE
    }))
}

fn libraries(presence: &Presence<'_>, names: &[String]) -> TokenStream {
    let target = presence.target.unwrap_or_default();
    let predicate = target
        .strip_prefix("cfg(")
        .and_then(|t| t.strip_suffix(')'));
    let triple = if predicate.is_some() { "" } else { target };
    let predicate = predicate.map(|text| text.parse().map_or(quote!(any()), as_cargo_sees_it));
    let features = presence.features.iter();
    let features = features.map(|features| quote!(any(#(feature = #features),*)));
    let tests: Vec<_> = features.chain(predicate).collect();
    let (is_dev, names) = (presence.is_dev, names.join(" "));
    quote!((::core::cfg!(all(#(#tests),*)), #is_dev, #triple, #names))
}

/// Cargo picks dependencies before it knows the features, the profile or the kind of crate, so
/// there these predicates have fixed answers.
fn as_cargo_sees_it(predicate: TokenStream) -> TokenStream {
    let mut fixed = TokenStream::new();
    let mut tokens = predicate.into_iter().peekable();
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ',');
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Ident(name) if name == "debug_assertions" => fixed.extend(quote!(all())),
            TokenTree::Ident(name)
                if name == "feature" || name == "test" || name == "proc_macro" =>
            {
                while tokens.next_if(|token| !is_comma(token)).is_some() {}
                fixed.extend(quote!(any()));
            }
            TokenTree::Group(group) => {
                let inside = as_cargo_sees_it(group.stream());
                fixed.extend([TokenTree::from(Group::new(Delimiter::Parenthesis, inside))]);
            }
            other => fixed.extend([other]),
        }
    }
    fixed
}
