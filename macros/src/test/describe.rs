//! Turns a [`Description`] into the function that tells it to the scope's `Collector`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Error;

use super::arguments;
use super::description::{Description, EntryKind, Nesting};
use crate::syntax::local;
use crate::test_attribute::TestAttribute;
use crate::{package, paths};

/// The parameter of the generated function.
pub(super) fn collector() -> Ident {
    local("collector")
}

pub(super) fn function(name: &TokenStream, statements: &TokenStream) -> TokenStream {
    let (collector, scope) = (collector(), paths::scope());
    quote!(fn #name(#collector: &mut #scope::Collector) { #statements })
}

/// `inherited` is the function of the enclosing module, in case that has attributes.
pub(super) fn statements(
    description: &Description,
    inherited: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let collector = collector();
    let mut statements = match description.nesting {
        Nesting::Inherits => quote!(#inherited(#collector); #collector.open_level();),
        Nesting::Outermost => {
            let package = package::of_the_caller(&paths::harness());
            quote!(#collector.package(#package);)
        }
    };
    let (mut opens_level, mut previous_line) = (false, 0);
    for entry in &description.entries {
        let attribute = match entry.kind {
            EntryKind::Attribute(attribute) => attribute,
            EntryKind::Level => {
                opens_level = true;
                continue;
            }
            // Nothing else depends on whether the test borrows the runner.
            EntryKind::Borrowed if description.may_have(TestAttribute::TestEnv) => {
                let ty = entry.arguments();
                statements.extend(quote!(#collector.borrows(::core::any::TypeId::of::<#ty>());));
                continue;
            }
            EntryKind::Borrowed => continue,
            EntryKind::Binding => {
                let call = entry.arguments();
                statements.extend(quote!(#collector.binds #call;));
                continue;
            }
            EntryKind::Value => {
                let text = entry.arguments();
                statements.extend(quote!(#collector.reads(#text);));
                continue;
            }
        };
        // rstest puts a case's attributes after those that were written below all the cases.
        let line = entry.span.unwrap().line();
        if std::mem::take(&mut opens_level) || line < previous_line {
            statements.extend(quote!(#collector.open_level();));
        }
        previous_line = line;
        match arguments::statements(attribute, entry.span, entry.arguments(), &collector) {
            Ok(said) => statements.extend(said),
            Err(error) => errors.push(error),
        }
    }
    statements
}
