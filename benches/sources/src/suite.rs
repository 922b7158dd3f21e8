//! One suite of tests around a slow resource, written with beanbed and with rstest alone.

use std::time::Duration;

pub const TESTS: usize = 200;
pub const CONTEXTS: usize = 20;

/// How long the resource takes to build.
pub const DELAY: Duration = Duration::from_millis(200);

/// The resource is a shared bean, and a property tells the contexts apart.
pub fn with_beanbed() -> String {
    let app = r#"
        use beanbed::prelude::*;

        #[configuration]
        mod app {
            use super::*;

            #[bean(shared)]
            fn database() -> Database {
                connect()
            }

            #[bean]
            fn service(database: Arc<Database>, #[value("${tenant}")] tenant: usize) -> Service {
                Service { database, tenant }
            }
        }
    "#;
    suite(app, |name, tenant| {
        format!(
            r#"#[context_configuration(app)] #[test_properties("tenant" = {tenant})] #[test]
            fn {name}(service: &Service) {{
                assert_eq!((service.tenant, service.database.earlier_builds), ({tenant}, 0));
            }}"#
        )
    })
}

/// The resource is a plain fixture, so each test builds its own.
pub fn with_rstest() -> String {
    let fixtures = "
        use rstest::{fixture, rstest};

        #[fixture]
        fn database() -> Arc<Database> {
            Arc::new(connect())
        }

        #[fixture]
        fn service(#[default(0)] tenant: usize, database: Arc<Database>) -> Service {
            Service { database, tenant }
        }
    ";
    suite(fixtures, |name, tenant| {
        format!(
            "#[rstest]
            fn {name}(#[with({tenant})] service: Service) {{
                assert_eq!(service.tenant, {tenant});
                assert!(service.database.earlier_builds < {TESTS});
            }}"
        )
    })
}

fn suite(wiring: &str, test: impl Fn(&str, usize) -> String) -> String {
    let tests = (0..TESTS).map(|i| test(&format!("test_{i:03}"), i % CONTEXTS) + "\n");
    format!(
        "use std::sync::Arc;
        use std::sync::atomic::{{AtomicUsize, Ordering}};

        pub struct Database {{ earlier_builds: usize }}
        pub struct Service {{ database: Arc<Database>, tenant: usize }}

        fn connect() -> Database {{
            static BUILDS: AtomicUsize = AtomicUsize::new(0);
            std::thread::sleep(std::time::Duration::from_millis({delay}));
            Database {{ earlier_builds: BUILDS.fetch_add(1, Ordering::Relaxed) }}
        }}
        {wiring}{tests}",
        delay = DELAY.as_millis(),
        tests = tests.collect::<String>(),
    )
}
