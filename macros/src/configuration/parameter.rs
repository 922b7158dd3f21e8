//! A factory's parameters: what each asks for, and how its value is fetched.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Error, FnArg, Pat, PatType, Result, Signature, Type};

use super::Errors;
use super::attribute::{Attributes, Guard, Kind, Ours, Taken, take_misspelt};
use crate::keywords::Keyword;
use crate::paths;
use crate::source::Source;
use crate::syntax::{generated_at, has_word, local};

/// Two lists that agree, each item followed by a comma.
#[derive(Default)]
pub(super) struct Parameters {
    pub(super) descriptions: TokenStream,
    pub(super) arguments: TokenStream,
    pub(super) forms: Vec<Form>,
    /// How many items are certain to be there.
    certain: usize,
    /// When each of the others is there.
    uncertain: Vec<TokenStream>,
    /// Those that the factory declares.
    lifetimes: Vec<Ident>,
}

/// One item of those lists.
pub(super) struct Form {
    pub(super) guard: Guard,
    pub(super) wanted: TokenStream,
    pub(super) span: Span,
    pub(super) is_property: bool,
}

pub(super) fn attributes(signature: &mut Signature) -> impl Iterator<Item = &mut Vec<Attribute>> {
    signature.inputs.iter_mut().map(|input| match input {
        FnArg::Receiver(receiver) => &mut receiver.attrs,
        FnArg::Typed(parameter) => &mut parameter.attrs,
    })
}

impl Parameters {
    pub(super) fn take(
        signature: &mut Signature,
        scope: &mut Attributes,
        errors: &mut Errors,
    ) -> Self {
        let lifetimes = signature.generics.lifetimes();
        let mut parameters = Self {
            lifetimes: lifetimes.map(|it| it.lifetime.ident.clone()).collect(),
            ..Self::default()
        };
        for input in &mut signature.inputs {
            // The compiler rejects `self` in a free function.
            if let FnArg::Typed(parameter) = input {
                let taken = scope.take(&mut parameter.attrs);
                errors.check(take_misspelt(
                    &mut parameter.attrs,
                    &["value", "bind", "qualifier"],
                ));
                errors.check(parameters.add(parameter, &taken));
            }
        }
        parameters
    }

    /// Adds one item for each form that `cfg_attr` can give the parameter.
    fn add(&mut self, parameter: &PatType, taken: &Taken) -> Result<()> {
        taken.at_most_one(Kind::Parameter)?;
        let mut otherwise = taken.guard.clone();
        for source in &taken.ours {
            self.add_form(parameter, Some(source), &taken.guard.and(&source.guard))?;
            otherwise = otherwise.and(&source.guard.not());
        }
        match taken.ours.iter().any(|it| it.guard.is_always()) {
            true => Ok(()),
            false => self.add_form(parameter, None, &otherwise),
        }
    }

    fn add_form(
        &mut self,
        parameter: &PatType,
        source: Option<&Ours>,
        guard: &Guard,
    ) -> Result<()> {
        let (source, text) = match source {
            Some(ours) => {
                let source =
                    Source::named(ours.attribute.word()).ok_or_else(|| ours.misplaced())?;
                (Some(source), Some(ours.text(source.example())?))
            }
            None => (None, None),
        };
        let is_property = source.is_some_and(Source::is_property);
        check_type(&parameter.ty, is_property)?;

        let (span, core) = paths::core_at(generated_at(parameter.ty.span()));
        let wanted = self.without_lifetimes(parameter.ty.to_token_stream());
        let constructor = Ident::new(source.map_or("plain", Source::word), span);
        let fetch = Ident::new(if is_property { "property" } else { "take" }, span);
        let (name, arguments) = (name(&parameter.pat), local("arguments"));
        self.descriptions.extend(quote_spanned! {span=>
            #guard #core::__private::bean::#constructor::<#wanted>(#name, #text),
        });
        let (certain, uncertain) = (self.certain, &self.uncertain);
        self.arguments.extend(quote_spanned! {span=>
            #guard #core::__private::bean::#fetch::<#wanted>(#arguments, #certain #(+ #uncertain)*),
        });
        self.forms.push(Form {
            guard: guard.clone(),
            wanted,
            span,
            is_property,
        });
        if guard.is_always() {
            self.certain += 1;
        } else {
            let holds = guard.holds();
            self.uncertain
                .push(quote!((#holds as ::core::primitive::usize)));
        }
        Ok(())
    }

    /// The factory's own lifetimes have no name outside it, so they become `'_`.
    fn without_lifetimes(&self, tokens: TokenStream) -> TokenStream {
        let mut is_lifetime = false;
        let replace = |token| {
            let token = match token {
                TokenTree::Ident(it) if is_lifetime && self.lifetimes.contains(&it) => {
                    Ident::new("_", it.span()).into()
                }
                TokenTree::Group(it) => {
                    let mut group = Group::new(it.delimiter(), self.without_lifetimes(it.stream()));
                    group.set_span(it.span());
                    group.into()
                }
                other => other,
            };
            is_lifetime = matches!(&token, TokenTree::Punct(it) if it.as_char() == '\'');
            token
        };
        tokens.into_iter().map(replace).collect()
    }
}

/// An underscore only says that the value is unused, so `_clock` is named like the bean `clock`.
fn name(pattern: &Pat) -> String {
    match pattern {
        Pat::Ident(it) => it.ident.unraw().to_string().trim_start_matches('_').into(),
        _ => String::new(),
    }
}

/// Catches the types for which the compiler's own error would mislead.
fn check_type(wanted: &Type, is_property: bool) -> Result<()> {
    let message = match wanted {
        Type::Group(group) => return check_type(&group.elem, is_property),
        Type::Reference(_) if is_property => {
            "a property is passed by value; write an owned type, such as `String`"
        }
        Type::Reference(it) if it.lifetime.as_ref().is_some_and(|it| it.ident == "static") => {
            "a bean is only lent for the call; write `Arc<T>` to keep it"
        }
        _ if has_word(wanted.to_token_stream(), "impl") => {
            "a factory cannot be generic; write `&dyn Trait` or `Arc<dyn Trait>`"
        }
        _ => return Ok(()),
    };
    Err(Error::new_spanned(wanted, message))
}
