//! Test attributes of the kind that a team writes for itself.

mod names;

use proc_macro::{TokenStream, TokenTree};

fn tokens(source: &str) -> TokenStream {
    source.parse().expect("it is Rust")
}

/// Puts `#[tokio::test]` below the function's other attributes.
#[proc_macro_attribute]
pub fn test(_: TokenStream, function: TokenStream) -> TokenStream {
    let mut function: Vec<_> = function.into_iter().collect();
    let is_async = |token: &TokenTree| token.to_string() == "async";
    let start = function.iter().position(is_async).expect("an async fn");
    function.splice(start..start, tokens("#[tokio::test]"));
    function.into_iter().collect()
}

/// Puts `#[test]` above the function's other attributes, where none of them can see it.
#[proc_macro_attribute]
pub fn check(_: TokenStream, function: TokenStream) -> TokenStream {
    tokens("#[test]").into_iter().chain(function).collect()
}

/// Does not make its function a test.
#[proc_macro_attribute]
pub fn helper(_: TokenStream, function: TokenStream) -> TokenStream {
    function
}

/// Repeats an item, with each identifier that beanbed's macros can generate in place of `NAME`.
#[proc_macro]
pub fn for_each_generated_name(item: TokenStream) -> TokenStream {
    let (item, names) = (item.to_string(), names::generated());
    assert!(
        ["probe", "join", "Package"]
            .iter()
            .all(|it| names.contains(*it))
    );
    let items = names.iter().map(|name| tokens(&item.replace("NAME", name)));
    items.collect()
}
