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
mod parameter;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Item, ItemMod, parse_quote};

use attribute::{Attributes, Guard, Kind};

use crate::paths;

pub(crate) fn expand(name: &str, arguments: TokenStream, item: TokenStream) -> TokenStream {
    let kind = Kind::named(name).expect("lib.rs sends only these attributes here");
    let name = Ident::new(name, Span::call_site());
    let core = paths::core();
    let this = parse_quote!(#[#core::#name(#arguments)]);
    match syn::parse2(item.clone()) {
        Ok(Item::Mod(mut module)) if kind == Kind::Configuration => {
            module.attrs.insert(0, this);
            module::expand(module)
        }
        Ok(Item::Mod(module)) if is_configuration(&module) => below_configuration(this, module),
        Ok(item) => misplaced(kind, &name, without_our_attributes(item)),
        Err(error) if kind == Kind::Configuration => {
            let error = error.into_compile_error();
            quote!(#error #item)
        }
        Err(_) => misplaced(kind, &name, item),
    }
}

fn is_configuration(module: &ItemMod) -> bool {
    let mut kinds = module.attrs.iter().map(|it| Kind::of(it.path()));
    kinds.any(|kind| kind == Some(Kind::Configuration))
}

/// Lifts `#[configuration]` to the top, so that it finds `this` and its siblings in their order.
fn below_configuration(this: syn::Attribute, mut module: ItemMod) -> TokenStream {
    module.attrs.insert(0, this);
    (module.attrs).sort_by_key(|it| Kind::of(it.path()) != Some(Kind::Configuration));
    module.into_token_stream()
}

fn misplaced(kind: Kind, name: &Ident, item: TokenStream) -> TokenStream {
    let error = kind.misplaced(name).into_compile_error();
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

/// Points at the user's tokens in errors, but is the macro's own for hygiene and lints.
fn generated_at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// A local variable that the user's expressions cannot see.
fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
