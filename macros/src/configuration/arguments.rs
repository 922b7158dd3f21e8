//! Reads what stands between an attribute's parentheses.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Expr, Lit, Meta, Result, Token, parenthesized, token};

use super::attribute::{BeanAttribute, Ours, split_at_commas};
use crate::syntax::literal;

impl Ours {
    pub(super) fn is_bare(&self) -> bool {
        match &self.meta {
            Meta::Path(_) => true,
            Meta::List(list) => list.tokens.is_empty(),
            Meta::NameValue(_) => false,
        }
    }

    /// Whether the option `task` is among its arguments, whatever is wrong with the others.
    pub(super) fn says_task(&self) -> bool {
        let Meta::List(list) = &self.meta else {
            return false;
        };
        let is_task = |option: &TokenStream| option.to_string() == "task";
        self.attribute == BeanAttribute::Bean && split_at_commas(&list.tokens).iter().any(is_task)
    }

    /// Calls `argument` at the start of each argument.
    pub(super) fn each_argument(
        &self,
        argument: impl FnMut(ParseStream<'_>) -> Result<()>,
    ) -> Result<()> {
        match &self.meta {
            Meta::Path(_) => Ok(()),
            Meta::List(list) => {
                list.parse_args_with(|input: ParseStream<'_>| each(input, argument))
            }
            Meta::NameValue(pair) => {
                let (name, value) = (&self.name, pair.value.to_token_stream());
                let option = match self.attribute {
                    BeanAttribute::Bean => "name = ",
                    _ => "",
                };
                Err(self.error(format!("write `#[{name}({option}{value})]`")))
            }
        }
    }

    /// One or more values, as in `example`.
    pub(super) fn values(&self, example: &str) -> Result<Vec<Expr>> {
        let mut values = Vec::new();
        self.each_argument(|input| {
            if starts_pair(input) {
                return Err(input.error(self.usage("takes no options", example)));
            }
            values.push(input.parse()?);
            Ok(())
        })?;
        match values.is_empty() {
            true => Err(self.error(self.usage("needs an argument", example))),
            false => Ok(values),
        }
    }

    /// One or more texts, as in `example`.
    pub(super) fn texts(&self, example: &str) -> Result<Vec<Expr>> {
        self.values(example)?.into_iter().map(text).collect()
    }

    /// Exactly one text, as in `example`.
    pub(super) fn text(&self, example: &str) -> Result<Expr> {
        let mut texts = self.texts(example)?;
        match texts.get(1) {
            Some(extra) => Err(Error::new_spanned(
                extra,
                self.usage("takes one argument", example),
            )),
            None => Ok(texts.remove(0)),
        }
    }

    pub(super) fn usage(&self, rule: &str, example: &str) -> String {
        let name = &self.name;
        format!("`#[{name}]` {rule}; write `#[{name}({example})]`")
    }
}

fn each(
    input: ParseStream<'_>,
    mut argument: impl FnMut(ParseStream<'_>) -> Result<()>,
) -> Result<()> {
    while !input.is_empty() {
        argument(input)?;
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(())
}

/// Whether `name = …` comes next.
pub(super) fn starts_pair(input: ParseStream<'_>) -> bool {
    input.peek(Ident::peek_any) && input.peek2(Token![=]) && !input.peek2(Token![==])
}

/// Rejects a literal that is not a string. The compiler checks other expressions.
pub(super) fn text(value: Expr) -> Result<Expr> {
    match literal(&value) {
        None | Some(Lit::Str(_)) => Ok(value),
        Some(other) => Err(Error::new(other.span(), "expected text in double quotes")),
    }
}

/// The options of one attribute. Each is given as it is written, such as `name = "…"`.
pub(super) struct Options {
    forms: &'static [&'static str],
    seen: Vec<&'static str>,
}

impl Options {
    pub(super) fn new(forms: &'static [&'static str]) -> Self {
        let seen = Vec::new();
        Self { forms, seen }
    }

    /// Reads the name of an option and any `=` after it, and checks that it has its proper form.
    pub(super) fn next(&mut self, input: ParseStream<'_>) -> Result<Ident> {
        let Ok(name) = input.fork().call(Ident::parse_any) else {
            return Err(input.error(format!("expected an option: {}", self.listed())));
        };
        input.call(Ident::parse_any)?;
        let Some(&form) = self.forms.iter().find(|form| name == name_in(form)) else {
            return Err(self.unknown(&name));
        };
        let is_list = form.ends_with(')');
        if self.seen.contains(&form) && !is_list {
            return Err(Error::new(name.span(), format!("`{name}` is given twice")));
        }
        self.seen.push(form);
        let at_end = || input.is_empty() || input.peek(Token![,]);
        let has_its_form = match () {
            () if is_list => input.peek(token::Paren),
            () if form.contains('=') => input.parse::<Token![=]>().is_ok() && !at_end(),
            () if at_end() => true,
            () => {
                let message = format!("`{name}` takes no value; write it alone, or leave it out");
                return Err(Error::new(name.span(), message));
            }
        };
        match has_its_form {
            true => Ok(name),
            false => Err(Error::new(name.span(), format!("write `{form}`"))),
        }
    }

    fn unknown(&self, name: &Ident) -> Error {
        let written = name.to_string();
        let scored = self.forms.iter();
        let scored = scored.map(|form| (strsim::jaro_winkler(&written, name_in(form)), form));
        let hint = match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((score, form)) if score > 0.8 => format!("did you mean `{form}`?"),
            _ => format!("write {}", self.listed()),
        };
        Error::new(name.span(), format!("unknown option `{name}`; {hint}"))
    }

    fn listed(&self) -> String {
        let forms: Vec<_> = self.forms.iter().map(|form| format!("`{form}`")).collect();
        match forms.split_last() {
            Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
            _ => forms.concat(),
        }
    }
}

fn name_in(form: &str) -> &str {
    form.split([' ', '(']).next().unwrap_or(form)
}

/// The `(a, b)` after the option `name`.
pub(super) fn list<T: Parse>(name: &Ident, input: ParseStream<'_>) -> Result<Vec<T>> {
    let content;
    parenthesized!(content in input);
    let values = content.parse_terminated(T::parse, Token![,])?;
    if values.is_empty() {
        let message = format!("`{name}()` is empty; fill it in, or leave it out");
        return Err(Error::new(name.span(), message));
    }
    Ok(values.into_iter().collect())
}
