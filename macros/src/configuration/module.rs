//! A `#[configuration]` module and the function that stands beside it.
//!
//! The module's own attributes are evaluated in that function, where they were written. Its
//! members are listed inside the module, where their private functions and imports can be seen.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{AttrStyle, Attribute, Expr, Item, ItemMod, Meta, Result};

use super::arguments::{Options, list};
use super::attribute::{self, Attributes, BeanAttribute, Kind, Ours, Taken};
use super::member::{Code, Member};
use super::{Errors, annotation, bean, plain};
use crate::syntax::{generated_at, local};
use crate::{package, paths};

pub(super) fn expand(mut module: ItemMod) -> TokenStream {
    let (mut outside, mut errors) = (Attributes::default(), Errors::default());
    let taken = outside.take(&mut module.attrs);
    let function = configuration(&mut module, &taken, 0, &mut errors);
    let (imports, errors) = (outside.use_imports(), errors.0);
    quote!(#module #function #imports #errors)
}

/// Adds the list of its members to `module`, and returns the function for beside it. `depth`
/// counts the configurations around it.
fn configuration(
    module: &mut ItemMod,
    taken: &Taken,
    depth: usize,
    errors: &mut Errors,
) -> TokenStream {
    let Some((_, items)) = &mut module.content else {
        errors.push(BeanAttribute::Configuration.misplaced(module.ident.span()));
        return TokenStream::new();
    };
    let members = members(items, depth, errors);
    items.push(Item::Verbatim(members));

    errors.check(taken.at_most_one(Kind::Configuration));
    let statements = taken.ours.iter().map(statements);
    let statements: TokenStream = statements.filter_map(|it| errors.check(it)).collect();

    let (visibility, module_name, guard) = (&module.vis, &module.ident, &taken.guard);
    let name = module_name.unraw().to_string();
    let documentation = format!("The configuration that the module `{name}` declares.");
    let allowances = module.attrs.iter().filter_map(allowance);
    let this = local("configuration");
    // With the user's own span, `new` records the line of the module's name.
    let (span, core) = paths::core_at(module_name.span());
    let new = quote_spanned!(span=> #core::Configuration::new(#name));
    let core = paths::core();
    quote! {
        #guard
        #(#allowances)*
        #[doc = #documentation]
        #visibility fn #module_name() -> #core::Configuration {
            let #this = #new;
            #statements
            #core::__private::bean::made_by(&#module_name, #module_name::__beanbed_members(#this))
        }
    }
}

/// A lint that the module allows, such as `dead_code`, is allowed for its function too.
fn allowance(attribute: &Attribute) -> Option<TokenStream> {
    match (&attribute.style, &attribute.meta) {
        (AttrStyle::Outer, Meta::List(list))
            if list.path.is_ident("allow") || list.path.is_ident("expect") =>
        {
            let lints = &list.tokens;
            Some(quote!(#[allow(#lints)]))
        }
        _ => None,
    }
}

/// The statements that one attribute of the module stands for.
fn statements(attribute: &Ours) -> Result<TokenStream> {
    let this = local("configuration");
    let mut calls = Vec::new();
    match attribute.kind() {
        Kind::Annotation => return annotation::statements(attribute, &this, false),
        Kind::PropertySource => {
            let paths = attribute.texts(r#""path/to/file.properties""#)?;
            calls.extend(paths.iter().map(|path| quote!(.property_source(#path))));
        }
        Kind::Configuration => {
            let mut options = Options::new(&["import(…)", "lazy"]);
            attribute.each_argument(|input| {
                let option = options.next(input)?;
                if option == "lazy" {
                    calls.push(quote!(.lazy()));
                } else {
                    let import = |it: &Expr| quote_spanned!(generated_at(it.span())=> .import(#it));
                    calls.extend(list(&option, input)?.iter().map(import));
                }
                Ok(())
            })?;
        }
        _ => return Err(attribute.misplaced()),
    }
    let guard = &attribute.guard;
    Ok(quote!(#(#guard let #this = #this #calls;)*))
}

/// Takes our attributes out of `items`, and returns the code that lists what they declared.
fn members(items: &mut [Item], depth: usize, errors: &mut Errors) -> TokenStream {
    let unused = plain::unused(items);
    let mut scope = Attributes::default();
    let mut members = Vec::new();
    let mut nested_functions = TokenStream::new();
    for item in items {
        match item {
            Item::Fn(function) => {
                let taken = scope.take(&mut function.attrs);
                if taken.has(Kind::Factory) {
                    members.extend(bean::members(function, &taken, &mut scope, errors));
                } else if errors
                    .check(plain::check(function, &taken, &mut scope))
                    .is_some()
                {
                    members.extend(plain::member(function, &taken, &unused));
                }
            }
            Item::Mod(module) if Taken::peek(&module.attrs).has(Kind::Configuration) => {
                let taken = scope.take(&mut module.attrs);
                nested_functions.extend(configuration(module, &taken, depth + 1, errors));
                members.extend(nested(module, &taken));
            }
            other => {
                let taken = attribute::of_item(other).map(|it| scope.take(it));
                if let Some(first) = taken.unwrap_or_default().ours.first() {
                    errors.push(first.misplaced());
                }
            }
        }
    }

    let core = paths::core();
    let (mut functions, mut entries) = (TokenStream::new(), TokenStream::new());
    for (index, Member { guard, code }) in members.iter().enumerate() {
        let name = local(&format!("member_{index}"));
        if let Code::Bean(function) | Code::Nested(function) = code {
            functions.extend(quote!(#guard fn #name #function));
        }
        let entry = match code {
            Code::Bean(_) => quote!(Bean(#name)),
            Code::Nested(_) => quote!(Nested(#name)),
            Code::Plain(about) => quote!(Plain(#core::__private::bean::PlainFunction { #about })),
        };
        entries.extend(quote!(#guard #core::__private::bean::Member::#entry,));
    }
    let (package_function, package) = package_call(depth);
    let (imports, this) = (scope.use_imports(), local("configuration"));
    quote! {
        #nested_functions
        #imports
        #package_function
        pub(super) fn __beanbed_members(#this: #core::Configuration) -> #core::Configuration {
            #functions
            #core::__private::bean::fill(#this, #package, &[#entries])
        }
    }
}

fn nested(module: &ItemMod, taken: &Taken) -> Option<Member> {
    let attribute = taken
        .ours
        .iter()
        .find(|it| it.kind() == Kind::Configuration)?;
    let (name, this, core) = (&module.ident, local("configuration"), paths::core());
    module.content.as_ref().map(|_| Member {
        guard: taken.guard.and(&attribute.guard),
        code: Code::Nested(quote! {
            (#this: #core::Configuration) -> #core::Configuration { #this.import(#name) }
        }),
    })
}

/// Only the outermost module reads the manifest: its function, and the call at this `depth`.
fn package_call(depth: usize) -> (Option<TokenStream>, TokenStream) {
    let core = paths::core();
    let function = (depth == 0).then(|| {
        let package = package::of_the_caller(&core);
        quote! {
            fn __beanbed_package() -> #core::Package {
                #package
            }
        }
    });
    let outwards = std::iter::repeat_n(quote!(super::), depth);
    (function, quote!(#(#outwards)* __beanbed_package()))
}
