//! Hands a module's settings down to its tests and inner modules.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, ItemFn, ItemMod};

use super::function::Function;
use super::pending::Pending;
use super::{attributes, runtime};

pub(super) fn has_tests(module: &ItemMod) -> bool {
    let mut items = module.content.iter().flat_map(|(_, items)| items);
    items.any(|item| match item {
        Item::Fn(function) => {
            attributes::mark_a_test(&function.attrs) || is_configurable(&function.attrs)
        }
        Item::Mod(inner) => has_tests(inner),
        _ => false,
    })
}

/// Inside a module, `cfg_attr` is not resolved yet and may hide a test attribute.
fn is_configurable(attrs: &[Attribute]) -> bool {
    attrs.iter().any(|attr| attr.path().is_ident("cfg_attr"))
}

pub(super) fn defer(mut module: ItemMod, settings: TokenStream) -> TokenStream {
    let pending = Pending::take(&mut module.attrs).with(settings);
    attach(&mut module, pending);
    module.into_token_stream()
}

/// `#[serial]` on a module drops its tests' parameters, so it comes after they are injected.
fn attach(module: &mut ItemMod, pending: Pending) {
    let attrs = &mut module.attrs;
    let locks: Vec<_> = attrs.extract_if(.., |a| attributes::is_lock(a)).collect();
    attrs.push(pending.into_attribute());
    attrs.extend(locks);
}

pub(super) fn expand(
    mut module: ItemMod,
    settings: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let runtime = runtime();
    if let Some((_, items)) = &mut module.content {
        for item in items.iter_mut() {
            match item {
                Item::Fn(function) => *item = Item::Verbatim(inherit(function, errors)),
                Item::Mod(inner) if has_tests(inner) => {
                    let outer = quote!(#runtime::Setting::Inherit(super::__BEANBED_SETTINGS),);
                    attach(inner, Pending::new(outer));
                }
                _ => {}
            }
        }
        // The attribute stands between two scopes, and may name the items of either.
        items.push(Item::Verbatim(quote! {
            const __BEANBED_SETTINGS: &[#runtime::Setting] = {
                use super::*;
                &[#settings]
            };
        }));
    }
    module.into_token_stream()
}

fn inherit(function: &mut ItemFn, errors: &mut Vec<Error>) -> TokenStream {
    let runtime = runtime();
    // With no `self::`, the name also resolves in the modules that rstest makes for cases.
    let mut pending = Pending::new(quote!(#runtime::Setting::Inherit(__BEANBED_SETTINGS),));
    if attributes::mark_a_test(&function.attrs) {
        if let Ok(test) = syn::parse2::<Function>(function.to_token_stream()) {
            return test.defer(pending, errors);
        }
    } else if is_configurable(&function.attrs) {
        pending.tentative = true;
        function.attrs.insert(0, pending.into_attribute());
    }
    function.to_token_stream()
}
