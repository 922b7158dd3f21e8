//! The configurations that these tests share.

use beanbed::prelude::*;
use std::cell::Cell;

pub(crate) const TAKEN: &str = "the port is taken";
pub(crate) const BODY_RAN: &str = "the body ran";

pub(crate) struct Port(pub(crate) u16);

thread_local!(pub(crate) static STARTS: Cell<u32> = const { Cell::new(0) });

pub(crate) fn body() {
    println!("{BODY_RAN}");
}

#[track_caller]
pub(crate) fn assert_variable_is_set() {
    assert_eq!(std::env::var("COMPAT").as_deref(), Ok("set"));
}

#[configuration]
pub(crate) mod app {
    use super::*;

    #[bean]
    fn port(#[value("${app.port:80}")] port: u16) -> Port {
        STARTS.set(STARTS.get() + 1);
        Port(port)
    }
}

#[configuration]
pub(crate) mod broken {
    use super::*;

    #[bean]
    fn port() -> Result<Port, BoxError> {
        log::error!("logged by the factory");
        Err(TAKEN.into())
    }
}
