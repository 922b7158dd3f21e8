//! The hidden attribute that carries a test's settings from one expansion to the next.

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;
use syn::{AttrStyle, Attribute, Meta};

use super::runtime::runtime;
use super::{attributes, meta};
use crate::paths;

pub(super) const NAME: &str = "__scope";

/// An entry that is no attribute: the ones after it are further in, as a case is in its test.
pub(super) const LEVEL: &str = "level";

/// An entry that is no attribute: the type of a parameter that could be the runner under an alias.
pub(super) const BORROWED: &str = "borrowed";

#[derive(Default)]
pub(super) struct Pending {
    /// `name(arguments),` for each attribute so far, with its arguments encoded.
    pub(super) entries: TokenStream,
    /// The fingerprint of the attributes that it last made way for, or 0.
    pub(super) yielded_to: u64,
    /// An enclosing module has settings.
    pub(super) inherits: bool,
    /// It came from a module, to a function that may turn out to be no test.
    pub(super) is_tentative: bool,
    /// The user wrote an empty body.
    pub(super) is_empty: bool,
    /// The body starts the context, once it has its parameters.
    pub(super) begins_in_body: bool,
    /// It has parameters, and none is written as the runner.
    pub(super) takes_only_beans: bool,
    /// An async test is to have its beans on its own runtime.
    pub(super) wants_runtime: bool,
    /// The body has been wrapped for that.
    pub(super) is_on_runtime: bool,
}

impl Pending {
    /// Removes the attribute that an earlier expansion left.
    pub(super) fn take(attrs: &mut Vec<Attribute>) -> Option<Self> {
        let position = attrs.iter().position(|a| attributes::name(a) == NAME)?;
        match attrs.remove(position).meta {
            Meta::List(list) => Self::parse(list.tokens),
            _ => None,
        }
    }

    /// What a test or an inner module starts from.
    pub(super) fn inherited(&self) -> Self {
        Self {
            inherits: true,
            wants_runtime: self.wants_runtime,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, name: &str, arguments: TokenStream) {
        self.wants_runtime |= attributes::asks_for_runtime(name);
        let entry = meta::list(name, meta::encode(arguments), Span::call_site());
        self.entries.extend(entry);
    }

    /// Attributes that another macro has put below this one belong to one of its cases.
    pub(super) fn open_level(&mut self) {
        self.add(LEVEL, TokenStream::new());
    }

    /// Each attribute's name, which has its span, and its arguments.
    pub(super) fn attributes(&self) -> Vec<(Ident, TokenStream)> {
        let tokens: Vec<_> = self.entries.clone().into_iter().collect();
        let entry = |entry: &[TokenTree]| match entry {
            [TokenTree::Ident(name), TokenTree::Group(arguments), ..] => {
                Some((name.clone(), meta::decode(arguments.stream())))
            }
            _ => None,
        };
        tokens.chunks(3).filter_map(entry).collect()
    }

    fn flags(&mut self) -> [&mut bool; 7] {
        [
            &mut self.inherits,
            &mut self.is_tentative,
            &mut self.is_empty,
            &mut self.begins_in_body,
            &mut self.takes_only_beans,
            &mut self.wants_runtime,
            &mut self.is_on_runtime,
        ]
    }

    pub(super) fn parse(arguments: TokenStream) -> Option<Self> {
        let mut tokens = arguments.into_iter();
        let mut number = || {
            let (number, _comma) = (tokens.next()?, tokens.next()?);
            number.to_string().parse::<u64>().ok()
        };
        let (bits, yielded_to) = (number()?, number()?);
        let mut pending = Self {
            entries: tokens.collect(),
            yielded_to,
            ..Self::default()
        };
        for (bit, flag) in pending.flags().into_iter().enumerate() {
            *flag = bits >> bit & 1 == 1;
        }
        Some(pending)
    }

    pub(super) fn into_attribute(self) -> Attribute {
        self.into_attribute_in(&runtime())
    }

    /// `#[serial]` on a module takes a function for a test, and drops its parameters, if the path
    /// of any of its attributes holds "test". This one's does not.
    pub(super) fn into_attribute_for_helper(self) -> Attribute {
        let harness = paths::harness();
        self.into_attribute_in(&quote!(#harness::__private))
    }

    fn into_attribute_in(mut self, module: &TokenStream) -> Attribute {
        let flags = self.flags().into_iter().enumerate();
        let bits = flags.map(|(bit, flag)| u64::from(*flag) << bit).sum();
        let [bits, yielded_to] = [bits, self.yielded_to].map(Literal::u64_unsuffixed);
        let entries = self.entries;
        hidden(
            &quote!(#module::__scope),
            quote!(#bits, #yielded_to, #entries),
        )
    }
}

/// `#[path(arguments)]`, without parsing the arguments.
pub(super) fn hidden(path: &TokenStream, arguments: TokenStream) -> Attribute {
    Attribute {
        pound_token: Default::default(),
        style: AttrStyle::Outer,
        bracket_token: Default::default(),
        meta: Meta::List(syn::MetaList {
            path: syn::parse_quote!(#path),
            delimiter: syn::MacroDelimiter::Paren(Default::default()),
            tokens: arguments,
        }),
    }
}
