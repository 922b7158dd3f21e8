//! Hands a module's settings down to its tests and inner modules.
//!
//! Any macro can make a function a test. So every function that has one gets the settings, and
//! uses them if it is run as a test.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, ItemFn, ItemMod};

use super::function::Function;
use super::pending::Pending;
use super::{attributes, body, settings};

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
        true => has_function(module, attributes::mark_a_test),
        false => has_function(module, attributes::may_mark_a_test),
    }
}

/// Before `#[configuration]` has expanded, or after.
pub(super) fn is_configuration(module: &ItemMod) -> bool {
    let is_members =
        |item: &Item| matches!(item, Item::Fn(it) if it.sig.ident == "__beanbed_members");
    let mut names = module.attrs.iter().map(attributes::name);
    names.any(|name| name == "configuration") || items(module).any(is_members)
}

/// `#[serial]` on a module drops its tests' parameters, so it comes after they are injected.
pub(super) fn attach(module: &mut ItemMod, pending: Pending) {
    let attrs = &mut module.attrs;
    let locks: Vec<_> = attrs.extract_if(.., |a| attributes::is_lock(a)).collect();
    attrs.push(pending.into_attribute());
    attrs.extend(locks);
}

pub(super) fn expand(
    mut module: ItemMod,
    pending: &Pending,
    errors: &mut Vec<Error>,
) -> TokenStream {
    if let Some((_, items)) = &mut module.content {
        for item in items.iter_mut() {
            match item {
                Item::Fn(function) if attributes::may_mark_a_test(&function.attrs) => {
                    *item = Item::Verbatim(inherit(function, pending.inherited(), errors));
                }
                Item::Mod(inner) if may_have_tests(inner) => attach(inner, pending.inherited()),
                _ => {}
            }
        }
        let statements = settings::statements(pending, &quote!(super::__beanbed_settings), errors);
        // The attribute stands between two scopes, and may name the items of either.
        let statements = quote!(use super::*; #statements);
        // Tests name it with no `self::`, so it also resolves in the modules that hold cases.
        let function = settings::function(&quote!(__beanbed_settings), &statements);
        items.push(Item::Verbatim(function));
    }
    module.into_token_stream()
}

fn inherit(item: &ItemFn, mut pending: Pending, errors: &mut Vec<Error>) -> TokenStream {
    let Some(mut function) = Function::parse(item.to_token_stream()) else {
        return item.to_token_stream();
    };
    pending.is_empty = function.is_empty();
    pending.is_tentative = !attributes::mark_a_test(&function.attrs);
    if pending.is_tentative && function.attrs.iter().any(attributes::is_configurable) {
        // It goes first, to see what `cfg_attr` resolves to before that expands.
        let attribute = match function.sig.inputs.is_empty() {
            true => pending.into_attribute(),
            false => pending.into_attribute_for_helper(),
        };
        function.attrs.insert(0, attribute);
    } else {
        body::prepare(&mut function, &mut pending, errors);
        function.attrs.push(match pending.is_tentative {
            true => pending.into_attribute_for_helper(),
            false => pending.into_attribute(),
        });
    }
    function.into_token_stream()
}
