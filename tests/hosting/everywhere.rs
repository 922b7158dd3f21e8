//! What holds on Windows too, where a hosted bean is built once in each process.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use beanbed::prelude::*;

/// Tells one instance from every other.
struct Server(String);

#[configuration]
mod database {
    use super::*;

    #[bean(hosted)]
    fn server(#[value("${db.version:15}")] _version: u8) -> Server {
        static BUILT: AtomicU32 = AtomicU32::new(0);
        let number = BUILT.fetch_add(1, Relaxed);
        Server(format!("{}-{number}", std::process::id()))
    }

    #[dynamic_property("db.server")]
    fn name(server: &Server) -> String {
        server.0.clone()
    }

    #[bean(hosted)]
    fn template(#[value("${db.server}")] server: String) -> (String, u32) {
        static BUILT: AtomicU32 = AtomicU32::new(0);
        (server, BUILT.fetch_add(1, Relaxed))
    }

    #[dynamic_property("db.template")]
    fn url(template: &(String, u32)) -> String {
        format!("{template:?}")
    }
}

#[test]
fn contexts_with_the_same_inputs_get_one_instance_that_they_cannot_reach() {
    let template = |version: u8| {
        let runner = ContextRunner::new().configuration(database);
        let context = runner.property("db.version", version).start().unwrap();
        assert!(context.try_bean::<Server>().is_err());
        let template = context
            .environment()
            .required_property::<String>("db.template");
        template.unwrap()
    };
    assert_eq!(template(15), template(15));
    assert_ne!(template(15), template(14));
}
