//! Generated code must suit the strictest crate: no warnings, no `unsafe`, no prelude of any kind.
//! `cargo clippy` checks this file as much as `cargo test` does.
#![forbid(unsafe_code)]
#![deny(
    warnings,
    missing_docs,
    rust_2018_idioms,
    unused,
    unused_qualifications
)]
#![deny(trivial_casts, trivial_numeric_casts, unused_results)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]
#![no_implicit_prelude]

use ::beanbed::{configuration, profile, property_source};

/// Something to provide.
pub trait Greeter: ::std::marker::Send + ::std::marker::Sync {
    /// The greeting.
    fn greet(&self) -> &str;
}

#[::beanbed::configuration(lazy)]
mod empty {}

/// Uses every attribute, each imported by name.
#[profile("!never")]
#[configuration(import(empty))]
#[property_source("optional:absent.properties")]
pub mod strict {
    use ::beanbed::{
        ConditionContext, Environment, Profile, annotate, bean, bind, conditional,
        conditional_on_bean, conditional_on_feature, conditional_on_library,
        conditional_on_missing_bean, conditional_on_missing_library, conditional_on_property,
        conditional_on_resource, conditional_on_single_candidate, configuration, dynamic_property,
        profile, qualifier, value,
    };
    use ::std::collections::BTreeMap;
    use ::std::num::ParseIntError;
    use ::std::option::Option;
    use ::std::result::Result;
    use ::std::string::String;
    use ::std::sync::Arc;
    use ::std::vec::Vec;

    use super::Greeter;

    const DEFAULT: &str = "default";

    struct Polite(String);

    impl Greeter for Polite {
        fn greet(&self) -> &str {
            &self.0
        }
    }

    const fn always(_: &ConditionContext<'_>) -> bool {
        true
    }

    const fn close(_: &Polite) {}

    #[bean(primary, provides(dyn Greeter), destroy = close)]
    #[profile("dev", DEFAULT)]
    #[conditional(always)]
    #[conditional_on_missing_bean]
    const fn polite_greeter(#[value("${greeting:hello}")] greeting: String) -> Polite {
        Polite(greeting)
    }

    #[bean(name = "number", fallback, lazy, shared, destroy = |_| ())]
    #[annotate(Profile::new(["default"]))]
    #[conditional_on_property("number", having_value = "x", match_if_missing)]
    #[conditional_on_resource("Cargo.toml")]
    #[conditional_on_library("tokio")]
    #[conditional_on_missing_library("sqlx")]
    fn parsed() -> Result<u8, ParseIntError> {
        "7".parse()
    }

    #[bean]
    #[conditional_on_bean(dyn Greeter, name = "number")]
    #[conditional_on_single_candidate(u8)]
    fn total(
        #[qualifier("number")] number: &u8,
        #[cfg(not(test))] absent: &i8,
        #[cfg(test)] all: Vec<Arc<dyn Greeter>>,
        #[bind("limits")] limits: BTreeMap<String, u8>,
        missing: Option<Arc<i8>>,
        _: &Environment,
    ) -> usize {
        (*number as usize) + all.len() + limits.len() + missing.map_or(0, |_| 100)
    }

    #[cfg(feature = "tokio")]
    #[bean(destroy = async |_| ::tokio::task::yield_now().await)]
    async fn awaited(number: &u8) -> [u8; 1] {
        ::tokio::task::yield_now().await;
        [*number]
    }

    #[dynamic_property("lucky")]
    const fn lucky(number: &u8) -> u8 {
        *number
    }

    #[configuration]
    #[conditional_on_feature("unknown")]
    mod nested {
        #[::beanbed::bean]
        const fn flag() -> bool {
            true
        }
    }
}

#[test]
fn a_configuration_works_under_the_strictest_lints() {
    let runner = ::beanbed::ContextRunner::new().configuration(strict);
    let context = runner.property("limits.a", "1").start().unwrap();
    ::std::assert_eq!(context.bean::<dyn Greeter>().greet(), "hello");
    ::std::assert_eq!(*context.bean::<usize>(), 9);
    ::std::assert!(!context.contains_bean("flag"));
}
