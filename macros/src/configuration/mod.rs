//! `#[configuration]` and the attributes written inside one.
//!
//! Only `#[configuration]` generates code: it takes the other attributes out of its module. So
//! when the compiler reaches one of those, it stands above `#[configuration]`, or is misplaced.

mod annotation;
mod arguments;
mod attribute;
mod bean;
mod hosted;
mod member;
mod module;
mod options;
mod parameter;
mod plain;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Item, ItemMod, LitBool, parse_quote};

pub(crate) use attribute::BeanAttribute;
use attribute::{Attributes, Guard};

use crate::keywords::Keyword;
use crate::{paths, syntax};

pub(crate) fn expand(
    attribute: BeanAttribute,
    arguments: TokenStream,
    item: TokenStream,
) -> TokenStream {
    if attribute == BeanAttribute::Configuration
        && let Some(has_core) = paths::core_predicate()
    {
        // Only the compiler knows whether an optional core is part of this build.
        let (core, harness) = (paths::core(), paths::harness());
        return quote! {
            #[cfg_attr(#has_core, #core::__private::bean::__configuration(true #arguments))]
            #[cfg_attr(not(#has_core), #harness::__private::bean::__configuration(false #arguments))]
            #item
        };
    }
    expand_now(attribute, arguments, item)
}

/// Expands `#[__configuration]`, whose first argument says whether the build has the core.
pub(crate) fn expand_through(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let split = |input: ParseStream<'_>| Ok((input.parse::<LitBool>()?.value, input.parse()?));
    match split.parse2(arguments) {
        Ok((has_core, arguments)) => {
            if !has_core {
                paths::do_without_core();
            }
            expand_now(BeanAttribute::Configuration, arguments, item)
        }
        Err(error) => error.into_compile_error(),
    }
}

fn expand_now(attribute: BeanAttribute, arguments: TokenStream, item: TokenStream) -> TokenStream {
    let this = syntax::attribute(paths::core().join(&[attribute.word()]), arguments);
    match syn::parse2(item.clone()) {
        Ok(Item::Mod(mut module)) if attribute == BeanAttribute::Configuration => {
            module.attrs.insert(0, this);
            module::expand(module)
        }
        Ok(Item::Mod(module)) if module.attrs.iter().any(is_configuration) => {
            below_configuration(this, module)
        }
        Ok(item) => misplaced(attribute, without_our_attributes(item)),
        Err(error) if attribute == BeanAttribute::Configuration => {
            let error = error.into_compile_error();
            quote!(#error #item)
        }
        Err(_) => misplaced(attribute, item),
    }
}

fn is_configuration(attribute: &Attribute) -> bool {
    BeanAttribute::of(attribute.path()) == Some(BeanAttribute::Configuration)
}

/// Lifts `#[configuration]` to the top, so that it finds `this` and its siblings in their order.
fn below_configuration(this: Attribute, mut module: ItemMod) -> TokenStream {
    let lifted = module.attrs.extract_if(.., |it| is_configuration(it));
    let lifted: Vec<_> = lifted.collect();
    quote!(#(#lifted)* #this #module)
}

fn misplaced(attribute: BeanAttribute, item: TokenStream) -> TokenStream {
    let error = attribute.misplaced(Span::call_site()).into_compile_error();
    quote!(#error #item)
}

/// The other attributes of a misplaced item would only repeat the error.
fn without_our_attributes(mut item: Item) -> TokenStream {
    let mut taken = Attributes::default();
    if let Some(attributes) = attribute::of_item(&mut item) {
        taken.take(attributes);
    }
    if let Item::Fn(function) = &mut item {
        for attributes in parameter::attributes(&mut function.sig) {
            taken.take(attributes);
        }
    }
    let imports = taken.use_imports();
    // An `impl` block has no room for `const _`, and its functions cannot be told from free ones.
    match &mut item {
        Item::Fn(function) => function.block.stmts.insert(0, parse_quote!({ #imports })),
        _ => return quote!(#item #imports),
    }
    item.into_token_stream()
}

/// The mistakes found so far. Independent ones are reported together.
#[derive(Default)]
struct Errors(TokenStream);

impl Errors {
    fn push(&mut self, error: syn::Error) {
        self.0.extend(error.into_compile_error());
    }

    /// Adds errors that count only while `guard` holds.
    fn include(&mut self, other: &Self, guard: &Guard) {
        let errors = &other.0;
        self.0.extend(quote!(#guard const _: () = { #errors };));
    }

    fn check<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }
}
