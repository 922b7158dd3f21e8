//! `#[annotate]`, and the attributes that are short for it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Expr, Ident, Lit, Result, Type};

use super::arguments::{Options, starts_pair, text};
use super::attribute::{BeanAttribute, Ours};
use crate::paths;
use crate::syntax::{as_typed, generated_at, literal};

/// Statements that put the annotations of `attribute` on the variable `target`. Only a bean
/// `has_own_type`.
pub(super) fn statements(
    attribute: &Ours,
    target: &Ident,
    has_own_type: bool,
) -> Result<TokenStream> {
    let annotations = match attribute.attribute {
        BeanAttribute::Annotate => tokens(attribute.values("MyAnnotation")?),
        BeanAttribute::Profile => vec![profile(attribute)?],
        _ => conditions(attribute, has_own_type)?
            .iter()
            .map(|it| {
                let (span, core) = paths::core_at(generated_at(it.span()));
                quote_spanned!(span=> #core::Conditional::new(#it))
            })
            .collect(),
    };
    let guard = &attribute.guard;
    Ok(quote!(#(#guard let #target = #target.annotate(#annotations);)*))
}

fn tokens(values: Vec<Expr>) -> Vec<TokenStream> {
    values.iter().map(ToTokens::to_token_stream).collect()
}

fn profile(attribute: &Ours) -> Result<TokenStream> {
    let expressions = attribute.texts(r#""dev""#)?;
    let checks = expressions.iter().filter_map(literal).map(|it| {
        let (span, core) = paths::core_at(it.span());
        quote_spanned!(span=> const _: () = #core::__private::bean::check_profile(#it);)
    });
    // The items of an array have one type, but a constant and a `format!` do not.
    let all_literal = expressions.iter().all(|it| literal(it).is_some());
    let items = expressions.iter().map(|it| match all_literal {
        true => quote!(#it),
        false => {
            let (span, core) = paths::core_at(generated_at(it.span()));
            quote_spanned!(span=> #core::__private::bean::text(&(#it)))
        }
    });
    let core = paths::core();
    Ok(quote!({ #(#checks)* #core::Profile::new([#(#items),*]) }))
}

fn conditions(attribute: &Ours, has_own_type: bool) -> Result<Vec<TokenStream>> {
    let core = paths::core();
    let each_text = |condition: TokenStream, example| {
        let texts = attribute.texts(example)?;
        let new = |text| quote!(#core::#condition::new(#text));
        Ok(texts.iter().map(new).collect())
    };
    match attribute.attribute {
        BeanAttribute::OnProperty => Ok(vec![on_property(attribute)?]),
        BeanAttribute::OnBean => on_beans(attribute, &quote!(OnBean), true),
        BeanAttribute::OnSingleCandidate => on_beans(attribute, &quote!(OnSingleCandidate), false),
        BeanAttribute::OnMissingBean if has_own_type && attribute.is_bare() => {
            Ok(vec![quote!(#core::OnMissingBean::own_type())])
        }
        BeanAttribute::OnMissingBean => on_beans(attribute, &quote!(OnMissingBean), true),
        BeanAttribute::OnResource => each_text(quote!(OnResource), r#""path/to/file""#),
        BeanAttribute::OnLibrary => each_text(quote!(OnLibrary), r#""sqlx""#),
        BeanAttribute::OnMissingLibrary => each_text(quote!(OnMissingLibrary), r#""sqlx""#),
        BeanAttribute::OnFeature => each_text(quote!(OnFeature), r#""postgres""#),
        _ => attribute.values("MyCondition").map(tokens),
    }
}

fn on_property(attribute: &Ours) -> Result<TokenStream> {
    let core = paths::core();
    let no_key = || attribute.usage("starts with a key", r#""cache.enabled""#);
    let mut options = Options::new(&[r#"having_value = "…""#, "match_if_missing"]);
    let mut condition = None;
    attribute.each_argument(|input| {
        let Some(so_far) = &condition else {
            if starts_pair(input) {
                return Err(input.error(no_key()));
            }
            let key = text(input.parse()?)?;
            condition = Some(quote!(#core::OnProperty::new(#key)));
            return Ok(());
        };
        let option = options.next(input)?;
        let value = (option == "having_value").then(|| input.parse());
        let value = value.transpose()?.as_ref().map(as_typed);
        condition = Some(quote!(#so_far.#option(#value)));
        Ok(())
    })?;
    condition.ok_or_else(|| attribute.error(no_key()))
}

fn on_beans(
    attribute: &Ours,
    condition: &TokenStream,
    takes_names: bool,
) -> Result<Vec<TokenStream>> {
    let usage = |rule| match takes_names {
        true => attribute.usage(&format!("{rule} a type or `name = \"…\"`"), "dyn Mailer"),
        false => attribute.usage(&format!("{rule} a type"), "dyn Mailer"),
    };
    let (core, mut conditions) = (paths::core(), Vec::new());
    attribute.each_argument(|input| {
        if takes_names && starts_pair(input) {
            Options::new(&[r#"name = "…""#]).next(input)?;
            let name = text(input.parse()?)?;
            conditions.push(quote!(#core::#condition::named(#name)));
        } else if starts_pair(input) || input.peek(Lit) {
            return Err(Error::new(input.span(), usage("takes")));
        } else {
            let wanted: Type = input.parse()?;
            conditions.push(quote!(#core::#condition::of::<#wanted>()));
        }
        Ok(())
    })?;
    match conditions.is_empty() {
        true => Err(attribute.error(usage("here needs"))),
        false => Ok(conditions),
    }
}
