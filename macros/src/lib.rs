//! The attributes of beanbed. They are documented where `beanbed-core` and `beanbed` export them.
#![allow(missing_docs)]

mod configuration;
mod keywords;
mod manifest;
mod package;
mod paths;
mod presence;
mod source;
mod syntax;
mod test;
mod test_attribute;

use proc_macro::TokenStream;

use configuration::BeanAttribute;
use test_attribute::TestAttribute;

/// Declares attributes, each with the function that expands it and what that is told first.
macro_rules! attributes {
    ($($name:ident => $expand:path $(: $which:expr)?;)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, item: TokenStream) -> TokenStream {
            paths::forget();
            $expand($($which,)? arguments.into(), item.into()).into()
        }
    )*};
}

attributes! {
    annotate => configuration::expand: BeanAttribute::Annotate;
    bean => configuration::expand: BeanAttribute::Bean;
    bind => configuration::expand: BeanAttribute::Bind;
    conditional => configuration::expand: BeanAttribute::Conditional;
    conditional_on_bean => configuration::expand: BeanAttribute::OnBean;
    conditional_on_feature => configuration::expand: BeanAttribute::OnFeature;
    conditional_on_library => configuration::expand: BeanAttribute::OnLibrary;
    conditional_on_missing_bean => configuration::expand: BeanAttribute::OnMissingBean;
    conditional_on_missing_library => configuration::expand: BeanAttribute::OnMissingLibrary;
    conditional_on_property => configuration::expand: BeanAttribute::OnProperty;
    conditional_on_resource => configuration::expand: BeanAttribute::OnResource;
    conditional_on_single_candidate => configuration::expand: BeanAttribute::OnSingleCandidate;
    configuration => configuration::expand: BeanAttribute::Configuration;
    dynamic_property => configuration::expand: BeanAttribute::DynamicProperty;
    profile => configuration::expand: BeanAttribute::Profile;
    property_source => configuration::expand: BeanAttribute::PropertySource;
    qualifier => configuration::expand: BeanAttribute::Qualifier;
    value => configuration::expand: BeanAttribute::Value;
    __configuration => configuration::expand_through;

    active_profiles => test::expand: TestAttribute::ActiveProfiles;
    allow_warnings => test::expand: TestAttribute::AllowWarnings;
    cached_context => test::expand: TestAttribute::CachedContext;
    config_dir => test::expand: TestAttribute::ConfigDir;
    context_configuration => test::expand: TestAttribute::ContextConfiguration;
    context_from => test::expand: TestAttribute::ContextFrom;
    dirties_context => test::expand: TestAttribute::DirtiesContext;
    enabled_if => test::expand: TestAttribute::EnabledIf;
    own_process => test::expand: TestAttribute::OwnProcess;
    sql => test::expand: TestAttribute::Sql;
    test_beans => test::expand: TestAttribute::TestBeans;
    test_env => test::expand: TestAttribute::TestEnv;
    test_properties => test::expand: TestAttribute::TestProperties;
    test_property_source => test::expand: TestAttribute::TestPropertySource;
    test_runtime => test::expand: TestAttribute::TestRuntime;
    __on_runtime => test::expand_on_runtime;
    __scope => test::expand_scope;
}

#[proc_macro]
pub fn package(input: TokenStream) -> TokenStream {
    paths::forget();
    package::expand(input.into()).into()
}
