//! The attributes of tests.
//!
//! Each one adds its arguments to a hidden `#[__scope]` at the end of the item's attributes. So
//! the other macros (`#[rstest]`, `#[tokio::test]`, `#[serial]`) expand before it, and `__scope`
//! wraps the body of the plain function that they leave behind.

mod attributes;
mod body;
mod expanded;
mod function;
mod locks;
mod meta;
mod module;
mod parameters;
mod pending;
mod runtime;
mod scope;
mod settings;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, Item};

use function::Function;
use pending::Pending;

use crate::misplaced::not_for_beans;

pub(crate) fn expand(name: &str, arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Vec::new();
    let expanded = match name {
        pending::NAME => resume(arguments, item, &mut errors),
        body::ON_RUNTIME => body::expand_on_runtime(arguments, item),
        _ => add(name, arguments, item, &mut errors),
    };
    if errors.is_empty() {
        return expanded;
    }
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
    let misplaced = |hint: &str| {
        let message = format!("#[{name}] goes on a test or on an inline module of tests{hint}");
        Error::new(Span::call_site(), message)
    };
    if let Some(mut function) = Function::parse(item.clone()) {
        if let Some(role) = attributes::other_role(&function.attrs) {
            errors.push(misplaced(&format!(", not on a {role}")));
            return item;
        }
        let mut pending = Pending::take(&mut function.attrs).unwrap_or_else(|| Pending {
            is_empty: function.is_empty(),
            ..Pending::default()
        });
        pending.add(name, arguments);
        pending.is_tentative = false;
        errors.extend(body::check_runtime(name, &function, &pending).err());
        return defer(function, pending, errors);
    }
    match syn::parse2(item.clone()) {
        Ok(Item::Mod(mut module)) if module::may_have_tests(&module) => {
            let mut pending = Pending::take(&mut module.attrs).unwrap_or_default();
            pending.add(name, arguments);
            module::attach(&mut module, pending);
            return module.into_token_stream();
        }
        Ok(Item::Mod(module)) if module::is_configuration(&module) => {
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

/// Does what needs the body as the user wrote it, and lets the other attributes expand.
fn defer(mut function: Function, mut pending: Pending, errors: &mut Vec<Error>) -> TokenStream {
    body::prepare(&mut function, &mut pending, errors);
    function.attrs.push(pending.into_attribute());
    function.into_token_stream()
}

/// Expands `#[__scope]`.
fn resume(arguments: TokenStream, item: TokenStream, errors: &mut Vec<Error>) -> TokenStream {
    let Some(mut pending) = Pending::parse(arguments) else {
        let message = "another macro has changed the hidden attribute of this test";
        errors.push(Error::new(Span::call_site(), message));
        return item;
    };
    let Some(function) = Function::parse(item.clone()) else {
        return match syn::parse2(item.clone()) {
            Ok(module) if !pending.is_tentative => module::expand(module, &pending, errors),
            Err(error) if !pending.is_tentative => {
                errors.push(error);
                item
            }
            _ => item,
        };
    };
    pending.is_tentative &= !attributes::mark_a_test(&function.attrs);
    if attributes::other_role(&function.attrs).is_some() && pending.is_tentative {
        return item;
    }
    // Attributes that outlast a second turn are no macros.
    match attributes::fingerprint(&function.attrs) {
        Some(others) if others != pending.yielded_to => {
            pending.yielded_to = others;
            pending.open_level();
            defer(function, pending, errors)
        }
        _ => scope::wrap(function, &pending, errors),
    }
}
