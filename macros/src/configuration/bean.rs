//! A function marked `#[bean]` or `#[dynamic_property]`.

use std::mem;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Expr, ItemFn, Lit, Result, ReturnType, Safety, Signature, Type, parse_quote};

use super::arguments::{Options, list, text};
use super::attribute::{Attributes, Kind, Ours, Taken, take_misspelt};
use super::member::Member;
use super::parameter::{self, Parameters};
use super::{Errors, annotation, generated_at, hosted, local};
use crate::syntax::literal;
use crate::{misplaced, paths};

const OPTIONS: &[&str] = &[
    r#"name = "…""#,
    "primary",
    "fallback",
    "lazy",
    "shared",
    "hosted",
    "provides(dyn Trait)",
    "destroy = function",
];

/// What `function` declares: nothing, one member, or one for each `cfg_attr` that makes it one.
pub(super) fn members(
    function: &mut ItemFn,
    scope: &mut Attributes,
    all_errors: &mut Errors,
) -> Vec<Member> {
    let taken = scope.take(&mut function.attrs);
    if !taken.has(Kind::Factory) {
        all_errors.check(plain_function(function, &taken, scope));
        return Vec::new();
    }
    let errors = &mut Errors::default();
    errors.check(taken.at_most_one(Kind::Factory));
    errors.check(check_signature(&function.sig));
    errors.check(stray_options(function));
    errors.check(misplaced::refuse_on_factory(&mut function.attrs));
    let parameters = Parameters::take(&mut function.sig, scope, errors);
    if !function.sig.inputs.is_empty() {
        // What can be injected decides how a parameter is passed.
        function.attrs.push(parse_quote! {
            #[allow(clippy::needless_pass_by_value, clippy::trivially_copy_pass_by_ref)]
        });
    }

    let is_bean = taken.ours.iter().any(|it| it.name == "bean");
    let (mut settings, mut annotations) = (Vec::new(), TokenStream::new());
    for attribute in &taken.ours {
        match attribute.kind {
            Kind::Factory => {
                let read = errors.check(Settings::read(attribute, function, &parameters));
                settings.extend(read.map(|it| (taken.guard.and(&attribute.guard), it)));
            }
            Kind::Annotation => {
                let statements = annotation::statements(attribute, &local("bean"), is_bean);
                annotations.extend(errors.check(statements));
            }
            _ => errors.push(attribute.misplaced()),
        }
    }
    // A bean with a mistake is left out, or the compiler would report its consequences too.
    if !errors.0.is_empty() || function.sig.receiver().is_some() {
        all_errors.include(errors, &taken.guard);
        return Vec::new();
    }
    let member = |(guard, settings)| Member {
        guard,
        is_bean: true,
        function: definition(&function.sig, &parameters, &settings, &annotations),
    };
    settings.into_iter().map(member).collect()
}

/// A helper function has no use for our attributes.
fn plain_function(function: &mut ItemFn, taken: &Taken, scope: &mut Attributes) -> Result<()> {
    let spelling = take_misspelt(&mut function.attrs, &["bean", "dynamic_property"]);
    // Another attribute may make it a test, whose parameters are not ours to read.
    let may_be_test = function.attrs.iter().any(|it| !it.path().is_ident("doc"));
    if spelling.is_ok() && taken.ours.is_empty() && may_be_test {
        return Ok(());
    }
    let inner = parameter::attributes(&mut function.sig).flat_map(|it| scope.take(it).ours);
    let inner: Vec<_> = inner.collect();
    spelling?;
    match taken.ours.first().or(inner.first()) {
        None => Ok(()),
        Some(first) if matches!(first.kind, Kind::Annotation | Kind::Parameter) => {
            let (attribute, name) = (&first.name, &function.sig.ident);
            Err(first.error(format!(
                "`#[{attribute}]` has no effect, since `{name}` is not a bean; \
                 write `#[bean]` above the function"
            )))
        }
        Some(first) => Err(first.misplaced()),
    }
}

/// Spring has annotations for what are options here.
fn stray_options(function: &mut ItemFn) -> Result<()> {
    let flags = ["primary", "fallback", "lazy"];
    let is_stray = |it: &mut syn::Attribute| flags.iter().any(|flag| it.path().is_ident(flag));
    let strays: Vec<_> = function.attrs.extract_if(.., is_stray).collect();
    strays.first().map_or(Ok(()), |stray| {
        let flag = stray.path().to_token_stream();
        let message = format!("`{flag}` is an option, not an attribute; write `#[bean({flag})]`");
        Err(Error::new_spanned(flag, message))
    })
}

