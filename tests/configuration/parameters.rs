use std::sync::Arc;
use std::time::Duration;

use beanbed::prelude::*;

use crate::{runner, start};

#[configuration]
mod numbers {
    #[bean]
    fn one() -> u8 {
        1
    }

    #[bean]
    fn two() -> u8 {
        2
    }

    #[bean]
    fn only() -> u16 {
        3
    }
}

#[test]
fn every_kind_of_bean_parameter_is_injected() {
    #[configuration(import(numbers))]
    mod app {
        use super::*;

        type Shared = Arc<u16>;

        #[bean]
        fn seen(
            lent: &u16,
            kept: Shared,
            present: Option<Arc<u16>>,
            absent: Option<Arc<u32>>,
            all: Vec<Arc<u8>>,
            environment: &Environment,
        ) -> String {
            let is_set = environment.contains_property("key");
            format!("{lent} {kept} {present:?} {absent:?} {all:?} {is_set}")
        }
    }

    let context = runner(app).property("key", "").start().unwrap();
    assert_eq!(*context.bean::<String>(), "3 3 Some(3) None [1, 2] true");
}

#[test]
fn a_qualifier_or_the_parameters_name_picks_the_bean() {
    #[configuration(import(numbers))]
    mod app {
        const FIRST: &str = "one";

        #[bean]
        fn picked(one: &u8, _two: &u8, #[qualifier(FIRST)] two: &u8) -> [u8; 3] {
            [*one, *_two, *two]
        }
    }

    assert_eq!(*start(app).bean::<[u8; 3]>(), [1, 2, 1]);
}

#[test]
fn a_parameter_may_be_any_pattern() {
    #[configuration]
    mod app {
        #[bean]
        fn pair() -> (u8, u8) {
            (3, 4)
        }

        #[bean]
        fn sum(&(a, b): &(u8, u8), _: &(u8, u8), #[value("1")] mut more: u8) -> u8 {
            more += a + b;
            more
        }
    }

    assert_eq!(*start(app).bean::<u8>(), 8);
}

#[test]
fn properties_arrive_as_the_parameters_type() {
    #[configuration]
    mod app {
        use super::*;

        #[derive(serde::Deserialize)]
        struct Db {
            pool_size: u8,
        }

        #[bean]
        fn seen(
            #[value("${timeout:30s}")] timeout: Duration,
            #[beanbed::value("${hosts}")] hosts: Vec<String>,
            #[bind("db")] db: Db,
        ) -> String {
            format!("{timeout:?} {hosts:?} {}", db.pool_size)
        }
    }

    let runner = runner(app).property("hosts", "a,b");
    let context = runner.property("db.pool-size", "4").start().unwrap();
    assert_eq!(*context.bean::<String>(), r#"30s ["a", "b"] 4"#);
}

#[test]
fn a_factory_is_still_a_plain_function() {
    #[configuration]
    mod app {
        #[bean]
        pub(super) fn doubled(#[value("${n}")] n: u8) -> u8 {
            n * 2
        }
    }

    let context = runner(app).property("n", "4").start().unwrap();
    assert_eq!(*context.bean::<u8>(), app::doubled(4));
}

#[test]
fn a_factory_may_name_its_lifetimes() {
    #[configuration(import(numbers))]
    mod app {
        #[bean]
        fn larger<'a>(one: &'a u8, two: &'a u8) -> u32 {
            let larger: &'a u8 = one.max(two);
            u32::from(*larger)
        }
    }
    assert_eq!(*start(app).bean_named::<u32>("larger"), 2);
}
