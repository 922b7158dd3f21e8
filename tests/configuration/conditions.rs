use beanbed::prelude::*;
use rstest::rstest;

use crate::{runner, start};

#[configuration]
mod profiles {
    const EU: &str = "eu";

    #[bean]
    #[profile("prod & !offline", "staging")]
    fn literal() -> u8 {
        1
    }

    #[bean]
    #[profile(EU, format!("{EU}-west"), "uk")]
    fn computed() -> u8 {
        2
    }
}

#[rstest]
#[case("prod", &["literal"])]
#[case("prod offline", &[])]
#[case("staging offline eu", &["literal", "computed"])]
#[case("eu-west", &["computed"])]
fn any_expression_of_a_profile_keeps_the_bean(#[case] active: &str, #[case] beans: &[&str]) {
    let plan = runner(profiles).active_profiles(active.split(' ')).plan();
    plan.unwrap().assert().has_exactly_beans(beans.to_vec());
}

#[configuration]
mod properties {
    #[bean]
    #[conditional_on_property("key")]
    fn set() -> u8 {
        1
    }

    #[bean]
    #[conditional_on_property("key", match_if_missing, having_value = "on")]
    fn on_or_unset() -> u8 {
        2
    }

    #[bean]
    #[conditional_on_property("key", having_value = 1.10)]
    fn version() -> u8 {
        3
    }

    #[bean]
    #[conditional_on_property("key", having_value = false)]
    fn off() -> u8 {
        4
    }
}

#[rstest]
#[case("other", "on", &["on_or_unset"])]
#[case("key", "on", &["set", "on_or_unset"])]
#[case("key", "1.10", &["set", "version"])]
#[case("key", "false", &["off"])]
fn a_property_condition_has_its_options(
    #[case] key: &str,
    #[case] text: &str,
    #[case] beans: &[&str],
) {
    let plan = runner(properties).property(key, text).plan().unwrap();
    plan.assert().has_exactly_beans(beans.to_vec());
}

#[test]
fn bean_conditions_take_types_and_names() {
    #[configuration]
    mod app {
        use std::collections::HashMap;

        #[bean]
        fn map() -> HashMap<u8, u8> {
            HashMap::new()
        }

        #[bean]
        #[conditional_on_bean(HashMap<u8, u8>, name = "map")]
        #[conditional_on_single_candidate(HashMap<u8, u8>)]
        #[conditional_on_missing_bean(dyn Send + Sync, name = "absent")]
        fn all_hold() -> u8 {
            1
        }

        #[bean]
        #[conditional_on_bean(HashMap<u8, u8>, name = "absent")]
        fn one_is_absent() -> u16 {
            2
        }

        #[bean]
        #[conditional_on_missing_bean(i64, name = "map")]
        fn one_is_present() -> u16 {
            3
        }

        #[bean]
        #[conditional_on_single_candidate(i64)]
        fn no_candidate() -> u16 {
            4
        }

        #[bean]
        #[conditional_on_missing_bean]
        fn needless_default() -> u8 {
            5
        }

        #[bean]
        #[conditional_on_missing_bean()]
        fn needed_default() -> u32 {
            6
        }
    }

    start(app)
        .assert()
        .has_exactly_beans(["map", "all_hold", "needed_default"]);
}

#[test]
fn package_conditions_ask_about_this_crate() {
    #[configuration]
    mod app {
        #[bean]
        #[conditional_on_resource("Cargo.toml")]
        #[conditional_on_library("serde_json", "anyhow")]
        #[conditional_on_missing_library("diesel")]
        fn all_hold() -> u8 {
            1
        }

        #[bean]
        #[conditional_on_resource("absent")]
        fn no_file() -> u8 {
            2
        }

        #[bean]
        #[conditional_on_library("anyhow", "diesel")]
        fn no_library() -> u8 {
            3
        }

        #[bean]
        #[conditional_on_missing_library("anyhow")]
        fn has_library() -> u8 {
            4
        }

        #[bean]
        #[conditional_on_feature("tokio")]
        fn with_feature() -> u8 {
            5
        }
    }

    let with_feature = cfg!(feature = "tokio").then_some("with_feature");
    start(app)
        .assert()
        .has_exactly_beans(["all_hold"].into_iter().chain(with_feature));
}

#[derive(Debug)]
struct Tag(u8);

impl Annotation for Tag {}

struct HasTags(&'static [u8]);

impl Condition for HasTags {
    fn matches(&self, _: &ConditionContext<'_>, bean: &Metadata) -> Result<bool, BoxError> {
        Ok(bean.annotations::<Tag>().map(|tag| &tag.0).eq(self.0))
    }
}

#[test]
fn conditions_see_annotations_in_order_and_all_must_match() {
    #[configuration]
    mod app {
        use super::*;

        #[annotate(Tag(1), Tag(2))]
        #[bean]
        #[conditional(HasTags(&[1, 2, 3]), HasTags(&[]).not())]
        #[annotate(Tag(3))]
        fn tagged() -> u8 {
            1
        }

        #[bean]
        #[conditional(HasTags(&[]), HasTags(&[1]))]
        fn untagged() -> u8 {
            2
        }
    }

    start(app)
        .assert()
        .contains_bean("tagged")
        .skipped_bean("untagged");
}
