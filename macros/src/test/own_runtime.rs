//! `#[test_runtime]`: wraps an async body, so that its context starts and closes on its runtime.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Error, LitBool, Result};

use super::description::{Description, Runtime};
use super::function::Function;
use super::{fixtures, neighbours};
use crate::keywords::Keyword;
use crate::test_attribute::TestAttribute;
use crate::{paths, syntax};

/// Has the context close on the test's runtime, and also start there at once if `starts`.
pub(super) fn wrap_test(function: &mut Function, starts: bool) {
    wrap(function, &quote!(test_on_runtime), starts);
}

/// For a function that may turn out to be no test.
pub(super) fn wrap_candidate(function: &mut Function) {
    wrap(function, &quote!(on_runtime), true);
}

fn wrap(function: &mut Function, wrapper: &TokenStream, starts: bool) {
    let (scope, name, body) = (paths::scope(), function.name(), &function.body);
    let (output, is_failure) = match function.output() {
        Some(output) => (
            quote!(#output),
            quote!(#scope::Returns::<#output>::TYPE.is_failure()),
        ),
        None => (quote!(_), quote!(|_| false)),
    };
    function.body = quote! {
        #scope::#wrapper::<#output>(
            ::core::module_path!(), #name, #starts, #is_failure,
            ::std::boxed::Box::pin(async move { #body }),
        ).await
    };
}

/// Leaves `#[__on_runtime]` for rstest to copy to each case. Fixtures are sync, so the context
/// must be up before it resolves the first.
pub(super) fn wrap_each_case(function: &mut Function) {
    let is_rstests = |it: &_| neighbours::supplier(it).is_some() || neighbours::is_case(it);
    let last = function.attrs.iter().rposition(is_rstests).unwrap_or(0);
    let starts = !fixtures::want_only_runner(&function.sig);
    let path = paths::harness().join(&["__private", "test", "__on_runtime"]);
    let attribute = syntax::attribute(path, quote!(#starts));
    function.attrs.insert(last + 1, attribute);
}

/// Expands `#[__on_runtime]`.
pub(crate) fn expand(starts: TokenStream, item: TokenStream) -> TokenStream {
    let Some(mut function) = Function::parse(item.clone()).filter(Function::is_async) else {
        let message = "#[test_runtime] needs #[tokio::test] to stand below #[rstest] and its cases";
        let error = Error::new(Span::call_site(), message).into_compile_error();
        return quote!(#error #item);
    };
    let starts = syn::parse2(starts).is_ok_and(|it: LitBool| it.value);
    wrap_test(&mut function, starts);
    function.into_token_stream()
}

/// Refuses an attribute that comes too late, or in vain, to reach the test's runtime.
pub(super) fn check(
    attribute: TestAttribute,
    function: &Function,
    description: &Description,
) -> Result<()> {
    if !attribute.asks_for_runtime() || function.is_async() || description.runtime == Runtime::Own {
        return Ok(());
    }
    let message = if was_async(function.body.clone()) {
        format!(
            "#[{}] starts beans on the test's runtime, so it must see the test while it is \
             still async; write it above #[tokio::test]",
            attribute.word()
        )
    } else if attribute == TestAttribute::TestRuntime {
        "#[test_runtime] starts beans on the test's own runtime, and a sync test has none; \
         make it an `async fn` under #[tokio::test], or remove the attribute"
            .to_owned()
    } else {
        return Ok(());
    };
    Err(Error::new(Span::call_site(), message))
}

/// Whether a macro has put the body in an `async` block, to run it.
fn was_async(body: TokenStream) -> bool {
    body.into_iter().any(|token| match token {
        TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => {
            was_async(group.stream())
        }
        TokenTree::Ident(word) => word == "async" && syntax::is_generated(&word),
        _ => false,
    })
}
