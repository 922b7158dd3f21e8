//! What is known of a test or a module, and the hidden attribute that takes it to the next expansion.
//!
//! ```text
//! #[__scope(outermost, test, written, in_body, shared_runtime, 0, active_profiles(…), level(), …)]
//! ```

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use syn::{Attribute, Meta};

use super::meta;
use crate::keywords::{Keyword, keywords};
use crate::syntax::name;
use crate::test_attribute::TestAttribute;
use crate::{paths, syntax};

pub(super) struct Description {
    pub(super) nesting: Nesting,
    pub(super) role: Role,
    pub(super) body: Body,
    pub(super) start: Start,
    pub(super) runtime: Runtime,
    /// The fingerprint of the attributes that it last let expand first, or 0.
    pub(super) yielded_to: u64,
    pub(super) entries: Vec<Entry>,
}

keywords! {
    pub(super) enum Nesting {
        Outermost = "outermost",
        /// An enclosing module has attributes of ours.
        Inherits = "inherits",
    }
}

keywords! {
    pub(super) enum Role {
        Test = "test",
        /// A function of a module, which an unknown macro may or may not make a test.
        Candidate = "candidate",
    }
}

keywords! {
    /// The body as the user wrote it, before any macro filled it.
    pub(super) enum Body {
        Empty = "empty",
        Written = "written",
    }
}

keywords! {
    /// When the context starts.
    pub(super) enum Start {
        BeforeBody = "before_body",
        /// Once the body has its parameters.
        InBody = "in_body",
        /// Likewise, and none of them is written as the runner.
        InBodyWithoutRunner = "in_body_without_runner",
    }
}

keywords! {
    /// Where an async test's beans run.
    pub(super) enum Runtime {
        Shared = "shared_runtime",
        /// On its own, but the body has yet to be wrapped for that.
        OwnWanted = "own_runtime_wanted",
        Own = "own_runtime",
    }
}

/// One of the things that were said about a test, in their order.
pub(super) struct Entry {
    pub(super) kind: EntryKind,
    pub(super) span: Span,
    /// Encoded by [`meta`].
    arguments: TokenStream,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum EntryKind {
    Attribute(TestAttribute),
    /// The attributes after it are further in, as a case is in its test.
    Level,
    /// The type behind a reference parameter, which could be the runner under an alias.
    Borrowed,
    /// The argument of a parameter's `#[value]`.
    Value,
    /// The type and the prefix of a `#[bind]` parameter, as `::<Type>(prefix)`.
    Binding,
}

impl Keyword for EntryKind {
    fn named(word: &str) -> Option<Self> {
        match word {
            "level" => Some(Self::Level),
            "borrowed" => Some(Self::Borrowed),
            "value" => Some(Self::Value),
            "binding" => Some(Self::Binding),
            _ => TestAttribute::named(word).map(Self::Attribute),
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Attribute(attribute) => attribute.word(),
            Self::Level => "level",
            Self::Borrowed => "borrowed",
            Self::Value => "value",
            Self::Binding => "binding",
        }
    }
}

impl Entry {
    pub(super) fn arguments(&self) -> TokenStream {
        meta::decode(self.arguments.clone())
    }
}

impl Description {
    pub(super) fn new(body: Body) -> Self {
        Self {
            nesting: Nesting::Outermost,
            role: Role::Test,
            body,
            start: Start::BeforeBody,
            runtime: Runtime::Shared,
            yielded_to: 0,
            entries: Vec::new(),
        }
    }

    /// What a test or an inner module of this module starts from.
    pub(super) fn inherited(&self) -> Self {
        Self {
            nesting: Nesting::Inherits,
            runtime: self.runtime,
            ..Self::new(Body::Written)
        }
    }

    pub(super) fn add(&mut self, kind: EntryKind, arguments: TokenStream) {
        if matches!(kind, EntryKind::Attribute(it) if it.asks_for_runtime()) {
            self.want_runtime();
        }
        self.entries.push(Entry {
            kind,
            span: Span::call_site(),
            arguments: meta::encode(arguments),
        });
    }

    pub(super) fn want_runtime(&mut self) {
        if self.runtime == Runtime::Shared {
            self.runtime = Runtime::OwnWanted;
        }
    }

    /// Whether the test or one of its modules could have this attribute.
    pub(super) fn may_have(&self, attribute: TestAttribute) -> bool {
        let is_it = |entry: &Entry| entry.kind == EntryKind::Attribute(attribute);
        self.nesting == Nesting::Inherits || self.entries.iter().any(is_it)
    }

    /// Removes the attribute that an earlier expansion left.
    pub(super) fn take(attrs: &mut Vec<Attribute>) -> Option<Self> {
        let position = attrs.iter().position(|it| name(it) == "__scope")?;
        match attrs.remove(position).meta {
            Meta::List(list) => Self::parse(list.tokens),
            _ => None,
        }
    }

    pub(super) fn parse(arguments: TokenStream) -> Option<Self> {
        let mut tokens = arguments.into_iter();
        let mut next = || loop {
            match tokens.next() {
                Some(TokenTree::Punct(_)) => {}
                other => return other,
            }
        };
        let mut word = || Some(next()?.to_string());
        let mut description = Self {
            nesting: Nesting::named(&word()?)?,
            role: Role::named(&word()?)?,
            body: Body::named(&word()?)?,
            start: Start::named(&word()?)?,
            runtime: Runtime::named(&word()?)?,
            yielded_to: word()?.parse().ok()?,
            entries: Vec::new(),
        };
        while let (Some(name), Some(TokenTree::Group(arguments))) = (next(), next()) {
            description.entries.push(Entry {
                kind: EntryKind::named(&name.to_string())?,
                span: name.span(),
                arguments: arguments.stream(),
            });
        }
        Some(description)
    }

    pub(super) fn into_attribute(self) -> Attribute {
        self.into_attribute_at(&["__private", "test", "__scope"])
    }

    /// `#[serial]` on a module takes a function for a test, and drops its parameters, if the path
    /// of any of its attributes holds "test". This one's does not.
    pub(super) fn into_attribute_for_helper(self) -> Attribute {
        self.into_attribute_at(&["__private", "__scope"])
    }

    fn into_attribute_at(self, path: &[&str]) -> Attribute {
        let words = [
            self.nesting.word(),
            self.role.word(),
            self.body.word(),
            self.start.word(),
            self.runtime.word(),
        ];
        let mut tokens = Vec::new();
        for word in words {
            tokens.extend([Ident::new(word, Span::call_site()).into(), meta::comma()]);
        }
        let yielded_to = Literal::u64_unsuffixed(self.yielded_to);
        tokens.extend([yielded_to.into(), meta::comma()]);
        for entry in self.entries {
            tokens.extend(meta::list(entry.kind.word(), entry.arguments, entry.span));
        }
        syntax::attribute(paths::harness().join(path), tokens.into_iter().collect())
    }
}
