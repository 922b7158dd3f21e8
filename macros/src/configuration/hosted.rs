//! The option `hosted`: what lets another process of the same program find a bean.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Error, ItemFn, Result};

use super::parameter::Parameters;
use crate::paths;

const TAKES_ONLY_PROPERTIES: &str = "a hosted bean is built in another process, so it takes only \
    `#[value]` and `#[bind]` parameters; write `#[dynamic_property(\"db.url\")] fn url(server: \
    &Server) -> String` beside the other bean, and take `#[value(\"${db.url}\")] url: String` here";

/// The call that marks the definition of `function` as hosted.
pub(super) fn call(option: &Ident, function: &ItemFn, all: &Parameters) -> Result<TokenStream> {
    if paths::has_only_core() {
        let message = "`hosted` is for tests, and needs the crate beanbed; move this bean to your \
            tests, and add beanbed to `[dev-dependencies]` in Cargo.toml";
        return Err(Error::new(option.span(), message));
    }
    let (mut inputs, harness) = (TokenStream::new(), paths::harness());
    for form in &all.forms {
        let (guard, wanted) = (&form.guard, &form.wanted);
        let (span, harness) = paths::harness_at(form.span);
        inputs.extend(if form.is_property {
            quote_spanned!(span=> #guard #harness::__private::hosting::HostedParameter::of::<#wanted>(),)
        } else {
            let error = Error::new_spanned(wanted, TAKES_ONLY_PROPERTIES);
            if guard.is_always() {
                return Err(error);
            }
            let error = error.into_compile_error();
            quote!(#guard { #error },)
        });
    }
    // One call of a `macro_rules!` can write several beans, which then have the same place.
    let mut hasher = DefaultHasher::new();
    function.to_token_stream().to_string().hash(&mut hasher);
    let (code, hosting) = (hasher.finish(), quote!(#harness::__private::hosting));
    let place = quote_spanned! {function.sig.ident.span()=>
        ::core::file!(), ::core::line!(), ::core::column!()
    };
    // Apple's linker turns the section into offsets, so nothing may take the address of the static.
    // The constructor is known by its own address instead, of which `inline(never)` leaves one.
    Ok(quote! {
        .__hosted({
            static __BEANBED_FACTORY: #hosting::HostedFactory =
                #hosting::HostedFactory::new(#place, #code, __beanbed_members, const { &[#inputs] });
            #[cfg(unix)]
            #[used]
            #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
            #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
            static __BEANBED_CONSTRUCTOR: #hosting::Constructor = {
                #[inline(never)]
                extern "C" fn __beanbed_constructor(
                    __beanbed_a: ::core::primitive::usize,
                    __beanbed_b: ::core::primitive::usize,
                    __beanbed_c: ::core::primitive::usize,
                ) {
                    let __beanbed_arguments = [__beanbed_a, __beanbed_b, __beanbed_c];
                    #hosting::enter(&__BEANBED_FACTORY, __beanbed_constructor, __beanbed_arguments);
                }
                __beanbed_constructor
            };
            &__BEANBED_FACTORY
        })
    })
}
