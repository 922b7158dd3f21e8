//! Turns an attribute's arguments into `Setting` expressions.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprLit, Ident, Lit, Result, Token};

use super::runtime;
use crate::paths;
use crate::syntax::as_typed;

/// An attribute that takes a list.
struct List {
    name: &'static str,
    /// The variant of `Kind` that `inherit = false` clears.
    kind: &'static str,
    example: &'static str,
    entry: Entry,
}

enum Entry {
    /// A value for this method of the runner.
    Value(&'static str),
    Profile,
    Property,
    Variable,
}

const LISTS: &[List] = &[
    List {
        name: "context_configuration",
        kind: "Configurations",
        example: "app",
        entry: Entry::Value("configuration"),
    },
    List {
        name: "test_beans",
        kind: "TestBeans",
        example: "fakes",
        entry: Entry::Value("test_beans"),
    },
    List {
        name: "test_property_source",
        kind: "PropertySources",
        example: r#""tests/app.properties""#,
        entry: Entry::Value("property_source"),
    },
    List {
        name: "config_dir",
        kind: "ConfigDirs",
        example: r#""config""#,
        entry: Entry::Value("config_dir"),
    },
    List {
        name: "active_profiles",
        kind: "Profiles",
        example: r#""dev", "eu""#,
        entry: Entry::Profile,
    },
    List {
        name: "test_properties",
        kind: "Properties",
        example: r#""key" = "value""#,
        entry: Entry::Property,
    },
    List {
        name: "test_env",
        kind: "Variables",
        example: r#""NAME" = "value", "OTHER" = None"#,
        entry: Entry::Variable,
    },
];

pub(super) fn parse(name: &str, arguments: TokenStream) -> Result<TokenStream> {
    if let Some(list) = LISTS.iter().find(|list| list.name == name) {
        return list.parse(arguments);
    }
    if !arguments.is_empty() {
        let message = format!("#[{name}] takes no arguments");
        return Err(Error::new_spanned(arguments, message));
    }
    let runtime = runtime();
    Ok(match name {
        "cached_context" => call("Other", quote!(cached())),
        "dirties_context" => call("Other", quote!(dirties_context())),
        _ => quote!(#runtime::Setting::OwnProcess,),
    })
}

/// Tells the runner which package the test is in.
pub(super) fn package() -> TokenStream {
    let harness = paths::harness();
    call("Other", quote!(in_package(#harness::package!())))
}

/// A setting that makes one call on the runner.
fn call(kind: &str, call: TokenStream) -> TokenStream {
    let (runtime, kind) = (runtime(), format_ident!("{kind}"));
    let runner = Ident::new("runner", Span::mixed_site());
    quote!(#runtime::Setting::Runner(#runtime::Kind::#kind, |#runner| #runner.#call),)
}

impl List {
    fn parse(&self, arguments: TokenStream) -> Result<TokenStream> {
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated
            .parse2(arguments)
            .map_err(|error| self.error(error.span(), &error.to_string()))?;
        let mut inherit = None;
        let mut entries = TokenStream::new();
        for argument in &arguments {
            match pair(argument) {
                Some((key, value)) if is_word(key, "inherit") => {
                    if inherit.replace(boolean(value)?).is_some() {
                        return Err(Error::new_spanned(argument, "`inherit` is given twice"));
                    }
                }
                _ => entries.extend(self.entry(argument)?),
            }
        }
        let (runtime, kind) = (runtime(), format_ident!("{}", self.kind));
        if inherit == Some(false) {
            return Ok(quote!(#runtime::Setting::Afresh(#runtime::Kind::#kind), #entries));
        }
        // With no configuration a test is still isolated, and has an empty context.
        if entries.is_empty() && self.name != "context_configuration" {
            return Err(self.error(Span::call_site(), "the list is empty"));
        }
        Ok(entries)
    }

    fn entry(&self, argument: &Expr) -> Result<TokenStream> {
        let span = argument.span();
        let runtime = runtime();
        match (&self.entry, pair(argument)) {
            (Entry::Value(_) | Entry::Profile, Some((key, _))) => {
                let key = key.to_token_stream();
                let problem = format!("unknown option `{key}`, the only one is `inherit = false`");
                Err(self.error(key.span(), &problem))
            }
            (Entry::Value(_), None) if self.wants_configurations() && is_literal(argument) => {
                Err(self.error(span, "expected a configuration, found a literal"))
            }
            (Entry::Value(method), None) => {
                let method = format_ident!("{method}");
                Ok(call(self.kind, quote!(#method(#argument))))
            }
            (Entry::Profile, None) => Ok(call(self.kind, quote!(active_profiles([#argument])))),
            (Entry::Property, Some((key, value))) => {
                let value = as_typed(value);
                Ok(call(self.kind, quote!(property(#key, #value))))
            }
            (Entry::Variable, Some((name, value))) => {
                let change = if is_word(value, "None") {
                    quote!(#runtime::variable(#name, ::core::option::Option::None::<&str>))
                } else {
                    let value = as_typed(value);
                    quote!(#runtime::variable(#name, #value))
                };
                Ok(quote!(#runtime::Setting::Variable(|| #change),))
            }
            (Entry::Property | Entry::Variable, None) => {
                Err(self.error(span, "expected a name, `=` and a value"))
            }
        }
    }

    fn wants_configurations(&self) -> bool {
        matches!(self.entry, Entry::Value("configuration" | "test_beans"))
    }

    fn error(&self, span: Span, problem: &str) -> Error {
        let Self { name, example, .. } = self;
        Error::new(span, format!("{problem}; write #[{name}({example})]"))
    }
}

/// Looks through the invisible group that `macro_rules!` puts around an expression.
fn ungrouped(expression: &Expr) -> &Expr {
    match expression {
        Expr::Group(group) => ungrouped(&group.expr),
        other => other,
    }
}

fn pair(argument: &Expr) -> Option<(&Expr, &Expr)> {
    match ungrouped(argument) {
        Expr::Assign(pair) => Some((&pair.left, &pair.right)),
        _ => None,
    }
}

fn is_word(expression: &Expr, word: &str) -> bool {
    matches!(ungrouped(expression), Expr::Path(path) if path.path.is_ident(word))
}

fn is_literal(expression: &Expr) -> bool {
    matches!(ungrouped(expression), Expr::Lit(_))
}

fn boolean(value: &Expr) -> Result<bool> {
    match ungrouped(value) {
        Expr::Lit(ExprLit {
            lit: Lit::Bool(literal),
            ..
        }) => Ok(literal.value),
        _ => Err(Error::new_spanned(value, "`inherit` is `true` or `false`")),
    }
}
