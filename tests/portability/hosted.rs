//! A hosted bean alone, so that it links without the libraries of a system's SDK.

use beanbed::prelude::*;

#[configuration]
mod server {
    #[bean(hosted)]
    fn process() -> u32 {
        std::process::id()
    }

    #[dynamic_property("server.process")]
    fn built_in(process: &u32) -> u32 {
        *process
    }
}

#[context_configuration(server)]
#[test]
fn it_has_a_process_of_its_own_on_unix(#[value("${server.process}")] process: u32) {
    assert_eq!(process != std::process::id(), cfg!(unix));
}
