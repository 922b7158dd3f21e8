//! The last expansion: wraps the plain function that the other macros have left.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Attribute, Error, Expr, Meta, MetaNameValue, ReturnType, Safety, Type};

use super::description::{Body, Description, Role, Runtime, Start};
use super::function::Function;
use super::{body, describe, parameters, serial_test};
use crate::paths;

pub(super) fn wrap(
    mut function: Function,
    description: &Description,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let is_candidate = description.role == Role::Candidate;
    if is_candidate && !could_be_a_test(&function) {
        return function.into_token_stream();
    }
    let tracks_caller = |it: &Attribute| it.path().is_ident("track_caller");
    if is_candidate && function.attrs.iter().any(tracks_caller) {
        // In a closure its body would lose the caller.
        let (scope, name, body) = (paths::scope(), function.name(), &function.body);
        function.body = quote!(#scope::must_be_a_helper(::core::module_path!(), #name); #body);
        return function.into_token_stream();
    }
    let inherited = quote!(__beanbed_module);
    let mut statements = describe::statements(description, &inherited, errors);
    if let Err(error) = check_signature(&mut function) {
        errors.push(error);
        return function.into_token_stream();
    }

    let (name, collector) = (function.name(), describe::collector());
    let mut start = description.start;
    if start == Start::BeforeBody && body::begin_after_fixtures(&mut function) {
        start = Start::InBody;
    }
    statements.extend(match start {
        _ if description.runtime == Runtime::Own => quote!(#collector.awaits_start();),
        Start::BeforeBody => TokenStream::new(),
        Start::InBody => quote!(#collector.begins_in_body();),
        Start::InBodyWithoutRunner => quote!(#collector.begins_without_runner();),
    });
    if let Some(attribute) = function
        .attrs
        .iter()
        .find(|it| it.path().is_ident("should_panic"))
    {
        let (expected, is_empty) = (expected_panic(attribute), description.body == Body::Empty);
        statements.extend(quote!(#collector.should_panic(#expected, #is_empty);));
    }
    let locks = serial_test::take_locks(&mut function.body);
    statements.extend(quote!(#(#collector.lock(#locks);)*));

    let describe = describe::function(&quote!(__beanbed_test), &statements);
    let (output, block) = (function.output(), function.block());
    let arrow = output.as_ref().map(|output| quote!(-> #output));
    let arguments = quote!(::core::module_path!(), #name, __beanbed_test, || #arrow #block);
    // A context that does not start or close is reported at the test's name.
    let span = function.sig.ident.span();
    let scope = paths::scope_at(span);
    let mut call = match is_candidate {
        true => quote_spanned!(span=> #scope::Candidate::new(#arguments).run()),
        false => quote_spanned!(span=> #scope::run(#arguments)),
    };
    match &mut function.sig.output {
        _ if is_candidate => {}
        ReturnType::Default => call.extend(quote!(;)),
        ReturnType::Type(_, ty) if matches!(**ty, Type::ImplTrait(_)) => {}
        ReturnType::Type(_, ty) => **ty = Type::Verbatim(quote!(::std::process::ExitCode)),
    }
    function.body = quote!(#describe #call);
    function.into_token_stream()
}

fn could_be_a_test(Function { sig, .. }: &Function) -> bool {
    sig.inputs.is_empty()
        && sig.generics.params.is_empty()
        && (sig.asyncness.is_none() && sig.constness.is_none() && sig.abi.is_none())
        && matches!(sig.safety, Safety::Default)
}

fn check_signature(function: &mut Function) -> syn::Result<()> {
    if !function.sig.inputs.is_empty() {
        let message = "a test with parameters needs #[test], #[tokio::test] or #[rstest] \
                       below its beanbed attributes";
        let error = Error::new_spanned(&function.sig.inputs, message);
        // Bound all the same, so that their attributes cause no more errors.
        let bindings = parameters::take_all(&mut function.sig, false, &mut Vec::new());
        let body = &function.body;
        function.body = quote!(#bindings { #body });
        return Err(error);
    }
    let message = "an async test needs an attribute that runs it, like #[tokio::test]";
    let asyncness = function.sig.asyncness;
    asyncness.map_or(Ok(()), |it| Err(Error::new_spanned(it, message)))
}

/// The text of `#[should_panic(expected = "…")]` or `#[should_panic = "…"]`, as an `Option`.
fn expected_panic(attribute: &Attribute) -> TokenStream {
    let text: Option<Expr> = match &attribute.meta {
        Meta::Path(_) => None,
        Meta::NameValue(pair) => Some(pair.value.clone()),
        Meta::List(list) => list.parse_args().ok().map(|it: MetaNameValue| it.value),
    };
    match text {
        Some(text) => quote!(::core::option::Option::Some(#text)),
        None => quote!(::core::option::Option::None),
    }
}
