//! The hidden attribute that carries a test's settings from one expansion to the next.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, LitBool, LitStr, bracketed, parse_quote};

use super::{attributes, runtime, settings};

pub(super) const NAME: &str = "__scope";

pub(super) struct Pending {
    /// `Setting` expressions, each followed by a comma.
    pub(super) settings: TokenStream,
    /// The attributes that it last made way for. Any that are still there are not macros.
    pub(super) awaited: String,
    /// It came from a module, to a function that only a `cfg_attr` could make a test.
    pub(super) tentative: bool,
}

impl Pending {
    pub(super) fn new(settings: TokenStream) -> Self {
        Self {
            settings,
            awaited: String::new(),
            tentative: false,
        }
    }

    /// Removes the attribute that an earlier expansion left, or else starts one.
    pub(super) fn take(attrs: &mut Vec<Attribute>) -> Self {
        let position = attrs.iter().position(|a| attributes::name(a) == NAME);
        let earlier = position.and_then(|position| attrs.remove(position).parse_args().ok());
        earlier.unwrap_or_else(|| Self::new(settings::package()))
    }

    pub(super) fn with(mut self, settings: TokenStream) -> Self {
        self.settings.extend(settings);
        self
    }

    pub(super) fn into_attribute(self) -> Attribute {
        let Self {
            settings,
            awaited,
            tentative,
        } = self;
        let runtime = runtime();
        let arguments = quote!([#settings] #awaited #tentative);
        parse_quote!(#[#runtime::__scope(#arguments)])
    }
}

impl Parse for Pending {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let settings;
        bracketed!(settings in input);
        Ok(Self {
            settings: settings.parse()?,
            awaited: input.parse::<LitStr>()?.value(),
            tentative: input.parse::<LitBool>()?.value,
        })
    }
}
