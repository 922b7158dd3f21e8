//! The attributes find each crate under the name that the manifest gives it.

use wiring::prelude::*;

/// A port.
#[configuration]
pub mod app {
    #[bean]
    #[profile("!offline")]
    fn port(#[value("${port:80}")] port: u16) -> u16 {
        port
    }
}

/// What a program would start.
pub fn application() -> Application {
    Application::new().configuration(app).property("port", 443)
}

#[cfg(test)]
mod tests {
    use test_bed::prelude::*;
    use wiring::prelude::*;

    #[configuration]
    mod spies {
        #[bean]
        fn next_port(real: &u16) -> u16 {
            real + 1
        }
    }

    #[context_configuration(super::app)]
    #[test_beans(spies)]
    #[test]
    fn a_unit_test_may_have_both_preludes(port: &u16) {
        assert_eq!(*port, 81);
    }

    #[test]
    fn both_name_the_same_types() {
        let application: Application = super::application();
        let plan: Plan = ContextRunner::from(application).plan().unwrap();
        plan.assert().has_property("port", 443);
    }
}
