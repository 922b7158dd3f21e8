//! Turns a test's parameters into `let` statements.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Attribute, Error, Expr, FnArg, Ident, Pat, PatType, Result, Signature, Token, Type, parse_quote,
};

use super::neighbours::{self, Supplier};
use crate::keywords::Keyword;
use crate::paths;
use crate::source::Source;
use crate::syntax::{self, generated_at, local_at};

/// Removes the parameters, and returns the statements that bind them instead. If `awaits`, those
/// build what they need on the caller's runtime.
pub(super) fn take_all(sig: &mut Signature, awaits: bool, errors: &mut Vec<Error>) -> TokenStream {
    let mut bindings = TokenStream::new();
    for input in std::mem::take(&mut sig.inputs) {
        match input {
            FnArg::Typed(parameter) => bindings.extend(bind(&parameter, awaits, errors)),
            receiver => errors.push(Error::new_spanned(receiver, "a test cannot take `self`")),
        }
    }
    bindings
}

/// Where another macro supplies the parameters, takes the one that none of them can: the context.
/// `supplier` is that macro's attribute, if its name is known.
pub(super) fn take_context(
    sig: &mut Signature,
    supplier: Option<&Attribute>,
    awaits: bool,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let kind = supplier.and_then(neighbours::supplier);
    let arity = supplier
        .filter(|_| kind == Some(Supplier::Cases))
        .and_then(arity);
    let is_all_supplied = arity.is_some_and(|arity| arity >= sig.inputs.len());
    let mut bindings = TokenStream::new();
    for input in std::mem::take(&mut sig.inputs) {
        let FnArg::Typed(mut parameter) = input else {
            sig.inputs.push(input);
            continue;
        };
        let is_context = is_named(&parameter.ty, "ApplicationContext")
            && parameter.attrs.iter().all(neighbours::is_inert)
            && match kind {
                Some(Supplier::Fixtures) => false,
                Some(_) => !is_all_supplied,
                // It may be rstest under another name, with a fixture of the user's own.
                None => name(&parameter) == "context",
            };
        if is_context {
            bindings.extend(bind(&parameter, awaits, errors));
            continue;
        }
        if let Some(supplier) = supplier {
            let is_surplus = arity.is_some_and(|arity| sig.inputs.len() >= arity);
            if let Err(error) = check_supplied(&mut parameter, supplier, is_surplus) {
                errors.push(error);
                if kind != Some(Supplier::Fixtures) {
                    bindings.extend(stand_in(&parameter));
                    continue;
                }
            }
        }
        sig.inputs.push(FnArg::Typed(parameter));
    }
    bindings
}

/// How many values a case gives.
fn arity(case: &Attribute) -> Option<usize> {
    let values = |input: ParseStream<'_>| {
        let values = Punctuated::<Expr, Token![,]>::parse_separated_nonempty(input)?;
        input.parse::<TokenStream>().map(|_| values.len())
    };
    case.parse_args_with(values).ok()
}

/// Refuses a parameter that asks for a bean or a property, which `supplier` cannot give.
fn check_supplied(parameter: &mut PatType, supplier: &Attribute, is_surplus: bool) -> Result<()> {
    let segments = supplier.path().segments.iter();
    let path: Vec<_> = segments.map(|it| it.ident.to_string()).collect();
    let path = match neighbours::is_plain_test(supplier) {
        true => path.join("::"),
        false => syntax::name(supplier),
    };
    let advice = format!(
        "does not work under #[{path}], which supplies the parameters; \
         take `context: ApplicationContext` and ask that"
    );
    let ours = parameter.attrs.extract_if(.., |it| source_of(it).is_some());
    if let Some(ours) = ours.collect::<Vec<_>>().first() {
        let message = format!("#[{}] {advice}", syntax::name(ours));
        return Err(Error::new_spanned(ours, message));
    }
    if let Type::Reference(borrowed) = &*parameter.ty
        && parameter.attrs.iter().any(is_autowired)
    {
        let message = "a fixture cannot lend a bean; write `Arc<T>` in place of `&T`";
        let (error, bean) = (Error::new_spanned(borrowed, message), &borrowed.elem);
        *parameter.ty = parse_quote!(::std::sync::Arc<#bean>);
        return Err(error);
    }
    let is_bean = matches!(*parameter.ty, Type::Reference(_)) || is_named(&parameter.ty, "Arc");
    if is_bean && (is_surplus || neighbours::supplier(supplier) == Some(Supplier::Database)) {
        return Err(Error::new_spanned(
            parameter,
            format!("a bean parameter {advice}"),
        ));
    }
    Ok(())
}

pub(super) fn typed(sig: &Signature) -> impl Iterator<Item = &PatType> {
    sig.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(parameter) => Some(parameter),
        FnArg::Receiver(_) => None,
    })
}

/// Whether every parameter is written as a bean, a property or the context, and so is no runner.
pub(super) fn are_beans(sig: &Signature) -> bool {
    typed(sig).all(|it| {
        let names = ["ApplicationContext", "Arc", "Option", "Vec"];
        it.attrs.iter().any(|it| source_of(it).is_some())
            || names.iter().any(|name| is_named(&it.ty, name))
            || matches!(*it.ty, Type::Reference(_)) && !is_named(&it.ty, "ContextRunner")
    })
}

