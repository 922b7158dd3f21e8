use beanbed::Application;
use beanbed::Warning::{UnknownDependency, UnknownProfile};
use beanbed::prelude::*;

use crate::support::*;

fn under(expression: &str) -> ContextRunner {
    let bean = BeanDefinition::new("bean", || ()).annotate(Profile::new([expression]));
    strict().configuration(only(bean))
}

#[test]
fn a_misspelt_profile_is_known_at_planning() {
    for expression in ["prod", "!prod"] {
        let runner = under(expression).active_profiles(["production"]);
        let heading = "nothing mentions the active profile \"production\"; did you mean \"prod\"?";
        refused(runner, UnknownProfile, &[heading, "warnings/profiles.rs:"]);
    }
    let group = under("prod")
        .profile_group("live", ["prdo"])
        .active_profiles(["live"]);
    refused(group, UnknownProfile, &["\"prdo\""]);
}

#[test]
fn a_file_shows_what_an_active_or_a_default_profile_has_meant() {
    let folder = folder(&[("base.properties", ""), ("test.properties", "")]);
    let bare = strict().config_layers(folder.path(), "base");
    let application = Application::new().config_layers(folder.path(), "base");
    for runner in [
        bare.clone().active_profiles(["tset"]),
        bare.clone().default_profiles(["tset"]),
        ContextRunner::from(application.clone()).default_profiles(["tset"]),
        ContextRunner::from(application.default_profiles(["tset"])),
    ] {
        refused(
            runner.deny_warnings(),
            UnknownProfile,
            &["did you mean \"test\"?"],
        );
    }
    quiet(bare.clone().active_profiles(["test"]));
    quiet(bare.default_profiles(["local"]));
}

#[test]
fn a_profile_that_changes_nothing_is_known_at_closing() {
    let runner = under("prod").active_profiles(["live"]);
    fails_at_closing(
        runner,
        UnknownProfile,
        &["\"live\"", "the known profiles are prod"],
    );
}

#[test]
fn any_name_has_a_meaning_beside_a_negation_or_the_default() {
    quiet(under("!prod").active_profiles(["demo"]));
    quiet(under("default").active_profiles(["demo"]));
}

#[test]
fn a_test_may_say_that_it_is_not_production() {
    quiet(under("prod").active_profiles(["dev"]));
    refused(
        under("development").active_profiles(["dev"]),
        UnknownProfile,
        &[],
    );
}

#[test]
fn a_profile_that_the_body_asks_about_is_known() {
    let context = strict().active_profiles(["eu"]).start().unwrap();
    assert!(context.environment().accepts_profiles(["eu"]).unwrap());
    context.close().unwrap();

    let context = strict().active_profiles(["eu"]).start().unwrap();
    context.assert().has_active_profiles(["eu"]);
    context.close().unwrap();
}

#[test]
fn a_hidden_library_or_feature_must_be_spelt_right() {
    let bean =
        BeanDefinition::new("bean", || ()).annotate(Conditional::new(OnLibrary::new("serde_json")));
    let runner = strict().configuration(only(bean).package(beanbed::package!()));
    quiet(
        runner
            .clone()
            .without_library("serde-json")
            .without_feature("other"),
    );
    refused(
        runner.without_library("serde_jsno"),
        UnknownDependency,
        &["\"serde_json\"?"],
    );
}
