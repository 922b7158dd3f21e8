use std::sync::Arc;

use beanbed::Warning::VacuousAssertion;

use crate::support::*;

#[test]
fn a_denial_of_a_lookalike_type_cannot_fail() {
    let context = strict_app().start().unwrap();
    for message in [
        panic_of(|| context.assert().has_no_bean::<Arc<dyn Mailer>>()),
        panic_of(|| {
            context
                .assert()
                .has_no_bean::<Box<dyn Mailer + Send + Sync>>()
        }),
        panic_of(|| context.assert().has_no_bean::<Smtp>()),
    ] {
        has(
            message,
            &[
                "`has_no_bean` cannot fail",
                "smtp: dyn Mailer",
                "warnings/assertions.rs:",
            ],
        );
    }
    context
        .assert()
        .has_no_bean::<Outbox>()
        .has_no_bean::<u32>()
        .has_no_bean::<Vec<u32>>();
}

#[test]
fn nor_can_a_denial_of_a_misspelt_name() {
    let plan = strict_app().plan().unwrap();
    let message = panic_of(|| plan.assert().does_not_contain_bean("pagre"));
    has(message, &["[vacuous_assertion in ", "did you mean pager"]);
    plan.assert()
        .does_not_contain_bean("pager")
        .does_not_contain_bean("debug_endpoint");

    let allowed = strict_app()
        .allow_warnings([VacuousAssertion])
        .plan()
        .unwrap();
    allowed.assert().does_not_contain_bean("pagre");
}

#[test]
fn nor_any_denial_without_a_configuration() {
    let plan = strict().plan().unwrap();
    has(
        panic_of(|| plan.assert().has_no_bean::<Clock>()),
        &["no configuration"],
    );
    has(
        panic_of(|| plan.assert().does_not_contain_bean("clock")),
        &["no configuration"],
    );
}
