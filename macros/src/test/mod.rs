//! The attributes of tests.
//!
//! Each one adds itself to a [`Description`], in a hidden `#[__scope]` at the end of the item's
//! attributes. So the other macros (`#[rstest]`, `#[tokio::test]`, `#[serial]`) expand before it,
//! and `__scope` wraps the body of the plain function that they leave behind.

mod arguments;
mod body;
mod describe;
mod description;
mod fixtures;
mod function;
mod meta;
mod module;
mod neighbours;
mod own_runtime;
mod parameters;
mod rstest;
mod serial_test;
mod wrap;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::{Error, Item};

use description::{Description, EntryKind, Role};
use function::Function;
pub(crate) use own_runtime::expand as expand_on_runtime;

use crate::keywords::Keyword;
use crate::test_attribute::TestAttribute;

/// Expands an attribute that the user wrote.
pub(crate) fn expand(
    attribute: TestAttribute,
    arguments: TokenStream,
    item: TokenStream,
) -> TokenStream {
    let mut errors = Vec::new();
    let expanded = add(attribute, arguments, item, &mut errors);
    with_errors(expanded, errors)
}

/// Expands `#[__scope]`.
pub(crate) fn expand_scope(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Vec::new();
    let expanded = resume(arguments, item, &mut errors);
    with_errors(expanded, errors)
}

fn with_errors(mut expanded: TokenStream, errors: Vec<Error>) -> TokenStream {
    for error in errors.into_iter().rev() {
        let mut before = error.into_compile_error();
        before.extend(expanded);
        expanded = before;
    }
    expanded
}

fn add(
    attribute: TestAttribute,
    arguments: TokenStream,
    item: TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let misplaced = |hint: &str| {
        let name = attribute.word();
        let message = format!("#[{name}] goes on a test or on an inline module of tests{hint}");
        Error::new(Span::call_site(), message)
    };
    if let Some(mut function) = Function::parse(item.clone()) {
        if let Some(role) = neighbours::other_role(&function.attrs) {
            errors.push(misplaced(&format!(", not on a {role}")));
            return item;
        }
        let mut description = Description::take(&mut function.attrs)
            .unwrap_or_else(|| Description::new(function.written_body()));
        description.add(EntryKind::Attribute(attribute), arguments);
        description.role = Role::Test;
        errors.extend(own_runtime::check(attribute, &function, &description).err());
        return defer(function, description, errors);
    }
    match syn::parse2(item.clone()) {
        Ok(Item::Mod(mut module)) if module::may_have_tests(&module) => {
            let mut description = Description::take(&mut module.attrs)
                .unwrap_or_else(|| Description::new(description::Body::Written));
            description.add(EntryKind::Attribute(attribute), arguments);
            module::attach(&mut module, description);
            return module.into_token_stream();
        }
        Ok(Item::Mod(module)) if module::is_configuration(&module) => {
            errors.push(attribute.not_for_beans(Span::call_site()));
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
fn defer(
    mut function: Function,
    mut description: Description,
    errors: &mut Vec<Error>,
) -> TokenStream {
    body::prepare(&mut function, &mut description, errors);
    function.attrs.push(description.into_attribute());
    function.into_token_stream()
}

fn resume(arguments: TokenStream, item: TokenStream, errors: &mut Vec<Error>) -> TokenStream {
    let Some(mut description) = Description::parse(arguments) else {
        let message = "another macro has changed the hidden attribute of this test";
        errors.push(Error::new(Span::call_site(), message));
        return item;
    };
    let Some(function) = Function::parse(item.clone()) else {
        if description.role == Role::Candidate {
            return item;
        }
        return match syn::parse2(item.clone()) {
            Ok(module) => module::expand(module, &description, errors),
            Err(error) => {
                errors.push(error);
                item
            }
        };
    };
    if description.role == Role::Candidate {
        if neighbours::other_role(&function.attrs).is_some() {
            return item;
        }
        if neighbours::mark_a_test(&function.attrs) {
            description.role = Role::Test;
        }
    }
    // Attributes that are still there at the second attempt are no macros.
    match neighbours::fingerprint(&function.attrs) {
        Some(others) if others != description.yielded_to => {
            description.yielded_to = others;
            description.add(EntryKind::Level, TokenStream::new());
            defer(function, description, errors)
        }
        _ => wrap::wrap(function, &description, errors),
    }
}
