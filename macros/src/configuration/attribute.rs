//! Finds our attributes among an item's, also inside `cfg_attr`, and takes them out.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Error, Item, Meta, Path, parse_quote};

use crate::keywords::{Keyword, keywords};
use crate::paths;

keywords! {
    /// The attributes of configurations and beans.
    pub(crate) enum BeanAttribute {
        Annotate = "annotate",
        Bean = "bean",
        Bind = "bind",
        Conditional = "conditional",
        Configuration = "configuration",
        DynamicProperty = "dynamic_property",
        OnBean = "conditional_on_bean",
        OnFeature = "conditional_on_feature",
        OnLibrary = "conditional_on_library",
        OnMissingBean = "conditional_on_missing_bean",
        OnMissingLibrary = "conditional_on_missing_library",
        OnProperty = "conditional_on_property",
        OnResource = "conditional_on_resource",
        OnSingleCandidate = "conditional_on_single_candidate",
        Profile = "profile",
        PropertySource = "property_source",
        Qualifier = "qualifier",
        Value = "value",
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Configuration,
    /// Makes a function a bean or a dynamic property.
    Factory,
    PropertySource,
    /// Says where a parameter's value comes from.
    Parameter,
    /// Short for `#[annotate(…)]`.
    Annotation,
}

impl BeanAttribute {
    pub(super) fn kind(self) -> Kind {
        match self {
            Self::Configuration => Kind::Configuration,
            Self::Bean | Self::DynamicProperty => Kind::Factory,
            Self::PropertySource => Kind::PropertySource,
            Self::Value | Self::Bind | Self::Qualifier => Kind::Parameter,
            _ => Kind::Annotation,
        }
    }

    /// Knows `bean` and `beanbed::bean`, but leaves `other::bean` to its own crate.
    pub(super) fn of(path: &Path) -> Option<Self> {
        let segments = &path.segments;
        let is_ours = || segments.len() == 1 || segments.iter().any(|it| paths::is_ours(&it.ident));
        Self::named(&segments.last()?.ident.to_string()).filter(|_| is_ours())
    }

    pub(super) fn misplaced(self, span: Span) -> Error {
        let place = match self.kind() {
            Kind::Configuration => "an inline module: `#[configuration] mod app { … }`",
            Kind::Factory => "a function written directly inside a `#[configuration]` module",
            Kind::PropertySource => {
                "a `#[configuration]` module; on a test, write `#[test_property_source]`"
            }
            Kind::Parameter => "a parameter of a `#[bean]` function or of a test",
            Kind::Annotation => "a `#[configuration]` module or a `#[bean]` function inside one",
        };
        let instead = match self {
            Self::Qualifier => "; to name a bean, write `#[bean(name = \"…\")]`",
            Self::Profile => "; on a test, write `#[active_profiles]`",
            _ => "",
        };
        let message = format!(
            "misplaced `#[{}]`: it goes on {place}{instead}",
            self.word()
        );
        Error::new(span, message)
    }
}

/// The `cfg` predicates that must all hold. It prints as an attribute.
#[derive(Clone, Default)]
pub(super) struct Guard(Vec<TokenStream>);

impl Guard {
    pub(super) fn is_always(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        Self([&self.0[..], &other.0].concat())
    }

    /// An expression of type `bool`.
    pub(super) fn holds(&self) -> TokenStream {
        let predicates = &self.0;
        quote!(::core::cfg!(all(#(#predicates),*)))
    }

    pub(super) fn not(&self) -> Self {
        let predicates = &self.0;
        Self(vec![quote!(not(all(#(#predicates),*)))])
    }
}

impl ToTokens for Guard {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for predicate in &self.0 {
            tokens.extend(quote!(#[cfg(#predicate)]));
        }
    }
}

/// One of our attributes.
pub(super) struct Ours {
    pub(super) attribute: BeanAttribute,
    pub(super) name: Ident,
    pub(super) meta: Meta,
    /// From the `cfg_attr`s around it.
    pub(super) guard: Guard,
}

impl Ours {
    pub(super) fn misplaced(&self) -> Error {
        self.attribute.misplaced(self.name.span())
    }

    pub(super) fn kind(&self) -> Kind {
        self.attribute.kind()
    }

    pub(super) fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.name.span(), message)
    }
}

/// What one item's attributes say.
#[derive(Default)]
pub(super) struct Taken {
    pub(super) ours: Vec<Ours>,
    /// When the item exists.
    pub(super) guard: Guard,
}

/// Takes attributes out of the items of one scope, and remembers their names.
#[derive(Default)]
pub(super) struct Attributes {
    imported: Vec<BeanAttribute>,
}

impl Attributes {
    pub(super) fn take(&mut self, attributes: &mut Vec<Attribute>) -> Taken {
        let mut taken = Taken::default();
        attributes.retain_mut(|it| taken.sift(&mut it.meta, &Guard::default()));
        for it in &taken.ours {
            if it.meta.path().get_ident().is_some() && !self.imported.contains(&it.attribute) {
                self.imported.push(it.attribute);
            }
        }
        taken
    }

    /// The compiler never sees the attributes that were taken, and would call their imports
    /// unused. This uses each name: the scope's own import if there is one, or else the prelude's.
    pub(super) fn use_imports(&self) -> TokenStream {
        if self.imported.is_empty() {
            return TokenStream::new();
        }
        let names = self.imported.iter();
        let names = names.map(|name| Ident::new(name.word(), Span::call_site()));
        let core = paths::core();
        quote! {
            const _: () = {
                use #core::prelude::*;
                {
                    use self::*;
                    use { #(#names as _),* };
                }
            };
        }
    }
}

impl Taken {
    /// Looks at attributes without changing them.
    pub(super) fn peek(attributes: &[Attribute]) -> Self {
        Attributes::default().take(&mut attributes.to_vec())
    }

    pub(super) fn has(&self, kind: Kind) -> bool {
        self.ours.iter().any(|it| it.kind() == kind)
    }

    /// An error if an attribute of this kind is there twice, and no `cfg_attr` chooses.
    pub(super) fn at_most_one(&self, kind: Kind) -> syn::Result<()> {
        let certain = |it: &&Ours| it.kind() == kind && it.guard.is_always();
        let mut found = self.ours.iter().filter(certain);
        let (Some(first), Some(second)) = (found.next(), found.next()) else {
            return Ok(());
        };
        let (one, other) = (&first.name, &second.name);
        Err(second.error(match one == other {
            true => format!("`#[{one}]` is given twice; write it once"),
            false => format!("`#[{one}]` and `#[{other}]` exclude each other; keep one"),
        }))
    }

    /// Takes what is ours out of `meta`, and says whether anything is left.
    fn sift(&mut self, meta: &mut Meta, guard: &Guard) -> bool {
        if let Some(attribute) = BeanAttribute::of(meta.path())
            && let Some(last) = meta.path().segments.last()
        {
            self.ours.push(Ours {
                attribute,
                name: last.ident.clone(),
                meta: meta.clone(),
                guard: guard.clone(),
            });
            return false;
        }
        let Meta::List(list) = meta else { return true };
        if list.path.is_ident("cfg") {
            let own = Guard(split_at_commas(&list.tokens));
            self.guard = self.guard.and(&match guard.is_always() {
                true => own,
                false => guard.and(&own.not()).not(),
            });
        } else if list.path.is_ident("cfg_attr") {
            let mut parts = split_at_commas(&list.tokens);
            if parts.len() < 2 {
                return true;
            }
            let predicate = parts.remove(0);
            let guard = guard.and(&Guard(vec![predicate.clone()]));
            parts.retain_mut(|part| {
                let Ok(mut inner) = syn::parse2(part.clone()) else {
                    return true;
                };
                let is_left = self.sift(&mut inner, &guard);
                *part = inner.into_token_stream();
                is_left
            });
            list.tokens = parse_quote!(#predicate, #(#parts),*);
            return !parts.is_empty();
        }
        true
    }
}

/// Takes out an attribute that is one slip away from one of `names`. Left in, it would be
/// reported by the compiler, and what follows from it by us.
pub(super) fn take_misspelt(attributes: &mut Vec<Attribute>, names: &[&str]) -> syn::Result<()> {
    let slip = attributes.iter().enumerate().find_map(|(at, attribute)| {
        let written = attribute.path().get_ident()?;
        let lower = written.to_string().to_lowercase();
        let meant = names
            .iter()
            .find(|it| strsim::osa_distance(&lower, it) <= 1)?;
        let message = format!("unknown attribute `{written}`; did you mean `#[{meant}]`?");
        Some((at, Error::new(written.span(), message)))
    });
    slip.map_or(Ok(()), |(at, error)| {
        attributes.remove(at);
        Err(error)
    })
}

pub(super) fn split_at_commas(tokens: &TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = tokens.clone().into_iter().collect();
    let parts = tokens.split(|it| matches!(it, TokenTree::Punct(it) if it.as_char() == ','));
    let parts = parts.filter(|part| !part.is_empty());
    parts.map(|part| part.iter().cloned().collect()).collect()
}

pub(super) fn of_item(item: &mut Item) -> Option<&mut Vec<Attribute>> {
    macro_rules! attributes_of {
        ($($variant:ident)*) => {
            match item {
                $(Item::$variant(item) => Some(&mut item.attrs),)*
                _ => None,
            }
        };
    }
    attributes_of!(Const Enum Fn Impl Macro Mod Static Struct Trait Type Union Use)
}
