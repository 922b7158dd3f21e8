//! A test function, on its way through the other macros and into its scope.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::token::Brace;
use syn::{AttrStyle, Attribute, Error, ReturnType, Signature, Type, Visibility, braced};

use super::pending::Pending;
use super::{attributes, locks, parameters, runtime};
use crate::paths;

/// A function whose body stays unparsed, since it passes through here once for each attribute.
pub(super) struct Function {
    pub(super) attrs: Vec<Attribute>,
    vis: Visibility,
    sig: Signature,
    brace: Brace,
    body: TokenStream,
}

impl Function {
    /// Injects the parameters if they are ours, and lets the other attributes expand first.
    pub(super) fn defer(mut self, mut pending: Pending, errors: &mut Vec<Error>) -> TokenStream {
        if let Some(supplier) = self.attrs.iter().position(attributes::supplies_parameters) {
            parameters::refuse_attributes(&mut self.sig, &self.attrs[supplier], errors);
            // `#[serial]` drops parameters. At the end it also holds for every `#[case]`.
            let above = self
                .attrs
                .extract_if(..supplier, |a| attributes::is_lock(a));
            let locks: Vec<_> = above.collect();
            self.attrs.extend(locks);
        } else if self.attrs.iter().any(attributes::is_plain_test) && !self.sig.inputs.is_empty() {
            self.inject(errors);
            let runtime = runtime();
            pending = pending.with(quote!(#runtime::Setting::TakesParameters,));
        }
        pending.awaited = self.possible_macros();
        pending.tentative = false;
        self.attrs.push(pending.into_attribute());
        self.into_token_stream()
    }

    pub(super) fn resume(mut self, pending: Pending, errors: &mut Vec<Error>) -> TokenStream {
        if pending.tentative && !attributes::mark_a_test(&self.attrs) {
            return self.into_token_stream();
        }
        let remaining = self.possible_macros();
        if !remaining.is_empty() && remaining != pending.awaited {
            return self.defer(pending, errors);
        }
        if !self.sig.inputs.is_empty() {
            let message = "a test with parameters needs #[test], #[tokio::test] or #[rstest] \
                           below its beanbed attributes";
            errors.push(Error::new_spanned(&self.sig.inputs, message));
            self.inject(&mut Vec::new());
            return self.into_token_stream();
        }
        if let Some(asyncness) = self.sig.asyncness {
            // The built-in `#[test]` has complained already.
            if !pending.awaited.split(' ').any(|name| name == "test") {
                let message = "an async test needs an attribute that runs it, like #[tokio::test]";
                errors.push(Error::new_spanned(asyncness, message));
            }
            return self.into_token_stream();
        }
        self.wrap(pending.settings)
    }

    fn possible_macros(&self) -> String {
        let unknown = self.attrs.iter().filter(|a| !attributes::is_inert(a));
        unknown.map(attributes::name).collect::<Vec<_>>().join(" ")
    }

    fn inject(&mut self, errors: &mut Vec<Error>) {
        let bindings = parameters::take(&mut self.sig, errors);
        // In a block of its own, the body's items still come before its statements.
        // The braces are ours, or `unused_braces` would blame the user for them.
        let body = &self.body;
        self.body = quote!(#bindings { #body });
    }

    fn wrap(mut self, mut settings: TokenStream) -> TokenStream {
        let runtime = runtime();
        if resolves_fixtures(self.body.clone()) {
            settings.extend(quote!(#runtime::Setting::TakesParameters,));
        }
        let mut locks = Vec::new();
        self.body = locks::extract(self.body, &mut locks);
        let name = &self.sig.ident;
        let should_panic = self.attrs.iter().any(|a| a.path().is_ident("should_panic"));
        let test = quote! {
            const {
                &#runtime::Test {
                    path: ::core::concat!(::core::module_path!(), "::", ::core::stringify!(#name)),
                    should_panic: #should_panic,
                    settings: &[#settings],
                    locks: &[#(#locks),*],
                }
            }
        };

        let output = match &self.sig.output {
            ReturnType::Default => quote!(-> ()),
            ReturnType::Type(_, ty) if matches!(**ty, Type::ImplTrait(_)) => quote!(),
            written => written.to_token_stream(),
        };
        let body = self.block();
        // A context that does not start or close is reported at the test's name.
        let (span, harness) = paths::harness_at(name.span());
        let run = quote_spanned!(span=> #harness::__private::test::run);
        let arguments = quote!(#test, || #output #body);
        self.body = quote_spanned!(name.span()=> #run(#arguments));
        match &mut self.sig.output {
            ReturnType::Default => self.body.extend(quote!(;)),
            ReturnType::Type(_, ty) if matches!(**ty, Type::ImplTrait(_)) => {}
            ReturnType::Type(_, ty) => **ty = Type::Verbatim(quote!(::std::process::ExitCode)),
        }
        self.into_token_stream()
    }

    fn block(&self) -> TokenStream {
        let mut block = TokenStream::new();
        let fill = |inside: &mut TokenStream| self.body.to_tokens(inside);
        self.brace.surround(&mut block, fill);
        block
    }
}

/// Whether rstest gave the test a fixture, any of which may lead to `runner`. It resolves them
/// with `name::default()` or `name::partial_1(…)`, in words that are not in the user's source.
fn resolves_fixtures(body: TokenStream) -> bool {
    body.into_iter().any(|token| match token {
        TokenTree::Group(group) => resolves_fixtures(group.stream()),
        TokenTree::Ident(word) => {
            let name = word.to_string();
            (name == "default" || name.starts_with("partial_"))
                && word.span().source_text() != Some(name)
        }
        _ => false,
    })
}

impl Parse for Function {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        let (vis, sig) = (input.parse()?, input.parse()?);
        let body;
        let brace = braced!(body in input);
        // The body ends up in a closure, where inner attributes are not allowed.
        for mut inner in body.call(Attribute::parse_inner)? {
            inner.style = AttrStyle::Outer;
            attrs.push(inner);
        }
        Ok(Self {
            attrs,
            vis,
            sig,
            brace,
            body: body.parse()?,
        })
    }
}

impl ToTokens for Function {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self {
            attrs, vis, sig, ..
        } = self;
        let block = self.block();
        tokens.extend(quote!(#(#attrs)* #vis #sig #block));
    }
}
