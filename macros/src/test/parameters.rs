//! Turns a test's parameters into `let` statements.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{
    Attribute, Error, Expr, FnArg, Ident, Pat, PatType, Result, Signature, Type, parse_quote,
};

use super::attributes;
use crate::paths;

/// The attributes that say where a parameter comes from, each with an example of its argument.
const SOURCES: [(&str, &str); 3] = [
    ("qualifier", "bean_name"),
    ("value", "${key:default}"),
    ("bind", "prefix"),
];

/// Removes the parameters, and returns the statements that bind them instead.
pub(super) fn take(sig: &mut Signature, errors: &mut Vec<Error>) -> TokenStream {
    let mut bindings = TokenStream::new();
    for input in std::mem::take(&mut sig.inputs) {
        let FnArg::Typed(parameter) = input else {
            errors.push(Error::new_spanned(input, "a test cannot take `self`"));
            continue;
        };
        bindings.extend(binding(&parameter).unwrap_or_else(|error| {
            errors.push(error);
            stand_in(&parameter)
        }));
    }
    bindings
}

/// Reports the attributes of ours on parameters that another macro supplies.
pub(super) fn refuse_attributes(
    sig: &mut Signature,
    supplier: &Attribute,
    errors: &mut Vec<Error>,
) {
    let supplier = attributes::name(supplier);
    for input in &mut sig.inputs {
        let FnArg::Typed(parameter) = input else {
            continue;
        };
        if let Type::Reference(borrowed) = &*parameter.ty
            && parameter.attrs.iter().any(is_autowired)
        {
            let message = "a fixture cannot lend a bean; write `Arc<T>` in place of `&T`";
            errors.push(Error::new_spanned(borrowed, message));
            let bean = &borrowed.elem;
            *parameter.ty = parse_quote!(::std::sync::Arc<#bean>);
        }
        for ours in parameter.attrs.extract_if(.., |a| example(a).is_some()) {
            let message = format!(
                "#[{}] does not work under #[{supplier}], which supplies the parameters; \
                 take `context: ApplicationContext` and ask that",
                attributes::name(&ours)
            );
            errors.push(Error::new_spanned(ours, message));
        }
    }
}

fn is_autowired(attribute: &Attribute) -> bool {
    let fixture = attribute.parse_args::<Ident>();
    attribute.path().is_ident("from") && fixture.is_ok_and(|fixture| fixture == "autowired")
}

fn example(attribute: &Attribute) -> Option<&'static str> {
    let name = attributes::name(attribute);
    let source = SOURCES.iter().find(|(source, _)| *source == name);
    source.map(|(_, example)| *example)
}

fn binding(parameter: &PatType) -> Result<TokenStream> {
    let PatType { attrs, pat, ty, .. } = parameter;
    if matches!(**ty, Type::ImplTrait(_)) {
        let message = "a test cannot be generic; write `&dyn Trait` or `Arc<dyn Trait>`";
        return Err(Error::new_spanned(ty, message));
    }
    let (kept, sources): (Vec<_>, Vec<_>) = attrs.iter().partition(|a| attributes::is_inert(a));
    let name = match &**pat {
        Pat::Ident(pat) => pat.ident.unraw().to_string(),
        _ => String::new(),
    };
    let name = name.trim_start_matches('_');

    // Spanned on the type, where both the compiler's error and a failed look-up then point.
    let (span, harness) = paths::harness_at(ty.span());
    let runtime = quote_spanned!(span=> #harness::__private::test);
    let slot = Ident::new("__beanbed_slot", Span::mixed_site().located_at(span));
    let value = match source(&sources)? {
        None => quote_spanned!(span=> #runtime::parameter::<#ty>(&#slot, #name)),
        Some((source, _)) if source != "qualifier" && matches!(**ty, Type::Reference(_)) => {
            let message = "a property is passed by value; write an owned type, such as `String`";
            return Err(Error::new_spanned(ty, message));
        }
        Some((source, text)) => {
            let function = Ident::new(&source, span);
            quote_spanned!(span=> #runtime::#function::<#ty>(&#slot, #name, #text))
        }
    };
    let runtime = super::runtime();
    Ok(quote! {
        let #slot = #runtime::Slot::empty();
        #(#kept)*
        let #pat = #value;
    })
}

/// The parameter's one attribute, with its argument.
fn source(attributes: &[&Attribute]) -> Result<Option<(String, Expr)>> {
    let mut found = None;
    for attribute in attributes {
        let name = attributes::name(attribute);
        let Some(example) = example(attribute) else {
            let message = format!(
                "unknown attribute #[{name}]; a test's parameter takes #[qualifier], #[value] or \
                 #[bind], and rstest's attributes need #[rstest]"
            );
            return Err(Error::new_spanned(attribute, message));
        };
        if found.is_some() {
            let message = "a parameter takes only one of #[qualifier], #[value] and #[bind]";
            return Err(Error::new_spanned(attribute, message));
        }
        let text = attribute.parse_args().map_err(|_| {
            let message = format!("expected one string; write #[{name}(\"{example}\")]");
            Error::new_spanned(attribute, message)
        })?;
        found = Some((name, text));
    }
    Ok(found)
}

/// Keeps the name defined after an error, so that the body causes no more.
fn stand_in(PatType { pat, ty, .. }: &PatType) -> TokenStream {
    let runtime = super::runtime();
    match &**ty {
        Type::ImplTrait(traits) => {
            let bounds = &traits.bounds;
            quote!(let #pat: &(dyn #bounds) = #runtime::unavailable();)
        }
        _ => quote!(let #pat: #ty = #runtime::unavailable();),
    }
}
