//! The configurations that these tests share.

use beanbed::prelude::*;
use std::sync::Arc;

pub(crate) struct MagicBean;
pub(crate) struct Port(pub(crate) u16);
pub(crate) struct Absent;

pub(crate) trait Greeter: Send + Sync {
    fn greet(&self) -> &'static str;
}

impl Greeter for &'static str {
    fn greet(&self) -> &'static str {
        self
    }
}

fn magic_exists(context: &ConditionContext<'_>) -> bool {
    context.environment().contains_property("magic")
}

#[configuration]
pub(crate) mod app {
    use super::*;

    #[bean]
    fn port(#[value("${app.port:80}")] port: u16) -> Port {
        Port(port)
    }

    #[bean]
    #[conditional(magic_exists)]
    fn magic_bean() -> MagicBean {
        MagicBean
    }
}

#[configuration]
pub(crate) mod greeters {
    use super::*;

    #[bean]
    fn english() -> Arc<dyn Greeter> {
        Arc::new("hello")
    }

    #[bean]
    fn french() -> Arc<dyn Greeter> {
        Arc::new("bonjour")
    }
}

#[configuration]
pub(crate) mod broken {
    use super::*;

    #[bean]
    fn port() -> Result<Port, BoxError> {
        Err("the port is taken".into())
    }
}
