use beanbed::prelude::*;

#[test]
fn with_a_bare_runner() {
    support::check("orders", ContextRunner::new());
}

#[own_process]
#[test]
fn in_its_own_process(runner: ContextRunner) {
    support::check("orders", runner);
}
