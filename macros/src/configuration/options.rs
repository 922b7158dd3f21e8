//! What `#[bean(…)]` and `#[dynamic_property(…)]` say about their factory.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Expr, ItemFn, Lit, Result, ReturnType, Signature, Type};

use super::arguments::{Options, list, text};
use super::attribute::{BeanAttribute, Ours};
use super::hosted;
use super::parameter::Parameters;
use crate::keywords::{Keyword, keywords};
use crate::paths;
use crate::syntax::{generated_at, literal, local_at, upper_camel_case};

const FORMS: &[&str] = &[
    r#"name = "…""#,
    "primary",
    "fallback",
    "lazy",
    "shared",
    "hosted",
    "task",
    "provides(dyn Trait)",
    "destroy = function",
];

keywords! {
    enum BeanOption {
        Name = "name",
        Primary = "primary",
        Fallback = "fallback",
        Lazy = "lazy",
        Shared = "shared",
        Hosted = "hosted",
        Task = "task",
        Provides = "provides",
        Destroy = "destroy",
    }
}

/// The options, as code.
pub(super) struct BeanOptions {
    pub(super) name: TokenStream,
    /// Calls that need to know the bean's type.
    pub(super) typed: TokenStream,
    pub(super) untyped: TokenStream,
    pub(super) is_task: bool,
}

impl BeanOptions {
    pub(super) fn read(ours: &Ours, item: &ItemFn, parameters: &Parameters) -> Result<Self> {
        let function = item.sig.ident.unraw().to_string();
        let mut this = Self {
            name: function.to_token_stream(),
            typed: TokenStream::new(),
            untyped: TokenStream::new(),
            is_task: false,
        };
        if ours.attribute == BeanAttribute::DynamicProperty {
            let key = not_blank(ours.text(r#""db.url""#)?)?;
            this.typed = quote_spanned!(returned_at(&item.sig)=> .dynamic_property(#key));
            return Ok(this);
        }

        let (mut options, mut given) = (Options::new(FORMS), Vec::new());
        ours.each_argument(|input| {
            let word = options.next(input)?;
            let option = BeanOption::named(&word.to_string()).expect("each form is an option");
            given.push((option, word.span()));
            match option {
                BeanOption::Name => this.name = not_blank(text(input.parse()?)?)?.to_token_stream(),
                BeanOption::Provides => this.typed.extend(list(&word, input)?.iter().map(provides)),
                BeanOption::Destroy => this.typed.extend(destroy(&input.parse()?)?),
                BeanOption::Task => this.is_task = true,
                BeanOption::Hosted => {}
                _ => this.untyped.extend(quote!(.#word())),
            }
            Ok(())
        })?;
        check_together(&given, &item.sig)?;

        if let Some(&(hosted, span)) = given.iter().find(|it| it.0 == BeanOption::Hosted) {
            let word = Ident::new(hosted.word(), span);
            this.untyped.extend(hosted::call(&word, item, parameters)?);
        }
        let alias = lower_camel_case(&function);
        if alias != function && !given.iter().any(|it| it.0 == BeanOption::Name) {
            this.untyped.extend(quote!(.__alias(#alias)));
        }
        Ok(this)
    }
}

/// Refuses options that contradict each other, or the function.
fn check_together(given: &[(BeanOption, Span)], signature: &Signature) -> Result<()> {
    let is_sharing = |it: &&(_, _)| matches!(it.0, BeanOption::Shared | BeanOption::Hosted);
    if let Some(&(_, span)) = given.iter().filter(is_sharing).nth(1) {
        let message = "`shared` and `hosted` exclude each other; keep one";
        return Err(Error::new(span, message));
    }
    let Some(&(_, task)) = given.iter().find(|it| it.0 == BeanOption::Task) else {
        return Ok(());
    };
    if signature.asyncness.is_none() {
        let message = "a task runs beside the other beans, so it is an `async fn`; \
                       for work that blocks, await `tokio::task::spawn_blocking` in it";
        return Err(Error::new(task, message));
    }
    for &(option, span) in given {
        let reason = match option {
            BeanOption::Name | BeanOption::Task => continue,
            BeanOption::Shared | BeanOption::Hosted => "it starts and ends with its own context",
            BeanOption::Lazy => "nothing could ask for it, so it would never start",
            BeanOption::Destroy => "take a `Shutdown`, and clean up once it is requested",
            BeanOption::Primary | BeanOption::Fallback | BeanOption::Provides => {
                "nothing can inject it"
            }
        };
        let message = format!("`{}` makes no sense on a task: {reason}", option.word());
        return Err(Error::new(span, message));
    }
    Ok(())
}

fn not_blank(value: Expr) -> Result<Expr> {
    match literal(&value) {
        Some(Lit::Str(it)) if it.value().trim().is_empty() => {
            Err(Error::new(it.span(), "this name cannot be empty"))
        }
        _ => Ok(value),
    }
}

fn provides(provided: &Type) -> TokenStream {
    let span = generated_at(provided.span());
    let bean = local_at("bean", span);
    quote_spanned!(span=> .provides::<#provided>(|#bean| #bean))
}

/// A closure goes to a method with one plain bound, from which its parameter is inferred.
fn destroy(hook: &Expr) -> Result<TokenStream> {
    let (span, core) = paths::core_at(generated_at(hook.span()));
    let method = match hook {
        Expr::Closure(it) if it.asyncness.is_none() => "destroy_with",
        Expr::Closure(_) if cfg!(feature = "tokio") => "destroy_with_async",
        _ if literal(hook).is_some() => {
            let message = "write the function's name without quotes: `destroy = close`";
            return Err(Error::new_spanned(hook, message));
        }
        _ => {
            let (bean, function) = (local_at("bean", span), local_at("function", span));
            return Ok(quote_spanned! {span=>
                .destroy(|#bean| {
                    let #function = #hook;
                    #core::__private::bean::called(#function(#bean))
                })
            });
        }
    };
    let method = Ident::new(method, span);
    Ok(quote!(.#method(#hook)))
}

/// Leading underscores stay.
fn lower_camel_case(name: &str) -> String {
    let first_word = name.len() - name.trim_start_matches('_').len();
    match name[first_word..].find('_') {
        Some(length) => {
            let (first, others) = name.split_at(first_word + length);
            format!("{first}{}", upper_camel_case(others))
        }
        None => name.to_owned(),
    }
}

pub(super) fn returned_at(signature: &Signature) -> Span {
    generated_at(match &signature.output {
        ReturnType::Type(_, returned) => returned.span(),
        ReturnType::Default => signature.ident.span(),
    })
}
