use beanbed::{Application, prelude::*};

fn application() -> Application {
    Application::new()
}

#[context_configuration(application)]
fn an_application() {}

#[context_configuration(ContextRunner::new)]
fn a_runner() {}

#[allow_warnings(unread_propety)]
fn misspelt_kind() {}

#[allow_warnings("unread_property")]
fn quoted_kind() {}

// The built-in `#[test]` would remove this function, since this is not a test build.
#[context_configuration]
#[rstest::rstest]
#[test_attr(inline)]
fn a_bean_for_a_fixture(pool: &u16) {
    assert_ne!(*pool, 0);
}

fn main() {}
