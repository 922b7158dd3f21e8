//! The attributes of beanbed. They are documented where `beanbed-core` and `beanbed` export them.
#![allow(missing_docs)]

mod configuration;
mod manifest;
mod misplaced;
mod package;
mod paths;
mod syntax;
mod test;

use proc_macro::TokenStream;

/// Declares attributes that `$expand` tells apart by name.
macro_rules! attributes {
    ($expand:path: $($name:ident)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, item: TokenStream) -> TokenStream {
            paths::forget();
            $expand(stringify!($name), arguments.into(), item.into()).into()
        }
    )*};
}

attributes! { configuration::expand:
    configuration bean dynamic_property property_source value bind qualifier
    annotate profile conditional conditional_on_property conditional_on_bean
    conditional_on_missing_bean conditional_on_single_candidate conditional_on_resource
    conditional_on_library conditional_on_missing_library conditional_on_feature
}

attributes! { test::expand:
    context_configuration active_profiles test_properties test_property_source config_dir
    test_env test_beans cached_context dirties_context own_process
    context_from test_runtime enabled_if __scope __on_runtime
}

#[proc_macro]
pub fn package(input: TokenStream) -> TokenStream {
    paths::forget();
    package::expand(input.into()).into()
}
