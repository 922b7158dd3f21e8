//! Hands a module's attributes down to its tests and inner modules.
//!
//! Any macro can make a function a test. So every function that has one gets them, and
//! uses them if it is run as a test.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, ItemFn, ItemMod};

use super::description::{Description, Role};
use super::function::Function;
use super::{body, describe, neighbours};
use crate::syntax::name;

fn items(module: &ItemMod) -> impl Iterator<Item = &Item> {
    module.content.iter().flat_map(|(_, items)| items)
}

fn has_function(module: &ItemMod, wanted: fn(&[Attribute]) -> bool) -> bool {
    items(module).any(|item| match item {
        Item::Fn(function) => wanted(&function.attrs),
        Item::Mod(inner) => has_function(inner, wanted),
        _ => false,
    })
}

pub(super) fn may_have_tests(module: &ItemMod) -> bool {
    match is_configuration(module) {
        true => has_function(module, neighbours::mark_a_test),
        false => has_function(module, neighbours::may_mark_a_test),
    }
}

/// Before `#[configuration]` has expanded, or after.
pub(super) fn is_configuration(module: &ItemMod) -> bool {
    let is_members =
        |item: &Item| matches!(item, Item::Fn(it) if it.sig.ident == "__beanbed_members");
    let mut names = module.attrs.iter().map(name);
    names.any(|name| name == "configuration") || items(module).any(is_members)
}

/// `#[serial]` on a module drops its tests' parameters, so it comes after they are injected.
pub(super) fn attach(module: &mut ItemMod, description: Description) {
    let attrs = &mut module.attrs;
    let locks = neighbours::take_locks(attrs, attrs.len());
    attrs.push(description.into_attribute());
    attrs.extend(locks);
}

pub(super) fn expand(
    mut module: ItemMod,
    description: &Description,
    errors: &mut Vec<Error>,
) -> TokenStream {
    if let Some((_, items)) = &mut module.content {
        for item in items.iter_mut() {
            match item {
                Item::Fn(function) if neighbours::may_mark_a_test(&function.attrs) => {
                    *item = Item::Verbatim(inherit(function, description.inherited(), errors));
                }
                Item::Mod(inner) if may_have_tests(inner) => attach(inner, description.inherited()),
                _ => {}
            }
        }
        let statements =
            describe::statements(description, &quote!(super::__beanbed_module), errors);
        // The attribute stands between two scopes, and may name the items of either.
        let statements = quote!(use super::*; #statements);
        // Tests name it with no `self::`, so it also resolves in the modules that hold cases.
        let function = describe::function(&quote!(__beanbed_module), &statements);
        items.push(Item::Verbatim(function));
    }
    module.into_token_stream()
}

fn inherit(item: &ItemFn, mut description: Description, errors: &mut Vec<Error>) -> TokenStream {
    let Some(mut function) = Function::parse(item.to_token_stream()) else {
        return item.to_token_stream();
    };
    description.body = function.written_body();
    if !neighbours::mark_a_test(&function.attrs) {
        description.role = Role::Candidate;
    }
    if description.role == Role::Candidate && function.attrs.iter().any(neighbours::is_configurable)
    {
        // It goes first, to see what `cfg_attr` resolves to before that expands.
        let attribute = match function.sig.inputs.is_empty() {
            true => description.into_attribute(),
            false => description.into_attribute_for_helper(),
        };
        function.attrs.insert(0, attribute);
    } else {
        body::prepare(&mut function, &mut description, errors);
        function.attrs.push(match description.role {
            Role::Candidate => description.into_attribute_for_helper(),
            Role::Test => description.into_attribute(),
        });
    }
    function.into_token_stream()
}
