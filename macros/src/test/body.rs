//! What goes into a test's own body, before other macros move it out of reach.
//!
//! That is its parameters, and then a call that starts the context unless the runner has been
//! taken. All fixtures are resolved by then, whichever macro supplies them.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Error, Result};

use super::attributes::{self, Supplier};
use super::function::Function;
use super::pending::{self, Pending};
use super::runtime::{runtime, runtime_at};
use super::{expanded, parameters};

/// The hidden attribute that puts each of rstest's cases on its runtime, fixtures and all.
pub(super) const ON_RUNTIME: &str = "__on_runtime";

pub(super) fn prepare(function: &mut Function, pending: &mut Pending, errors: &mut Vec<Error>) {
    let mut suppliers = function.attrs.iter().map(attributes::supplier).enumerate();
    let supplier = suppliers.find_map(|(at, kind)| Some((at, kind?)));
    let kind = supplier.map(|(_, kind)| kind);
    if kind != Some(Supplier::Fixtures) {
        // The parameters are bound now, so this cannot wait for that attribute's turn.
        let asks = |it| attributes::asks_for_runtime(&attributes::name(it));
        pending.wants_runtime |= function.attrs.iter().any(asks);
    }
    let awaits = pending.wants_runtime && function.is_async() && !pending.is_on_runtime;
    pending.is_on_runtime |= awaits;
    if pending.is_tentative {
        // One with parameters is most likely a helper, whose future may have to be `Send`.
        if awaits && function.sig.inputs.is_empty() {
            on_runtime(function, &quote!(on_runtime), true);
        }
        return;
    }

    let has_own_parameters =
        supplier.is_none() && function.attrs.iter().any(attributes::is_plain_test);
    if has_own_parameters && !function.sig.inputs.is_empty() {
        pending.takes_only_beans = parameters::are_beans(&function.sig);
        for ty in parameters::borrowed(&function.sig) {
            pending.add(pending::BORROWED, ty.to_token_stream());
        }
    }
    let bindings = match has_own_parameters {
        true => parameters::take_all(&mut function.sig, awaits, errors),
        false => {
            let supplier = supplier.map(|(at, _)| &function.attrs[at]);
            parameters::take_context(&mut function.sig, supplier, awaits, errors)
        }
    };
    let begins_here = !pending.begins_in_body
        && match kind {
            Some(Supplier::Fixtures) => parameters::has_fixtures(&function.sig),
            Some(_) => false,
            None if !bindings.is_empty() || !function.sig.inputs.is_empty() => true,
            None if pending.is_on_runtime => false,
            // What a macro sets up first, such as a logger, then serves the factories too.
            None => !function.is_async() && function.attrs.iter().any(may_set_up),
        };
    pending.begins_in_body |= begins_here;

    let awaits_bindings = awaits && !bindings.is_empty();
    if begins_here || !bindings.is_empty() {
        // Cases share their body, so its name does not say which of them is running.
        let join = match kind {
            Some(Supplier::Fixtures | Supplier::Cases) => join(""),
            _ => join(&function.name()),
        };
        let must_wait = parameters::has_pending_fixtures(&function.sig, &function.attrs);
        let begin = (begins_here && !must_wait || awaits_bindings)
            .then(|| begin(function, awaits_bindings));
        let is_plain = bindings.is_empty() && function.sig.inputs.is_empty();
        let placed =
            is_plain.then(|| expanded::around_fixtures(&function.body, &join, &quote!(#begin)));
        // In a block of its own, the body's items still come before its statements.
        // The braces are ours, or `unused_braces` would blame the user for them.
        let body = &function.body;
        function.body =
            (placed.flatten()).unwrap_or_else(|| quote!(#join #bindings #begin { #body }));
    }

    if let Some((at, _)) = supplier {
        // `#[serial]` drops parameters. At the end it also holds for every `#[case]`.
        let above = function
            .attrs
            .extract_if(..at, |it| attributes::is_lock(it));
        let locks: Vec<_> = above.collect();
        function.attrs.extend(locks);
    }
    match kind {
        Some(Supplier::Fixtures) if awaits => after_the_cases(function),
        _ if awaits => on_runtime(function, &quote!(test_on_runtime), !awaits_bindings),
        _ => {}
    }
}

fn may_set_up(attribute: &syn::Attribute) -> bool {
    !(attributes::is_inert(attribute)
        || attributes::is_ours(attribute)
        || attributes::is_built_in_test(attribute))
}

/// Lets a body that a macro has moved to another thread find its test.
pub(super) fn join(name: &str) -> TokenStream {
    let runtime = runtime();
    quote!(#runtime::join(::core::module_path!(), #name);)
}

/// A context that does not start is reported at the test's name.
pub(super) fn begin(function: &Function, awaits: bool) -> TokenStream {
    let span = function.sig.ident.span();
    let runtime = runtime_at(span);
    let call = quote_spanned!(span=> #runtime::begin());
    match awaits {
        true => quote!(#runtime::prepare().await; #call;),
        false => quote!(#call;),
    }
}

/// Fixtures are sync, so the context must be up before rstest resolves the first.
fn after_the_cases(function: &mut Function) {
    let is_rstests = |it: &_| attributes::supplier(it).is_some() || attributes::is_case(it);
    let last = function.attrs.iter().rposition(is_rstests).unwrap_or(0);
    let (runtime, starts) = (runtime(), !parameters::wants_only_runner(&function.sig));
    let attribute = pending::hidden(&quote!(#runtime::__on_runtime), quote!(#starts));
    function.attrs.insert(last + 1, attribute);
}

pub(super) fn expand_on_runtime(starts: TokenStream, item: TokenStream) -> TokenStream {
    let Some(mut function) = Function::parse(item.clone()).filter(Function::is_async) else {
        let message = "#[test_runtime] needs #[tokio::test] to stand below #[rstest] and its cases";
        let error = Error::new(Span::call_site(), message).into_compile_error();
        return quote!(#error #item);
    };
    on_runtime(
        &mut function,
        &quote!(test_on_runtime),
        starts.to_string() == "true",
    );
    function.into_token_stream()
}

/// Has the context close on the test's runtime, and also start there at once if `starts`.
fn on_runtime(function: &mut Function, wrapper: &TokenStream, starts: bool) {
    let (runtime, name, body) = (runtime(), function.name(), &function.body);
    let output = function.output().unwrap_or_else(|| quote!(_));
    function.body = quote! {
        #runtime::#wrapper::<#output>(
            ::core::module_path!(), #name, #starts, ::std::boxed::Box::pin(async move { #body }),
        ).await
    };
}

/// Refuses an attribute that comes too late, or in vain, to reach the test's runtime.
pub(super) fn check_runtime(name: &str, function: &Function, pending: &Pending) -> Result<()> {
    if !attributes::asks_for_runtime(name) || function.is_async() || pending.is_on_runtime {
        return Ok(());
    }
    let message = if expanded::was_async(function.body.clone()) {
        format!(
            "#[{name}] starts beans on the test's runtime, so it must see the test while it is \
             still async; write it above #[tokio::test]"
        )
    } else if name == "test_runtime" {
        "#[test_runtime] starts beans on the test's own runtime, and a sync test has none; \
         make it an `async fn` under #[tokio::test], or remove the attribute"
            .to_owned()
    } else {
        return Ok(());
    };
    Err(Error::new(Span::call_site(), message))
}
