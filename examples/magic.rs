//! A bean that exists only if the property `magic` is set, and the explanation when it isn't.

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

fn main() -> Result<(), beanbed::Error> {
    let runner = ContextRunner::new()
        .configuration(magic_config)
        .ignore_process_env();
    let with_magic = runner.clone().env("MAGIC", "on");

    for (heading, runner) in [("With MAGIC=on", with_magic), ("Without it", runner)] {
        let context = runner.start()?;
        let exists = context.contains_bean("magicBean");
        println!("{heading}, contains_bean(\"magicBean\") is {exists}\n");
        println!("{}\n", context.report());
    }
    Ok(())
}
