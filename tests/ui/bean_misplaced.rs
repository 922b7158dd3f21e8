use beanbed::prelude::*;

#[bean]
#[profile("dev")]
fn outside(#[value("${port}")] port: u16) -> u16 {
    port
}

#[profile("dev")]
mod no_configuration {}

#[configuration]
struct NoModule;

#[value("${port}")]
fn no_parameter() {}

#[configuration]
#[bean]
mod app {
    use super::*;

    #[profile("dev")]
    fn no_bean() {}

    fn no_bean_either(#[bind("db")] _: u8) {}

    #[bean]
    struct NoFunction;

    impl NoFunction {
        #[bean]
        fn method() -> u8 {
            1
        }
    }

    #[bean]
    #[qualifier("name")]
    #[property_source("app.properties")]
    fn on_a_bean(#[profile("dev")] _: &u8) -> u8 {
        1
    }

    #[bean]
    #[primary]
    fn as_in_spring() -> u8 {
        1
    }

    #[baen]
    #[profile("dev")]
    fn misspelt(#[value("${port}")] _: u16) -> u8 {
        1
    }

    #[bean]
    fn misspelt_on_parameter(#[Value("${port}")] _: u16) -> u8 {
        1
    }
}

fn main() {
    // Every item survives its error.
    let _ = (outside(1), NoModule, no_parameter(), app());
}
