//! Turns the attributes' arguments into one function that tells `Settings` of them.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprLit, Ident, Lit, Result, Token};

use super::pending::{BORROWED, LEVEL, Pending};
use super::runtime::runtime;
use crate::paths;
use crate::syntax::as_typed;

/// An attribute that takes arguments. `Settings` has a method of its name, which takes one.
struct List {
    name: &'static str,
    example: &'static str,
    entry: Entry,
}

#[derive(PartialEq, Eq)]
enum Entry {
    Configuration,
    Value,
    Property,
    Variable,
    Condition,
    /// The one function that a context starts from.
    Function,
}

const LISTS: &[List] = &[
    List::new("context_configuration", "app", Entry::Configuration),
    List::new("context_from", "application", Entry::Function),
    List::new("test_beans", "fakes", Entry::Configuration),
    List::new(
        "test_property_source",
        r#""tests/app.properties""#,
        Entry::Value,
    ),
    List::new("config_dir", r#""config""#, Entry::Value),
    List::new("active_profiles", r#""dev", "eu""#, Entry::Value),
    List::new("test_properties", r#""key" = "value""#, Entry::Property),
    List::new(
        "test_env",
        r#""NAME" = "value", "OTHER" = None"#,
        Entry::Variable,
    ),
    List::new("enabled_if", r#"Profile::new(["ci"])"#, Entry::Condition),
];

/// The parameter of the generated function.
pub(super) fn receiver() -> Ident {
    Ident::new("settings", Span::mixed_site())
}

pub(super) fn function(name: &TokenStream, statements: &TokenStream) -> TokenStream {
    let (this, runtime) = (receiver(), runtime());
    quote!(fn #name(#this: &mut #runtime::Settings) { #statements })
}

/// `inherited` is the function of the enclosing module, in case that has settings.
pub(super) fn statements(
    pending: &Pending,
    inherited: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let this = receiver();
    let mut statements = if pending.inherits {
        quote!(#inherited(#this); #this.open_level();)
    } else {
        let harness = paths::harness();
        quote!(#this.package(#harness::package!());)
    };
    let (mut opens_level, mut previous_line) = (false, 0);
    for (name, arguments) in pending.attributes() {
        if name == LEVEL {
            opens_level = true;
            continue;
        }
        if name == BORROWED {
            statements.extend(quote!(#this.borrows(::core::any::TypeId::of::<#arguments>());));
            continue;
        }
        // rstest puts a case's attributes after those that were written below all the cases.
        let line = name.span().unwrap().line();
        if std::mem::take(&mut opens_level) || line < previous_line {
            statements.extend(quote!(#this.open_level();));
        }
        previous_line = line;
        match attribute(&name, arguments) {
            Ok(statement) => statements.extend(statement),
            Err(error) => errors.push(error),
        }
    }
    statements
}

fn attribute(attribute: &Ident, arguments: TokenStream) -> Result<TokenStream> {
    let (this, name) = (receiver(), attribute.to_string());
    if let Some(list) = LISTS.iter().find(|list| list.name == name) {
        return list.parse(attribute, arguments);
    }
    if !arguments.is_empty() {
        let message = format!("#[{name}] takes no arguments");
        return Err(Error::new_spanned(arguments, message));
    }
    Ok(quote!(#this.note(#name);))
}

impl List {
    const fn new(name: &'static str, example: &'static str, entry: Entry) -> Self {
        Self {
            name,
            example,
            entry,
        }
    }

    fn parse(&self, attribute: &Ident, arguments: TokenStream) -> Result<TokenStream> {
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated
            .parse2(arguments)
            .map_err(|error| self.error(error.span(), &error.to_string()))?;
        if self.entry == Entry::Function && arguments.len() != 1 {
            return Err(self.error(attribute.span(), "expected one function"));
        }
        let (this, name) = (receiver(), self.name);
        let mut inherit = None;
        let mut calls = TokenStream::new();
        for argument in &arguments {
            match pair(argument) {
                Some((key, value)) if is_word(key, "inherit") && self.entry != Entry::Function => {
                    if inherit.replace(boolean(value)?).is_some() {
                        return Err(Error::new_spanned(argument, "`inherit` is given twice"));
                    }
                }
                _ => {
                    let values = self.entry(argument)?;
                    let call = quote_spanned!(attribute.span()=> .#attribute(#values));
                    calls.extend(quote!(#this #call;));
                }
            }
        }
        let mut statements = TokenStream::new();
        if inherit == Some(false) {
            statements.extend(quote!(#this.drop_inherited(#name);));
        } else if calls.is_empty() && name != "context_configuration" {
            // With no configuration a test is still isolated, and has an empty context.
            return Err(self.error(attribute.span(), "the list is empty"));
        }
        if !calls.is_empty() {
            statements.extend(quote!(if #this.wants(#name) { #calls }));
        }
        Ok(statements)
    }

    /// The arguments of one call.
    fn entry(&self, argument: &Expr) -> Result<TokenStream> {
        match (&self.entry, pair(argument)) {
            (Entry::Variable, Some((name, value))) if is_word(value, "None") => {
                Ok(quote!(#name, ::core::option::Option::None::<&str>))
            }
            (Entry::Property | Entry::Variable, Some((name, value))) => {
                let value = as_typed(value);
                Ok(quote!(#name, #value))
            }
            (Entry::Property | Entry::Variable, None) => {
                Err(self.error(argument.span(), "expected a name, `=` and a value"))
            }
            (Entry::Function, Some(_)) => Err(self.error(argument.span(), "expected a function")),
            (_, Some((key, _))) => {
                let key = key.to_token_stream();
                let problem = format!("unknown option `{key}`, the only one is `inherit = false`");
                Err(self.error(key.span(), &problem))
            }
            (Entry::Value, None) => Ok(argument.to_token_stream()),
            (entry, None) if is_literal(argument) => {
                let wanted = match entry {
                    Entry::Condition => "a condition",
                    Entry::Function => "a function",
                    _ => "a configuration",
                };
                let problem = format!("expected {wanted}, found a literal");
                Err(self.error(argument.span(), &problem))
            }
            (_, None) => Ok(argument.to_token_stream()),
        }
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
