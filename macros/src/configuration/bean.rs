//! A function marked `#[bean]` or `#[dynamic_property]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};
use syn::{Error, ItemFn, Result, ReturnType, Safety, Signature, Type, parse_quote};

use super::attribute::{Attributes, BeanAttribute, Kind, Ours, Taken};
use super::member::{Code, Member};
use super::options::{BeanOptions, returned_at};
use super::parameter::Parameters;
use super::{Errors, annotation};
use crate::syntax::{local, local_at};
use crate::{paths, test_attribute};

/// What `function` declares: one member, or one for each `cfg_attr` that makes it a factory.
pub(super) fn members(
    function: &mut ItemFn,
    taken: &Taken,
    scope: &mut Attributes,
    all_errors: &mut Errors,
) -> Vec<Member> {
    let errors = &mut Errors::default();
    errors.check(taken.at_most_one(Kind::Factory));
    let is_task = taken.ours.iter().any(Ours::says_task);
    errors.check(check_signature(&function.sig, is_task));
    errors.check(stray_options(function));
    errors.check(test_attribute::refuse_on_factory(&mut function.attrs));
    let parameters = Parameters::take(&mut function.sig, scope, errors);
    if !function.sig.inputs.is_empty() {
        // What can be injected decides how a parameter is passed.
        function.attrs.push(parse_quote! {
            #[allow(clippy::needless_pass_by_value, clippy::trivially_copy_pass_by_ref)]
        });
    }

    let is_bean = taken
        .ours
        .iter()
        .any(|it| it.attribute == BeanAttribute::Bean);
    let (mut options, mut annotations) = (Vec::new(), TokenStream::new());
    for attribute in &taken.ours {
        match attribute.kind() {
            Kind::Factory => {
                let read = errors.check(BeanOptions::read(attribute, function, &parameters));
                options.extend(read.map(|it| (taken.guard.and(&attribute.guard), it)));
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
    let member = |(guard, options)| Member {
        guard,
        code: Code::Bean(definition(
            &function.sig,
            &parameters,
            &options,
            &annotations,
        )),
    };
    options.into_iter().map(member).collect()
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

fn check_signature(signature: &Signature, is_task: bool) -> Result<()> {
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
        let what = if is_task {
            "a task"
        } else {
            "an async factory"
        };
        let message = format!(
            "{what} needs {package}'s `tokio` feature; \
             add `features = [\"tokio\"]` to {package} in Cargo.toml"
        );
        return fail(keyword, &message);
    }
    match &signature.output {
        _ if is_task => Ok(()),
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

/// The signature and the body of a function that returns the definition.
fn definition(
    signature: &Signature,
    parameters: &Parameters,
    options: &BeanOptions,
    annotations: &TokenStream,
) -> TokenStream {
    let BeanOptions {
        name,
        typed,
        untyped,
        is_task,
    } = options;
    let (descriptions, values) = (&parameters.descriptions, &parameters.arguments);
    let function = &signature.ident;
    let (span, core) = paths::core_at(returned_at(signature));
    let (bean, probe) = (local("bean"), local_at("probe", span));
    let arguments = local("arguments");
    // With the user's own span, this is the line of the function's name.
    let location = quote_spanned!(function.span()=> ::core::panic::Location::caller());
    let private = quote_spanned!(span=> #core::__private::bean);
    let about = quote_spanned!(span=> #name, const { &[#descriptions] }, #location);
    let shape = quote_spanned!(span=> |#probe| #probe.shape());
    let declared = quote_spanned! {span=>
        const { &#private::declared(|#arguments| #function(#values), #shape) }
    };
    let definition = if *is_task {
        let work = quote_spanned!(span=> |#arguments| #private::task(#function(#values)));
        quote_spanned!(span=> #private::define_task(#about, #work))
    } else if signature.asyncness.is_some() {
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
