use beanbed::prelude::*;

#[configuration(imports(other))]
#[conditional_on_missing_bean]
#[property_source]
mod app {
    #[bean(primry)]
    fn misspelt() -> u8 { 1 }

    #[bean(scope = "prototype")]
    fn unknown() -> u8 { 1 }

    #[bean("clock")]
    fn bare_name() -> u8 { 1 }

    #[bean(name = "a", name = "b")]
    fn twice() -> u8 { 1 }

    #[bean(name = "")]
    fn empty_name() -> u8 { 1 }

    #[bean(lazy = false)]
    fn flag_with_value() -> u8 { 1 }

    #[bean(provides = dyn Send)]
    fn list_as_pair() -> u8 { 1 }

    #[bean(destroy = "close")]
    fn quoted_hook() -> u8 { 1 }

    #[bean]
    #[dynamic_property("key")]
    fn both() -> u8 { 1 }

    #[bean]
    #[profile]
    #[profile = "dev"]
    #[profile(1)]
    #[conditional()]
    #[conditional_on_bean("clock")]
    #[conditional_on_single_candidate(name = "clock")]
    #[conditional_on_property(name = "cache")]
    #[conditional_on_property("cache", havingValue = "redis")]
    fn conditions() -> u8 { 1 }

    #[bean]
    fn parameters(#[value("${a}", "${b}")] _: u8, #[value("${a}")] #[bind("a")] _: u8) -> u8 { 1 }

    #[bean]
    fn generic<T: Default>() -> T { T::default() }

    #[bean]
    fn generic_parameter(_: &impl Send) -> u8 { 1 }

    #[bean]
    fn borrows(text: &String) -> &str { text }

    #[bean]
    fn keeps(_: &'static u8, #[value("${a}")] _: &str) -> u8 { 1 }

    #[bean]
    fn returns_nothing() {}

    #[bean]
    unsafe fn not_safe() -> u8 { 1 }
}

fn main() {}
