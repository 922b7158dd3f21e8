//! When a dependency is part of the build, as a `cfg` predicate.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::manifest::{Dependency, Kind, Manifest};

#[derive(PartialEq)]
pub(crate) struct Presence<'m> {
    /// Any of these, if the dependency is optional.
    features: Option<Vec<&'m str>>,
    target: Option<&'m str>,
    pub(crate) is_dev: bool,
}

impl<'m> Presence<'m> {
    pub(crate) fn of(dependency: &'m Dependency, manifest: &'m Manifest) -> Self {
        let features = || manifest.features_enabling(&dependency.name);
        Self {
            features: dependency.is_optional.then(features),
            target: dependency.target.as_deref(),
            is_dev: dependency.kind == Kind::Dev,
        }
    }

    /// The one target that gets the dependency, which no `cfg` can test for.
    pub(crate) fn triple(&self) -> Option<&'m str> {
        self.target.filter(|_| self.target_cfg().is_none())
    }

    pub(crate) fn target_cfg(&self) -> Option<&'m str> {
        self.target?.strip_prefix("cfg(")?.strip_suffix(')')
    }

    /// What must hold, unless the dependency is always there.
    pub(crate) fn predicate(&self) -> Option<TokenStream> {
        if self.features.is_none() && self.target_cfg().is_none() {
            return None;
        }
        let features = self.features.as_ref();
        let features = features.map(|features| quote!(any(#(feature = #features),*),));
        let target = self.target_cfg();
        let target = target.map(|text| text.parse().map_or(quote!(any()), as_cargo_sees_it));
        Some(quote!(all(#features #target)))
    }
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
