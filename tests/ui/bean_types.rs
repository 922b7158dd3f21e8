use beanbed::prelude::*;

struct Clock;

trait Local {}

trait Mailer: Send + Sync {}

#[configuration(import(Clock))]
#[profile("a & b | c")]
mod app {
    use std::{rc::Rc, sync::Arc};

    use super::*;

    #[bean]
    #[profile("dev", "prod, eu")]
    fn malformed_profile() -> u8 { 1 }

    #[bean]
    fn by_value(_: Clock) -> u8 { 1 }

    #[bean]
    fn mutable(_: &mut Clock) -> u8 { 1 }

    #[bean]
    fn optional_reference(_: Option<&Clock>) -> u8 { 1 }

    #[bean]
    fn no_property(#[bind("clock")] _: Clock) -> u8 { 1 }

    #[bean]
    fn not_send() -> Rc<u8> { Rc::new(1) }

    #[bean]
    fn trait_not_send() -> Result<Arc<dyn Local>, String> { Err(String::new()) }

    #[bean]
    fn no_error() -> Result<u8, ()> { Ok(1) }

    #[bean(provides(dyn Mailer))]
    fn not_implemented() -> Clock { Clock }

    #[bean]
    #[conditional(Clock)]
    fn no_condition() -> u8 { 1 }

    #[bean]
    #[annotate(Clock)]
    fn no_annotation() -> u8 { 1 }

    #[dynamic_property("time")]
    fn no_text() -> Clock { Clock }
}

fn main() {}
