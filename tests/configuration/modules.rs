use beanbed::prelude::*;

use crate::{all, runner, start};

#[configuration]
mod base {
    #[bean]
    fn zero() -> u8 {
        0
    }
}

#[configuration(import(base))]
mod app {
    #[bean]
    fn one() -> u8 {
        1
    }

    #[configuration(import(super::base))]
    pub(super) mod inner {
        #[bean]
        fn two() -> u8 {
            2
        }

        #[beanbed::configuration]
        #[conditional_on_library("serde_json")]
        mod innermost {
            #[beanbed::bean]
            fn three() -> u8 {
                3
            }
        }
    }

    #[bean]
    fn four() -> u8 {
        4
    }
}

#[test]
fn beans_are_in_the_order_in_which_they_are_written() {
    assert_eq!(all::<u8>(&start(app)), [0, 1, 2, 3, 4]);
}

#[test]
fn a_nested_configuration_can_be_used_alone() {
    assert_eq!(all::<u8>(&start(app::inner)), [0, 2, 3]);
}

#[test]
fn a_configuration_counts_once_as_a_function_or_as_its_value() {
    let runner = runner(app()).configuration(app).configuration(app());
    let context = runner.configuration(app::inner()).start().unwrap();
    assert_eq!(all::<u8>(&context), [0, 1, 2, 3, 4]);
}

#[test]
fn a_hand_written_configuration_can_be_imported() {
    fn by_hand() -> Configuration {
        Configuration::new("by_hand").bean(BeanDefinition::new("five", || 5_u8))
    }

    #[configuration(import(by_hand), import(base))]
    mod both {}

    assert_eq!(all::<u8>(&start(both)), [5, 0]);
}

#[test]
fn a_condition_on_a_module_governs_its_beans_and_imports() {
    #[configuration(import(base))]
    #[profile("on")]
    mod guarded {
        #[configuration]
        mod nested {
            #[bean]
            fn one() -> u8 {
                1
            }
        }
    }

    assert_eq!(all::<u8>(&start(guarded)), [0; 0]);
    let context = runner(guarded).active_profiles(["on"]).start().unwrap();
    assert_eq!(all::<u8>(&context), [0, 1]);
}

#[test]
fn a_modules_attributes_see_the_names_around_it() {
    const PROFILE: &str = "outer";

    #[configuration]
    #[profile(PROFILE)]
    mod scoped {
        const PROFILE: &str = "inner";

        #[bean]
        #[profile(PROFILE)]
        fn one() -> u8 {
            1
        }
    }

    let under = |profiles: &[&str]| {
        let runner = runner(scoped).active_profiles(profiles.to_vec());
        runner.plan().unwrap().contains_bean("one")
    };
    assert!(under(&["outer", "inner"]));
    assert!(!under(&["outer"]));
    assert!(!under(&["inner"]));
}

#[test]
fn attributes_above_configuration_keep_their_order() {
    #[property_source("tests/configuration/first.properties")]
    #[property_source("tests/configuration/second.properties")]
    #[configuration]
    #[property_source("optional:absent.properties")]
    mod files {}

    let plan = runner(files).plan().unwrap();
    plan.assert()
        .has_property("first", "yes")
        .has_property("winner", "second");
}

#[test]
fn a_macro_can_write_a_configuration() {
    macro_rules! constants {
        ($module:ident, $profile:expr, $($name:ident: $type:ty = $value:expr),*) => {
            #[configuration]
            #[profile($profile)]
            mod $module {
                $(#[bean] fn $name(#[value("1")] one: $type) -> $type { $value + one })*
            }
        };
    }
    constants!(written, "default", ten: u8 = 9, twenty: u8 = 19);

    assert_eq!(all::<u8>(&start(written)), [10, 20]);
}

#[configuration]
mod with_other_items {
    use super::*;

    struct Seven;

    impl Seven {
        const VALUE: u8 = 7;
    }

    mod plain {
        pub(super) fn double(n: u8) -> u8 {
            n * 2
        }
    }

    #[bean]
    fn fourteen() -> u8 {
        plain::double(Seven::VALUE)
    }

    #[test]
    fn other_items_stay_as_they_are() {
        assert_eq!(all::<u8>(&start(with_other_items)), [14]);
    }
}
