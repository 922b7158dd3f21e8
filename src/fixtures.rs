//! What a test's parameters are to `#[test]`, these fixtures are to `#[rstest]`.

use rstest::fixture;

use crate::runner::ContextRunner;
use crate::scope::{self, TestParameter};
use beanbed_core::ApplicationContext;

/// The test's context, as an rstest fixture. Every fixture of one test gets the same context,
/// which closes when the test ends.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use rstest::rstest;
///
/// #[test_properties("retries" = 3)]
/// #[rstest]
/// fn reads_a_property(context: ApplicationContext) {
///     assert!(context.environment().contains_property("retries"));
/// }
/// ```
///
/// # Panics
///
/// If the test has no beanbed attribute, or its context does not start. A bare `#[should_panic]`
/// does not hide either: without an attribute, the run fails when it ends.
#[fixture]
pub fn context() -> ApplicationContext {
    scope::fixture()
}

/// A runner filled in from the test's attributes, as an rstest fixture. The test starts it.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use rstest::rstest;
///
/// #[active_profiles("dev")]
/// #[rstest]
/// fn adds_a_profile(runner: ContextRunner, #[values("eu", "us")] region: &str) {
///     let context = runner.active_profiles([region]).start().unwrap();
///     assert_eq!(context.environment().active_profiles(), ["dev", region]);
/// }
/// ```
///
/// The body of a test that has other fixtures may also call `runner()`. If only a helper calls it,
/// the test's own context is started first, and a factory that fails there fails the test.
#[fixture]
pub fn runner() -> ContextRunner {
    scope::fixture()
}

/// A bean of the test's context, as an rstest fixture: `Arc<T>`, `Option<Arc<T>>` or
/// `Vec<Arc<T>>`.
///
/// ```rust,test_harness
/// use beanbed::prelude::*;
/// use rstest::rstest;
/// use std::sync::Arc;
///
/// struct Port(u16);
///
/// fn app() -> Configuration {
///     Configuration::new("app").bean(BeanDefinition::new("port", || Port(80)))
/// }
///
/// #[context_configuration(app)]
/// #[rstest]
/// fn has_a_port(#[from(autowired)] port: Arc<Port>) {
///     assert_eq!(port.0, 80);
/// }
/// ```
///
/// # Panics
///
/// Where [`context()`] does, and if no bean or more than one fits.
#[fixture]
pub fn autowired<T: for<'a> TestParameter<'a>>() -> T {
    scope::fixture()
}
