//! The attributes of tests.
//!
//! Each one adds its settings to a hidden `#[__scope]` at the end of the item's attributes. So
//! the other macros (`#[rstest]`, `#[tokio::test]`, `#[serial]`) expand before it, and `__scope`
//! wraps the body of the plain function that they leave behind.

mod attributes;
mod function;
mod locks;
mod module;
mod parameters;
mod pending;
mod settings;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, Item, ItemMod};

use function::Function;
use pending::Pending;

use crate::misplaced::not_for_beans;
use crate::paths;

pub(crate) fn expand(name: &str, arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Vec::new();
    let expanded = if name == pending::NAME {
        resume(arguments, item, &mut errors)
    } else {
        add(name, arguments, item, &mut errors)
    };
    let errors = errors.into_iter().map(Error::into_compile_error);
    quote!(#(#errors)* #expanded)
}

/// Expands an attribute that the user wrote.
fn add(
    name: &str,
    arguments: TokenStream,
    item: TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let settings = settings::parse(name, arguments).unwrap_or_else(|error| {
        errors.push(error);
        TokenStream::new()
    });
    let misplaced = |hint: &str| {
        let message = format!("#[{name}] goes on a test or on an inline module of tests{hint}");
        Error::new(Span::call_site(), message)
    };
    if let Ok(mut function) = syn::parse2::<Function>(item.clone()) {
        if let Some(role) = attributes::other_role(&function.attrs) {
            errors.push(misplaced(&format!(", not on a {role}")));
            return item;
        }
        let pending = Pending::take(&mut function.attrs).with(settings);
        return function.defer(pending, errors);
    }
    match syn::parse2(item.clone()) {
        Ok(Item::Mod(module)) if module::has_tests(&module) => {
            return module::defer(module, settings);
        }
        Ok(Item::Mod(module)) if is_configuration(&module) => {
            errors.push(not_for_beans(name, Span::call_site()));
        }
        Ok(Item::Mod(_)) => errors.push(misplaced(
            ", and no test is written in this one; it cannot see tests that a macro call generates",
        )),
        Ok(_) => errors.push(misplaced("")),
        // The compiler reports the syntax error.
        Err(_) => {}
    }
    item
}

/// Before `#[configuration]` has expanded, or after.
fn is_configuration(module: &ItemMod) -> bool {
    let mut items = module.content.iter().flat_map(|(_, items)| items);
    module
        .attrs
        .iter()
        .any(|it| attributes::name(it) == "configuration")
        || items.any(|item| matches!(item, Item::Fn(it) if it.sig.ident == "__beanbed_members"))
}

/// Expands `#[__scope]`.
fn resume(arguments: TokenStream, item: TokenStream, errors: &mut Vec<Error>) -> TokenStream {
    let expanded = syn::parse2(arguments).and_then(|pending: Pending| {
        Ok(match syn::parse2::<Function>(item.clone()) {
            Ok(function) => function.resume(pending, errors),
            Err(_) => module::expand(syn::parse2(item.clone())?, &pending.settings, errors),
        })
    });
    expanded.unwrap_or_else(|error| {
        errors.push(error);
        item
    })
}

/// Where generated code finds the run-time half of these macros.
fn runtime() -> TokenStream {
    let harness = paths::harness();
    quote!(#harness::__private::test)
}
