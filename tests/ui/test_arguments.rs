use beanbed::prelude::*;

#[active_profiles()]
fn empty_list() {}

#[active_profiles("dev", inherits = false)]
fn misspelt_option() {}

#[active_profiles("dev", inherit = "no")]
fn inherit_is_no_bool() {}

#[active_profiles("dev" "eu")]
fn missing_comma() {}

#[context_configuration("app")]
fn quoted_configuration() {}

#[test_properties("port=80")]
fn springs_spelling() {}

#[test_env("PORT" = [80])]
fn not_a_value() {}

#[dirties_context(after_class)]
fn takes_none() {}

fn main() {}
