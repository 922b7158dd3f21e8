//! What goes into a test's own body, before other macros move it out of reach.
//!
//! That is its parameters, and then a call that starts the context unless the runner has been
//! taken. All fixtures are resolved by then, whichever macro supplies them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Attribute, Error};

use super::description::{Description, EntryKind, Role, Runtime, Start};
use super::fixtures::{self, Begin};
use super::function::Function;
use super::neighbours::{self, Supplier};
use super::{own_runtime, parameters, rstest};
use crate::paths;
use crate::source::Source;
use crate::test_attribute::TestAttribute;

pub(super) fn prepare(
    function: &mut Function,
    description: &mut Description,
    errors: &mut Vec<Error>,
) {
    let mut suppliers = function.attrs.iter().map(neighbours::supplier).enumerate();
    let supplier = suppliers.find_map(|(at, kind)| Some((at, kind?)));
    let (position, kind) = supplier.unzip();

    // The parameters are bound now, so this cannot wait until that attribute expands.
    let asks = |it| TestAttribute::of(it).is_some_and(TestAttribute::asks_for_runtime);
    if kind != Some(Supplier::Fixtures) && function.attrs.iter().any(asks) {
        description.want_runtime();
    }
    let awaits = description.runtime == Runtime::OwnWanted && function.is_async();
    if awaits {
        description.runtime = Runtime::Own;
    }
    if description.role == Role::Candidate {
        // One with parameters is most likely a helper, whose future may have to be `Send`.
        if awaits && function.sig.inputs.is_empty() {
            own_runtime::wrap_candidate(function);
        }
        return;
    }

    let had_begun = description.start != Start::BeforeBody;
    let bindings = take_parameters(function, position, description, awaits, errors);
    let begins_here = !had_begun
        && match kind {
            Some(Supplier::Fixtures) => fixtures::are_among(&function.sig),
            Some(_) => false,
            None if !bindings.is_empty() || !function.sig.inputs.is_empty() => true,
            None if description.runtime == Runtime::Own => false,
            // What a macro sets up first, such as a logger, then serves the factories too.
            None => !function.is_async() && function.attrs.iter().any(may_set_up),
        };
    if begins_here && description.start == Start::BeforeBody {
        description.start = Start::InBody;
    }

    let awaits_bindings = awaits && !bindings.is_empty();
    if begins_here || !bindings.is_empty() {
        let begin = match awaits_bindings {
            true => Some(Begin::Awaited),
            false if !begins_here => None,
            false if function.sig.inputs.is_empty() => Some(Begin::Now),
            false => fixtures::begin(function, kind == Some(Supplier::Fixtures)),
        };
        let hints = position.map(|at| fixtures::hints(&function.sig, &function.attrs[at]));
        let is_plain = bindings.is_empty() && function.sig.inputs.is_empty();
        if !(is_plain && begin_after_fixtures(function)) {
            // Cases share their body, so its name does not say which of them is running.
            let join = match kind {
                Some(Supplier::Fixtures | Supplier::Cases) => join(""),
                _ => join(&function.name()),
            };
            let begin = begin.map(|it| call(it, function));
            // In a block of its own, the body's items still come before its statements.
            // The braces are ours, or `unused_braces` would blame the user for them.
            let body = &function.body;
            function.body = quote!(#hints #join #bindings #begin { #body });
        }
    }

    if let Some(at) = position {
        // `#[serial]` drops parameters. At the end it also holds for every `#[case]`.
        let locks = neighbours::take_locks(&mut function.attrs, at);
        function.attrs.extend(locks);
    }
    match kind {
        Some(Supplier::Fixtures) if awaits => own_runtime::wrap_each_case(function),
        _ if awaits => own_runtime::wrap_test(function, !awaits_bindings),
        _ => {}
    }
}

/// Removes the parameters that are ours, and gives the statements that bind them instead.
/// `supplier` is the position of the attribute that fills the others.
fn take_parameters(
    function: &mut Function,
    supplier: Option<usize>,
    description: &mut Description,
    awaits: bool,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let Function { attrs, sig, .. } = function;
    if sig.inputs.is_empty() {
        return TokenStream::new();
    }
    if supplier.is_some() || !attrs.iter().any(neighbours::is_plain_test) {
        return parameters::take_context(sig, supplier.map(|at| &attrs[at]), awaits, errors);
    }
    if parameters::are_beans(sig) {
        description.start = Start::InBodyWithoutRunner;
        for ty in parameters::borrowed(sig) {
            description.add(EntryKind::Borrowed, ty.to_token_stream());
        }
    }
    for (source, text, ty) in parameters::properties(sig) {
        match source {
            Source::Bind => description.add(EntryKind::Binding, quote!(::<#ty>(#text))),
            _ => description.add(EntryKind::Value, text.to_token_stream()),
        }
    }
    parameters::take_all(sig, awaits, errors)
}

fn may_set_up(attribute: &Attribute) -> bool {
    !(neighbours::is_inert(attribute)
        || TestAttribute::of(attribute).is_some()
        || neighbours::is_built_in_test(attribute))
}

/// If the body is one that rstest has written, starts the context once its fixtures are resolved.
pub(super) fn begin_after_fixtures(function: &mut Function) -> bool {
    let join = || join(&function.name());
    let begin = |begin| call(begin, function);
    let body = rstest::around_fixtures(&function.body, &join, &begin);
    body.map(|body| function.body = body).is_some()
}

/// Lets a body that a macro has moved to another thread find its test.
fn join(name: &str) -> TokenStream {
    let scope = paths::scope();
    quote!(#scope::join(::core::module_path!(), #name);)
}

/// A context that does not start is reported at the test's name.
fn call(begin: Begin, function: &Function) -> TokenStream {
    let span = function.sig.ident.span();
    let here = paths::scope_at(span);
    match begin {
        Begin::Now => quote_spanned!(span=> #here::begin();),
        Begin::BesideFixtures { has_future } => {
            quote_spanned!(span=> #here::begin_beside_fixtures(#has_future);)
        }
        Begin::Awaited => {
            let (scope, begin) = (paths::scope(), call(Begin::Now, function));
            quote!(#scope::prepare().await; #begin)
        }
    }
}
