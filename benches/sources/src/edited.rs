//! A file of one-line tests of one service, written with beanbed and with an rstest fixture.

use crate::suite::TESTS;

/// The service is a bean, and each test names its configuration.
pub fn with_beanbed(edit: usize) -> String {
    let app = "
        use beanbed::prelude::*;

        #[configuration]
        mod app {
            #[bean]
            fn service() -> super::Service {
                super::Service(1)
            }
        }
    ";
    file(
        app,
        "#[context_configuration(app)] #[test]",
        "&Service",
        edit,
    )
}

/// The service is a fixture.
pub fn with_rstest(edit: usize) -> String {
    let fixture = "
        use rstest::{fixture, rstest};

        #[fixture]
        fn service() -> Service {
            Service(1)
        }
    ";
    file(fixture, "#[rstest]", "Service", edit)
}

/// `edit` changes the body of the test in the middle, and no line's number.
fn file(wiring: &str, attributes: &str, service: &str, edit: usize) -> String {
    let test = |i| {
        let n = if i == TESTS / 2 { edit } else { i };
        let body = format!("assert_eq!(service.0 + {n}, {});", n + 1);
        format!("{attributes}\nfn test_{i:03}(service: {service}) {{ {body} }}\n")
    };
    let tests: String = (0..TESTS).map(test).collect();
    format!("pub struct Service(usize);\n{wiring}\n{tests}")
}
