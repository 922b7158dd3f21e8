//! ```
//! scratch::common::use_services("doctest", beanbed::ContextRunner::new());
//! ```
//!
//! ```standalone_crate
//! scratch::common::use_services("standalone doctest", beanbed::ContextRunner::new());
//! ```
#![forbid(unsafe_code)]

#[path = "../tests/common/mod.rs"]
pub mod common;

#[test]
fn unit() {
    common::use_services("unit", beanbed::ContextRunner::new());
}
