#![cfg(test)]

use beanbed::prelude::*;

#[configuration]
mod rates {
    #[bean]
    fn percent() -> u8 {
        20
    }
}

#[context_configuration(rates)]
#[test]
fn has_beans_of_its_own(percent: &u8) {
    assert_eq!(*percent, 20);
}

#[test]
fn has_those_of_the_helper() {
    support::check("billing", ContextRunner::new());
    support::check("billing", ContextRunner::new());
}
