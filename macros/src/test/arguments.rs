//! Checks one attribute's arguments, and turns them into calls on the scope's `Collector`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, Ident, Lit, Result, Token};

use crate::keywords::Keyword;
use crate::paths;
use crate::syntax::{as_typed, literal, ungrouped, upper_camel_case};
use crate::test_attribute::TestAttribute;

/// An attribute that takes arguments, where it is written.
struct List {
    attribute: TestAttribute,
    span: Span,
    item: Item,
    example: &'static str,
}

/// What a list holds.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Configuration,
    Value,
    Property,
    Variable,
    Condition,
    /// The one function that a context starts from.
    Function,
    /// A file of SQL.
    Script,
    /// A kind of warning, in snake case.
    Warning,
}

pub(super) fn statements(
    attribute: TestAttribute,
    span: Span,
    arguments: TokenStream,
    collector: &Ident,
) -> Result<TokenStream> {
    if let Some(list) = List::of(attribute, span) {
        return list.statements(arguments, collector);
    }
    if !arguments.is_empty() {
        let message = format!("#[{}] takes no arguments", attribute.word());
        return Err(Error::new_spanned(arguments, message));
    }
    let attribute = variant(attribute);
    Ok(quote!(#collector.note(#attribute);))
}

/// The keys of `#[test_properties]` that are plain strings.
pub(super) fn literal_keys(arguments: TokenStream) -> Vec<String> {
    let mut keys = Vec::new();
    for argument in &parse(arguments).unwrap_or_default() {
        if let Some(Lit::Str(key)) = pair(argument).and_then(|(key, _)| literal(key)) {
            keys.push(key.value());
        }
    }
    keys
}

fn parse(arguments: TokenStream) -> Result<Punctuated<Expr, Token![,]>> {
    Punctuated::parse_terminated.parse2(arguments)
}

/// The attribute as the scope knows it.
fn variant(attribute: TestAttribute) -> TokenStream {
    let variant = Ident::new(&upper_camel_case(attribute.word()), Span::call_site());
    let scope = paths::scope();
    quote!(#scope::Attribute::#variant)
}

impl List {
    fn of(attribute: TestAttribute, span: Span) -> Option<Self> {
        use TestAttribute as A;
        let (item, example) = match attribute {
            A::ActiveProfiles => (Item::Value, r#""dev", "eu""#),
            A::AllowWarnings => (Item::Warning, "unread_property"),
            A::ConfigDir => (Item::Value, r#""config""#),
            A::ContextConfiguration => (Item::Configuration, "app"),
            A::ContextFrom => (Item::Function, "application"),
            A::EnabledIf => (Item::Condition, r#"Profile::new(["ci"])"#),
            A::Sql => (Item::Script, r#""tests/sql/rows.sql""#),
            A::TestBeans => (Item::Configuration, "fakes"),
            A::TestEnv => (Item::Variable, r#""NAME" = "value", "OTHER" = None"#),
            A::TestProperties => (Item::Property, r#""key" = "value""#),
            A::TestPropertySource => (Item::Value, r#""tests/app.properties""#),
            A::CachedContext | A::DirtiesContext | A::OwnProcess | A::TestRuntime => return None,
        };
        Some(Self {
            attribute,
            span,
            item,
            example,
        })
    }

    fn statements(&self, arguments: TokenStream, collector: &Ident) -> Result<TokenStream> {
        let arguments =
            parse(arguments).map_err(|error| self.error(error.span(), &error.to_string()))?;
        if self.item == Item::Function && arguments.len() != 1 {
            return Err(self.error(self.span, "expected one function"));
        }
        let (mut inherit, mut database, mut items) = (None, None, Vec::new());
        for argument in &arguments {
            match pair(argument) {
                Some((key, value)) if is_word(key, "inherit") && self.item != Item::Function => {
                    if inherit.replace(boolean(value)?).is_some() {
                        return Err(Error::new_spanned(argument, "`inherit` is given twice"));
                    }
                }
                Some((key, value)) if is_word(key, "on") && self.item == Item::Script => {
                    if database.replace(self.item(value)?).is_some() {
                        return Err(Error::new_spanned(argument, "`on` is given twice"));
                    }
                }
                _ => items.push(self.item(argument)?),
            }
        }

        let (attribute, mut statements) = (variant(self.attribute), TokenStream::new());
        if inherit == Some(false) {
            statements.extend(quote!(#collector.drop_inherited(#attribute);));
        } else if items.is_empty() && self.attribute != TestAttribute::ContextConfiguration {
            // With no configuration a test is still isolated, and has an empty context.
            return Err(self.error(self.span, "the list is empty"));
        }
        if !items.is_empty() {
            let calls = self.calls(&items, database);
            statements.extend(quote!(if #collector.wants(#attribute) { #(#collector #calls;)* }));
        }
        Ok(statements)
    }

    /// The `Collector` has a method of the attribute's name, which takes one item. Each call has
    /// the attribute's span, which is its place in messages. `database` is the `on` of `#[sql]`.
    fn calls(&self, items: &[TokenStream], database: Option<TokenStream>) -> Vec<TokenStream> {
        let span = self.span;
        if self.item == Item::Script {
            // The files make one configuration, so the scope need not know what they are for.
            let harness = paths::harness().at(span);
            let on = match database {
                Some(name) => quote!(::core::option::Option::Some(#name)),
                None => quote!(::core::option::Option::None),
            };
            let scripts = quote_spanned!(span=> #harness::postgres::__sql(&[#(#items),*], #on));
            return vec![quote_spanned!(span=> .context_configuration(#scripts))];
        }
        let method = Ident::new(self.attribute.word(), span);
        let call = |item| quote_spanned!(span=> .#method(#item));
        items.iter().map(call).collect()
    }

    /// The arguments of one call.
    fn item(&self, argument: &Expr) -> Result<TokenStream> {
        let refuse = |problem: &str| Err(self.error(argument.span(), problem));
        let is_literal = literal(argument).is_some();
        match (self.item, pair(argument)) {
            (Item::Variable, Some((name, value))) if is_word(value, "None") => Ok(quote! {
                #name, ::core::option::Option::None::<&::core::primitive::str>
            }),
            (Item::Property | Item::Variable, Some((name, value))) => {
                let value = as_typed(value);
                Ok(quote!(#name, #value))
            }
            (Item::Property | Item::Variable, None) => refuse("expected a name, `=` and a value"),
            (Item::Function, Some(_)) => refuse("expected a function"),
            (_, Some((key, _))) => {
                let key = key.to_token_stream();
                let known = match self.item {
                    Item::Script => "the only ones are `on = \"name\"` and `inherit = false`",
                    _ => "the only one is `inherit = false`",
                };
                let problem = format!("unknown option `{key}`, {known}");
                Err(self.error(key.span(), &problem))
            }
            (Item::Warning, None) => match word(argument) {
                Some(kind) => Ok(warning(kind)),
                None => refuse("expected a kind of warning, without quotes"),
            },
            (Item::Script, None) => {
                let harness = paths::harness();
                Ok(quote!(#harness::__private::bean::text(&(#argument))))
            }
            (Item::Condition, None) if is_literal => {
                refuse("expected a condition, found a literal")
            }
            (Item::Function, None) if is_literal => refuse("expected a function, found a literal"),
            (Item::Configuration, None) if is_literal => {
                refuse("expected a configuration, found a literal")
            }
            (_, None) => Ok(argument.to_token_stream()),
        }
    }

    fn error(&self, span: Span, problem: &str) -> Error {
        let (name, example) = (self.attribute.word(), self.example);
        Error::new(span, format!("{problem}; write #[{name}({example})]"))
    }
}

/// `Warning::UnreadProperty` for `unread_property`. The compiler refuses a kind that does not exist.
fn warning(kind: &Ident) -> TokenStream {
    let variant = upper_camel_case(kind.to_string().trim_start_matches("r#"));
    let variant = match variant.starts_with(char::is_alphabetic) {
        true => Ident::new(&variant, kind.span()),
        false => kind.clone(),
    };
    let harness = paths::harness().at(kind.span());
    quote_spanned!(kind.span()=> #harness::Warning::#variant)
}

fn pair(argument: &Expr) -> Option<(&Expr, &Expr)> {
    match ungrouped(argument) {
        Expr::Assign(pair) => Some((&pair.left, &pair.right)),
        _ => None,
    }
}

fn word(expression: &Expr) -> Option<&Ident> {
    match ungrouped(expression) {
        Expr::Path(path) => path.path.get_ident(),
        _ => None,
    }
}

fn is_word(expression: &Expr, wanted: &str) -> bool {
    word(expression).is_some_and(|word| word == wanted)
}

fn boolean(value: &Expr) -> Result<bool> {
    match literal(value) {
        Some(Lit::Bool(literal)) => Ok(literal.value),
        _ => Err(Error::new_spanned(value, "`inherit` is `true` or `false`")),
    }
}
