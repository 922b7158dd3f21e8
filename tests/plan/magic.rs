//! The scenario that beanbed began with, as Spring answers it.

use beanbed::prelude::*;

struct MagicBean;

struct MagicExistsCondition;

impl Condition for MagicExistsCondition {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(context.environment().contains_property("magic"))
    }
}

#[configuration]
mod magic_config {
    use super::*;

    #[bean]
    #[conditional(MagicExistsCondition)]
    fn magic_bean() -> MagicBean {
        MagicBean
    }
}

#[context_configuration(magic_config)]
#[test_env("MAGIC" = "on")]
#[test]
fn should_not_be_null(context: ApplicationContext) {
    assert!(context.contains_bean("magicBean"));
    context.assert().contains_bean("magicBean");
}

#[cfg(feature = "rstest")]
#[context_configuration(magic_config)]
#[rstest::rstest]
#[test_env("magic" = "1")]
#[case::lower_case_variable()]
#[test_env("MAGIC" = "1")]
#[case::upper_case_variable()]
#[test_env("magic" = "")]
#[case::empty_variable()]
#[test_properties("magic" = 1)]
#[case::test_property()]
fn the_bean_exists_with(context: ApplicationContext) {
    context.assert().contains_bean("magicBean");
}

#[context_configuration(magic_config)]
#[test_env("magic" = None, "MAGIC" = None)]
#[test]
#[should_panic(expected = "MagicExistsCondition did not match")]
fn the_test_fails_with_neither(context: ApplicationContext) {
    context.assert().contains_bean("magicBean");
}
