//! An integration test has the dev-dependencies for certain, which the macros can tell.

use test_bed::prelude::*;

#[configuration]
mod client {
    #[bean]
    #[conditional_on_library("beanbed")]
    fn url(port: &u16) -> String {
        format!("localhost:{port}")
    }
}

#[context_configuration(renamed::app, client)]
#[test_properties("port" = 8080)]
#[test]
fn configurations_of_both_crates_make_one_context(url: &String) {
    assert_eq!(url, "localhost:8080");
}
