//! A function of a configuration that has no `#[bean]`.

use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Attribute, FnArg, Ident, Item, ItemFn, Pat, Result, ReturnType, Visibility};

use super::attribute::{Attributes, Kind, Taken, take_misspelt};
use super::member::{Code, Member};
use super::parameter;
use crate::syntax::has_word;

/// A helper function has no use for our attributes.
pub(super) fn check(function: &mut ItemFn, taken: &Taken, scope: &mut Attributes) -> Result<()> {
    let spelling = take_misspelt(&mut function.attrs, &["bean", "dynamic_property"]);
    // Another attribute may make it a test, whose parameters are not ours to read.
    let may_be_test = function.attrs.iter().any(|it| !it.path().is_ident("doc"));
    if spelling.is_ok() && taken.ours.is_empty() && may_be_test {
        return Ok(());
    }
    let mut inner = Vec::new();
    for attributes in parameter::attributes(&mut function.sig) {
        inner.append(&mut scope.take(attributes).ours);
    }
    spelling?;
    match taken.ours.first().or(inner.first()) {
        None => Ok(()),
        Some(first) if matches!(first.kind(), Kind::Annotation | Kind::Parameter) => {
            let (attribute, name) = (&first.name, &function.sig.ident);
            Err(first.error(format!(
                "`#[{attribute}]` has no effect, since `{name}` is not a bean; \
                 write `#[bean]` above the function"
            )))
        }
        Some(first) => Err(first.misplaced()),
    }
}

/// The functions that look like factories without an attribute, and that no other item mentions.
pub(super) fn unused(items: &[Item]) -> Vec<Ident> {
    let is_inert = |it: &Attribute| {
        let inert = ["allow", "cfg", "doc", "expect", "inline", "must_use"];
        inert.iter().any(|name| it.path().is_ident(name))
    };
    let mut unused = Vec::new();
    for item in items {
        if let Item::Fn(ItemFn { attrs, sig, .. }) = item
            && attrs.iter().all(is_inert)
            && !items.iter().any(|other| mentions(other, &sig.ident))
        {
            unused.push(sig.ident.clone());
        }
    }
    unused
}

/// Inside a function, its own name and those of its parameters are no other function's.
fn mentions(item: &Item, name: &Ident) -> bool {
    let is_it = |input: &FnArg| match input {
        FnArg::Typed(it) => matches!(&*it.pat, Pat::Ident(it) if it.ident == *name),
        FnArg::Receiver(_) => false,
    };
    let tokens = match item {
        Item::Fn(ItemFn { attrs, sig, .. })
            if sig.ident == *name || sig.inputs.iter().any(is_it) =>
        {
            quote!(#(#attrs)*)
        }
        _ => item.to_token_stream(),
    };
    has_word(tokens, &name.to_string())
}

/// Lists an [`unused`] function, so that a message about a missing bean can point at it.
pub(super) fn member(function: &ItemFn, taken: &Taken, unused: &[Ident]) -> Option<Member> {
    let name = &function.sig.ident;
    let ReturnType::Type(_, returned) = &function.sig.output else {
        return None;
    };
    let line = quote_spanned!(name.span()=> ::core::line!());
    let is_private = matches!(function.vis, Visibility::Inherited);
    let text = name.unraw().to_string();
    unused.contains(name).then(|| Member {
        guard: taken.guard.clone(),
        code: Code::Plain(quote!(name: #text, returns: ::core::stringify!(#returned), line: #line, is_private: #is_private)),
    })
}