/// The parameters' types that are a reference to a plain name.
pub(super) fn borrowed(sig: &Signature) -> impl Iterator<Item = &Type> {
    let is_name = |ty: &Type| match ty {
        Type::Path(it) => it.path.segments.iter().all(|it| it.arguments.is_none()),
        other => matches!(other, Type::Group(_)),
    };
    typed(sig).filter_map(move |it| match &*it.ty {
        Type::Reference(to) if is_name(&to.elem) => Some(&*to.elem),
        _ => None,
    })
}

/// Each `#[value]` and `#[bind]` with its argument and type, where they mean the same outside the function.
pub(super) fn properties(sig: &Signature) -> Vec<(Source, Expr, &Type)> {
    let mut texts = Vec::new();
    for parameter in typed(sig) {
        if let [attribute] = &parameter.attrs[..]
            && let Ok(Some((source, text))) = source(&[attribute])
            && source.is_property()
            && matches!(
                syntax::ungrouped(&text),
                Expr::Lit(_) | Expr::Path(_) | Expr::Macro(_)
            )
        {
            texts.push((source, text, &*parameter.ty));
        }
    }
    texts
}

/// Whether it is the type of this name, or a reference to it.
pub(super) fn is_named(ty: &Type, name: &str) -> bool {
    match ty {
        Type::Group(group) => is_named(&group.elem, name),
        Type::Reference(borrowed) => is_named(&borrowed.elem, name),
        Type::Path(it) => it.path.segments.last().is_some_and(|it| it.ident == name),
        _ => false,
    }
}

fn name(parameter: &PatType) -> String {
    match &*parameter.pat {
        Pat::Ident(pat) => pat
            .ident
            .unraw()
            .to_string()
            .trim_start_matches('_')
            .to_owned(),
        _ => String::new(),
    }
}

fn bind(parameter: &PatType, awaits: bool, errors: &mut Vec<Error>) -> TokenStream {
    binding(parameter, awaits).unwrap_or_else(|error| {
        errors.push(error);
        stand_in(parameter)
    })
}

pub(super) fn is_autowired(attribute: &Attribute) -> bool {
    let fixture = attribute.parse_args::<Ident>();
    attribute.path().is_ident("from") && fixture.is_ok_and(|fixture| fixture == "autowired")
}

fn source_of(attribute: &Attribute) -> Option<Source> {
    Source::named(&syntax::name(attribute))
}

fn binding(parameter: &PatType, awaits: bool) -> Result<TokenStream> {
    let PatType { attrs, pat, ty, .. } = parameter;
    if matches!(**ty, Type::ImplTrait(_)) {
        let message = "a test cannot be generic; write `&dyn Trait` or `Arc<dyn Trait>`";
        return Err(Error::new_spanned(ty, message));
    }
    let (kept, sources): (Vec<_>, Vec<_>) = attrs.iter().partition(|a| neighbours::is_inert(a));
    let name = name(parameter);

    // Spanned on the type, where both the compiler's error and a failed look-up then point.
    let span = ty.span();
    let here = paths::scope_at(span);
    let loan = local_at("loan", generated_at(span));
    let injection = match source(&sources)? {
        None => quote_spanned!(span=> #here::parameter::<#ty>(&#loan, #name)),
        Some((source, _)) if source.is_property() && matches!(**ty, Type::Reference(_)) => {
            let message = "a property is passed by value; write an owned type, such as `String`";
            return Err(Error::new_spanned(ty, message));
        }
        Some((source, text)) => {
            let function = Ident::new(source.word(), span);
            quote_spanned!(span=> #here::#function::<#ty>(&#loan, #name, #text))
        }
    };
    let value = match awaits {
        true => quote_spanned!(span=> #injection.prepared().await.get()),
        false => quote_spanned!(span=> #injection.get()),
    };
    let scope = paths::scope();
    Ok(quote! {
        let #loan = #scope::Loan::empty();
        #(#kept)*
        let #pat = #value;
    })
}

/// The parameter's one attribute, with its argument.
fn source(attributes: &[&Attribute]) -> Result<Option<(Source, Expr)>> {
    let mut found = None;
    for attribute in attributes {
        let name = syntax::name(attribute);
        let Some(source) = source_of(attribute) else {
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
            let message = format!("expected one string; write #[{name}({})]", source.example());
            Error::new_spanned(attribute, message)
        })?;
        found = Some((source, text));
    }
    Ok(found)
}

/// Keeps the name defined after an error, so that the body causes no more.
fn stand_in(PatType { pat, ty, .. }: &PatType) -> TokenStream {
    let scope = paths::scope();
    match &**ty {
        Type::ImplTrait(traits) => {
            let bounds = &traits.bounds;
            quote!(let #pat: &(dyn #bounds) = #scope::unavailable();)
        }
        _ => quote!(let #pat: #ty = #scope::unavailable();),
    }
}