fn check_signature(signature: &Signature) -> Result<()> {
    let fail = |tokens: &dyn ToTokens, message: &str| Err(Error::new_spanned(tokens, message));
    if signature.generics.lifetimes().count() < signature.generics.params.len() {
        let message = "a factory cannot be generic; write one function for each type";
        return fail(&signature.generics, message);
    }
    if let Safety::Unsafe(keyword) = &signature.safety {
        let message = "a factory cannot be `unsafe`; put an `unsafe` block inside it";
        return fail(keyword, message);
    }
    if let (Some(keyword), false) = (&signature.asyncness, cfg!(feature = "tokio")) {
        let package = paths::core().package;
        let message = format!(
            "an async factory needs {package}'s `tokio` feature; \
             add `features = [\"tokio\"]` to {package} in Cargo.toml"
        );
        return fail(keyword, &message);
    }
    match &signature.output {
        ReturnType::Default => fail(
            &signature.ident,
            "a factory returns what it makes; write `-> Type`",
        ),
        ReturnType::Type(_, returned) => match &**returned {
            Type::Reference(it) if it.lifetime.as_ref().is_none_or(|it| it.ident != "static") => {
                fail(
                    returned,
                    "a bean cannot borrow from another; return an owned value or an `Arc`",
                )
            }
            _ => Ok(()),
        },
    }
}

/// What the attribute that declares a factory says.
struct Settings {
    name: TokenStream,
    /// Calls that need to know the bean's type.
    typed: TokenStream,
    untyped: TokenStream,
}

impl Settings {
    fn read(attribute: &Ours, item: &ItemFn, parameters: &Parameters) -> Result<Self> {
        let signature = &item.sig;
        let function = signature.ident.unraw().to_string();
        let (mut typed, mut untyped) = (TokenStream::new(), TokenStream::new());
        let mut name = None;
        if attribute.name == "dynamic_property" {
            let key = not_blank(attribute.text(r#""db.url""#)?)?;
            typed = quote_spanned!(returned_at(signature)=> .dynamic_property(#key));
        } else {
            let mut options = Options::new(OPTIONS);
            let mut is_shared = false;
            attribute.each_argument(|input| {
                let option = options.next(input)?;
                if (option == "shared" || option == "hosted") && mem::replace(&mut is_shared, true)
                {
                    let message = "`shared` and `hosted` exclude each other; keep one";
                    return Err(Error::new(option.span(), message));
                }
                if option == "name" {
                    name = Some(not_blank(text(input.parse()?)?)?.into_token_stream());
                } else if option == "provides" {
                    typed.extend(list(&option, input)?.iter().map(provides));
                } else if option == "destroy" {
                    typed.extend(destroy(&input.parse()?)?);
                } else if option == "hosted" {
                    untyped.extend(hosted::call(&option, item, parameters)?);
                } else {
                    untyped.extend(quote!(.#option()));
                }
                Ok(())
            })?;
            let alias = lower_camel_case(&function);
            if name.is_none() && alias != function {
                untyped.extend(quote!(.__alias(#alias)));
            }
        }
        let name = name.unwrap_or_else(|| function.to_token_stream());
        Ok(Self {
            name,
            typed,
            untyped,
        })
    }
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
    let bean = Ident::new("bean", span);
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
            let (bean, function) = (Ident::new("bean", span), Ident::new("function", span));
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

fn lower_camel_case(name: &str) -> String {
    let words = name.trim_start_matches('_');
    let mut camel = name[..name.len() - words.len()].to_owned();
    for (index, word) in words.split('_').enumerate() {
        let mut letters = word.chars();
        if index > 0 {
            camel.extend(letters.next().into_iter().flat_map(char::to_uppercase));
        }
        camel.extend(letters);
    }
    camel
}

fn returned_at(signature: &Signature) -> proc_macro2::Span {
    generated_at(match &signature.output {
        ReturnType::Type(_, returned) => returned.span(),
        ReturnType::Default => signature.ident.span(),
    })
}

/// The signature and the body of a function that returns the definition.
fn definition(
    signature: &Signature,
    parameters: &Parameters,
    settings: &Settings,
    annotations: &TokenStream,
) -> TokenStream {
    let Settings {
        name,
        typed,
        untyped,
    } = settings;
    let (descriptions, values) = (&parameters.descriptions, &parameters.arguments);
    let function = &signature.ident;
    let (span, core) = paths::core_at(returned_at(signature));
    let (bean, probe) = (local("bean"), Ident::new("probe", span));
    let arguments = local(if values.is_empty() { "_" } else { "arguments" });
    // With the user's own span, this is the line of the function's name.
    let location = quote_spanned!(function.span()=> ::core::panic::Location::caller());
    let private = quote_spanned!(span=> #core::__private::bean);
    let about = quote_spanned!(span=> #name, const { &[#descriptions] }, #location);
    let shape = quote_spanned!(span=> |#probe| #probe.shape());
    let declared = quote_spanned! {span=>
        const { &#private::declared(|#arguments| #function(#values), #shape) }
    };
    let definition = if signature.asyncness.is_some() {
        let factory = quote_spanned!(span=> async |#arguments| #function(#values).await);
        quote_spanned!(span=> #private::define_async(#about, #factory, #shape) #typed .definition)
    } else if typed.is_empty() {
        quote_spanned!(span=> #private::define(#about, #declared))
    } else {
        quote_spanned!(span=> #private::define_typed(#about, #declared) #typed .definition)
    };
    quote_spanned! {span=>
        () -> #core::BeanDefinition {
            let #bean = #definition #untyped;
            #annotations
            #bean
        }
    }
}
