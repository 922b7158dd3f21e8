//! Our attributes above, between and below those of other crates.

use beanbed::prelude::*;
use serial_test::{is_locked_serially, parallel, serial};
use std::env;
use std::process::{ExitCode, Termination};

use crate::beans::{Port, app};
use crate::specimen::{Run, listed};

fn assert_variable_is_set() {
    assert_eq!(env::var("ORDER").unwrap(), "set");
}

#[test]
#[test_env("ORDER" = "set")]
fn below_test() {
    assert_variable_is_set();
}

#[test_env("ORDER" = "set")]
#[test]
#[active_profiles("dev")]
fn around_test(environment: &Environment) {
    assert_variable_is_set();
    assert_eq!(environment.active_profiles(), ["dev"]);
}

#[context_configuration(app)]
#[test_env("ORDER" = "set")]
#[tokio::test]
async fn above_tokio(port: &Port) {
    tokio::task::yield_now().await;
    assert_variable_is_set();
    assert_eq!(port.0, 80);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[context_configuration(app)]
#[test_env("ORDER" = "set")]
async fn below_tokio(port: &Port) -> anyhow::Result<()> {
    tokio::spawn(async { assert_variable_is_set() }).await?;
    assert_eq!(port.0, 80);
    Ok(())
}

#[context_configuration(app)]
#[serial(orders)]
#[test]
fn above_serial(port: &Port) {
    assert!(is_locked_serially(Some("orders")));
    assert_eq!(port.0, 80);
}

#[serial(orders, other)]
#[test_env("ORDER" = "set")]
#[test]
fn below_serial() -> Result<(), env::VarError> {
    assert!([None, Some("orders"), Some("other")].map(is_locked_serially) == [true; 3]);
    assert_eq!(env::var("ORDER")?, "set");
    Ok(())
}

#[context_configuration(app)]
#[serial(orders)]
#[tokio::test]
async fn above_async_serial(port: &Port) -> anyhow::Result<()> {
    assert!(is_locked_serially(Some("orders")));
    assert_eq!(port.0, 80);
    Ok(())
}

#[context_configuration(app)]
#[tokio::test]
#[parallel(orders)]
async fn above_tokio_and_parallel(port: &Port) {
    assert!(!is_locked_serially(Some("orders")));
    assert_eq!(port.0, 80);
}

#[should_panic(expected = "port 80")]
#[context_configuration(app)]
#[test]
fn below_should_panic(port: &Port) {
    panic!("port {}", port.0);
}

#[context_configuration(app)]
#[rustfmt::skip]
#[inline(never)]
#[test]
fn beside_attributes_that_are_no_macros(port: &Port) {
    #![allow(unused_variables)]
    let unused = 1;
    assert_eq!(port.0, 80);
}

#[context_configuration(app)]
#[test]
fn returning_any_termination(port: &Port) -> impl Termination {
    ExitCode::from(u8::from(port.0 != 80))
}

mod renamed {
    use beanbed::active_profiles as profiles;
    use tokio::test;

    #[profiles("a")]
    #[beanbed::active_profiles("b")]
    #[profiles("c")]
    #[test]
    async fn under_other_names(environment: &beanbed::Environment) {
        assert_eq!(environment.active_profiles(), ["a", "b", "c"]);
    }
}

#[context_configuration(app)]
#[test]
#[ignore = "a specimen that fails on purpose"]
fn specimen_that_returns_an_error(port: &Port) -> Result<(), String> {
    Err(format!("port {}", port.0))
}

#[test]
fn a_returned_error_fails_the_test_and_is_shown() {
    Run::of("orders::specimen_that_returns_an_error").failed_with("Error: \"port 80\"");
}

#[test]
fn every_test_is_listed_once() {
    let source = include_str!("orders.rs").lines().map(str::trim_start);
    let is_test = |line: &&str| line.starts_with("#[test]") || line.starts_with("#[tokio::test");
    assert_eq!(listed("orders::").len(), source.filter(is_test).count());
}
