//! A function whose body stays unparsed, since it passes through here once for each attribute.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, TokenStreamExt};
use syn::parse::{ParseStream, Parser};
use syn::{AttrStyle, Attribute, ReturnType, Signature, Visibility};

use super::description::Body;
use crate::syntax::has_word;

pub(super) struct Function {
    pub(super) attrs: Vec<Attribute>,
    vis: Visibility,
    pub(super) sig: Signature,
    braces: Span,
    pub(super) body: TokenStream,
}

impl Function {
    pub(super) fn parse(item: TokenStream) -> Option<Self> {
        let mut head: Vec<_> = item.into_iter().collect();
        let block = block(head.pop()?)?;
        let parts = |input: ParseStream<'_>| {
            let attrs = input.call(Attribute::parse_outer)?;
            Ok((attrs, input.parse()?, input.parse()?))
        };
        let (attrs, vis, sig) = parts.parse2(head.into_iter().collect()).ok()?;
        let mut function = Self {
            attrs,
            vis,
            sig,
            braces: block.span(),
            body: block.stream(),
        };
        function.lift_inner_attributes()?;
        Some(function)
    }

    /// The body ends up in a closure, where inner attributes are not allowed.
    fn lift_inner_attributes(&mut self) -> Option<()> {
        let first = self.body.clone().into_iter().next();
        if matches!(first, Some(TokenTree::Punct(it)) if it.as_char() == '#') {
            let parts =
                |input: ParseStream<'_>| Ok((input.call(Attribute::parse_inner)?, input.parse()?));
            let inner;
            (inner, self.body) = parts.parse2(self.body.clone()).ok()?;
            let style = AttrStyle::Outer;
            self.attrs
                .extend(inner.into_iter().map(|it| Attribute { style, ..it }));
        }
        Some(())
    }

    pub(super) fn name(&self) -> String {
        self.sig.ident.to_string()
    }

    pub(super) fn is_async(&self) -> bool {
        self.sig.asyncness.is_some()
    }

    /// The body as the user wrote it. A macro may have filled it since.
    pub(super) fn written_body(&self) -> Body {
        match self.body.is_empty() || self.braces.source_text().is_some_and(is_blank) {
            true => Body::Empty,
            false => Body::Written,
        }
    }

    /// The return type, unless it holds an `impl Trait` and so cannot be written elsewhere.
    pub(super) fn output(&self) -> Option<TokenStream> {
        let ReturnType::Type(_, written) = &self.sig.output else {
            return Some(
                Group::new(Delimiter::Parenthesis, TokenStream::new()).into_token_stream(),
            );
        };
        Some(written.to_token_stream()).filter(|tokens| !has_word(tokens.clone(), "impl"))
    }

    /// The body in the user's own braces.
    pub(super) fn block(&self) -> Group {
        let mut block = Group::new(Delimiter::Brace, self.body.clone());
        block.set_span(self.braces);
        block
    }
}

/// Whether the text of a block holds only comments.
fn is_blank(text: String) -> bool {
    let inside = text.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
    inside.map(str::trim).is_some_and(|inside| {
        let has_no_tokens = || inside.parse().is_ok_and(|it: TokenStream| it.is_empty());
        inside.is_empty() || inside.starts_with('/') && has_no_tokens()
    })
}

/// Looks through the invisible group that `macro_rules!` puts around a block.
fn block(token: TokenTree) -> Option<Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group),
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            block(group.stream().into_iter().next()?)
        }
        _ => None,
    }
}

impl ToTokens for Function {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append_all(&self.attrs);
        self.vis.to_tokens(tokens);
        self.sig.to_tokens(tokens);
        tokens.append(self.block());
    }
}
