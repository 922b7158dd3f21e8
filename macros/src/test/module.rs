//! Hands a module's attributes down to its tests and inner modules.
//!
//! Any macro can make a function a test. So every function that has one gets them, and
//! uses them if it is run as a test.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, ItemFn, ItemMod, Lit};

use super::description::{Description, EntryKind, Role};
use super::function::Function;
use super::{arguments, body, describe, neighbours};
use crate::keywords::Keyword;
use crate::syntax::name;
use crate::test_attribute::TestAttribute;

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
    let read = keys_read_in(&module, description);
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
        let collector = describe::collector();
        // The attribute stands between two scopes, and may name the items of either.
        let statements = quote!(use super::*; #statements #(#collector.shares(#read);)*);
        // Tests name it with no `self::`, so it also resolves in the modules that hold cases.
        let function = describe::function(&quote!(__beanbed_module), &statements);
        items.push(Item::Verbatim(function));
    }
    module.into_token_stream()
}

/// The keys in the module's `#[test_properties]` that a string inside it names, whole or by a
/// prefix. Some test reads those, so the others need no warning that they do not.
fn keys_read_in(module: &ItemMod, description: &Description) -> Vec<String> {
    let mut keys = Vec::new();
    for entry in &description.entries {
        if entry.kind == EntryKind::Attribute(TestAttribute::TestProperties) {
            keys.append(&mut arguments::literal_keys(entry.arguments()));
        }
    }
    if !keys.is_empty() {
        let mut strings = Vec::new();
        collect_strings(module.to_token_stream(), &mut strings);
        let names = |key: &str, text: &str| {
            text.contains(key) || key.strip_prefix(text).is_some_and(|it| it.starts_with('.'))
        };
        keys.retain(|key| strings.iter().any(|text| names(key, text)));
    }
    keys
}

/// Passes over doc comments, and over the attributes that set properties.
fn collect_strings(tokens: TokenStream, strings: &mut Vec<String>) {
    let mut tokens = tokens.into_iter();
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Ident(word) if word == TestAttribute::TestProperties.word() => {
                tokens.next();
            }
            TokenTree::Group(group) if is_doc_comment(&group) => {}
            TokenTree::Group(group) => collect_strings(group.stream(), strings),
            TokenTree::Literal(literal) => {
                if let Lit::Str(text) = Lit::new(literal) {
                    strings.push(text.value());
                }
            }
            _ => {}
        }
    }
}

fn is_doc_comment(group: &Group) -> bool {
    let first = || group.stream().into_iter().next();
    group.delimiter() == Delimiter::Bracket
        && matches!(first(), Some(TokenTree::Ident(it)) if it == "doc")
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
