use beanbed::prelude::*;

use crate::{all, runner, start};

#[test]
fn what_is_compiled_out_is_not_declared() {
    #[configuration]
    mod app {
        #[cfg(test)]
        #[bean]
        fn kept() -> u8 {
            1
        }

        #[bean]
        #[cfg(not(test))]
        fn kept(_: NoSuchType) -> u8 {
            2
        }

        #[cfg_attr(test, cfg(false))]
        #[bean]
        fn gone() -> u8 {
            3
        }

        #[cfg(false)]
        #[configuration(import(no_such_configuration))]
        mod nested {
            #[bean]
            fn also_gone() -> u8 {
                4
            }
        }

        #[configuration]
        mod from_inside {
            #![cfg(false)]
        }
    }

    assert_eq!(all::<u8>(&start(app)), [1]);
}

#[test]
fn cfg_attr_switches_our_attributes() {
    #[configuration]
    mod app {
        #[cfg_attr(test, bean(name = "chosen"), inline)]
        #[cfg_attr(not(test), bean(name = "other"))]
        #[cfg_attr(false, profile("never"))]
        fn one() -> u8 {
            1
        }

        #[bean]
        #[cfg_attr(test, cfg_attr(true, profile("on")))]
        fn two() -> u8 {
            2
        }

        #[cfg_attr(test, configuration, profile("on"))]
        mod nested {
            #[bean]
            fn three() -> u8 {
                3
            }
        }
    }

    start(app).assert().has_exactly_beans(["chosen"]);
    let context = runner(app).active_profiles(["on"]).start().unwrap();
    assert_eq!(all::<u8>(&context), [1, 2, 3]);
}

#[test]
fn parameters_can_be_compiled_out_and_switched() {
    #[configuration]
    mod app {
        #[bean]
        fn one() -> u8 {
            1
        }

        #[bean]
        fn two() -> u8 {
            2
        }

        #[bean]
        fn picked(
            #[cfg(false)] absent: &u64,
            #[cfg_attr(test, qualifier("two"))] one: &u8,
            #[cfg_attr(false, qualifier("one"))] two: &u8,
            #[cfg(test)]
            #[value("3")]
            three: u8,
        ) -> [u8; 3] {
            [*one, *two, three]
        }
    }

    assert_eq!(*start(app).bean::<[u8; 3]>(), [2, 2, 3]);
}
