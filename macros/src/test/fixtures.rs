//! What a test's fixtures mean for its context, as far as the code that the user wrote tells.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Meta, PatType, Signature, Type};

use super::function::Function;
use super::parameters::{self, is_named, typed};
use crate::syntax::{has_word, name};

/// How a body starts its context.
#[derive(Clone, Copy)]
pub(super) enum Begin {
    Now,
    /// On the test's own runtime.
    Awaited,
    /// As `Now`, but the body may yet take the runner out of our sight.
    BesideFixtures {
        has_future: bool,
    },
}

/// Whether rstest would resolve any parameter as a fixture.
pub(super) fn are_among(sig: &Signature) -> bool {
    typed(sig).any(is_fixture)
}

fn is_fixture(parameter: &PatType) -> bool {
    let is_given = |it: &Attribute| {
        matches!(
            &*name(it),
            "case" | "context" | "files" | "ignore" | "values"
        )
    };
    !parameter.attrs.iter().any(is_given)
}

/// How a function whose parameters another macro fills begins. It does not if it is seen to leave
/// the runner for later: then the context starts when it is asked for.
pub(super) fn begin(function: &Function, is_under_rstest: bool) -> Option<Begin> {
    let is_bare =
        |it: &Attribute, name| matches!(&it.meta, Meta::Path(path) if path.is_ident(name));
    let is_future = |it: &PatType| it.attrs.iter().any(|it| is_bare(it, "future"));
    let fixtures = || typed(&function.sig).filter(|it| is_fixture(it));
    let body_awaits_one =
        fixtures().any(is_future) && !function.attrs.iter().any(|it| is_bare(it, "awt"));
    if body_awaits_one || calls_runner(&function.body) {
        return None;
    }
    let has_future = fixtures().any(|it| has_word(it.ty.to_token_stream(), "Future"));
    Some(match is_under_rstest || has_future {
        true => Begin::BesideFixtures { has_future },
        false => Begin::Now,
    })
}

/// Whether `body` calls the fixture as a function: `runner()`.
pub(super) fn calls_runner(body: &TokenStream) -> bool {
    fn search(tokens: TokenStream) -> bool {
        let (mut is_method, mut is_after_name) = (false, false);
        tokens.into_iter().any(|token| {
            let is_call = match &token {
                TokenTree::Group(group) if group.stream().is_empty() => is_after_name,
                TokenTree::Group(group) => search(group.stream()),
                _ => false,
            };
            is_after_name = !is_method && matches!(&token, TokenTree::Ident(it) if it == "runner");
            is_method = matches!(&token, TokenTree::Punct(it) if it.as_char() == '.');
            is_call
        })
    }
    // The compiler prints tokens far faster than a macro can walk them.
    body.to_string().contains("runner") && search(body.clone())
}

/// Whether the test takes the runner, and neither the context nor a bean.
pub(super) fn want_only_runner(sig: &Signature) -> bool {
    let needs_context = |it: &PatType| {
        is_named(&it.ty, "ApplicationContext") || it.attrs.iter().any(parameters::is_autowired)
    };
    typed(sig).any(|it| is_named(&it.ty, "ContextRunner")) && !typed(sig).any(needs_context)
}

/// Items that say what to write, if a parameter that looks like a bean names no fixture.
///
/// The compiler's own error suggests a crate of that name. Only the compiler knows whether the
/// fixture exists, so a deprecated type stands in, which any fixture of the module shadows.
pub(super) fn hints(sig: &Signature, supplier: &Attribute) -> TokenStream {
    let mut hints = TokenStream::new();
    // Arguments of `#[rstest(…)]` and templates can name parameters that are no fixtures.
    if !matches!(supplier.meta, Meta::Path(_)) || name(supplier) != "rstest" {
        return hints;
    }
    for parameter in typed(sig).filter(|it| it.attrs.is_empty()) {
        let is_bean = matches!(*parameter.ty, Type::Reference(_)) || is_named(&parameter.ty, "Arc");
        let (true, syn::Pat::Ident(pattern)) = (is_bean, &*parameter.pat) else {
            continue;
        };
        // rstest passes over one leading underscore.
        let written = pattern.ident.to_string();
        let name = written.strip_prefix('_').unwrap_or(&written);
        if !name.starts_with(char::is_alphabetic)
            || name.starts_with("r#")
            || name != written && syn::parse_str::<Ident>(name).is_err()
        {
            continue;
        }
        let note = format!(
            "under #[rstest] a parameter names a fixture, and there is no `{name}`; \
             for a bean, write `#[from(autowired)] {written}: Arc<T>`"
        );
        let stand_in = Ident::new(name, Span::call_site());
        let fixture = Ident::new(name, pattern.ident.span());
        hints.extend(quote! {
            const _: () = {
                #[deprecated(note = #note)]
                struct #stand_in {}
                {
                    use self::*;
                    const _: ::core::option::Option<#fixture> = ::core::option::Option::None;
                }
            };
        });
    }
    hints
}
