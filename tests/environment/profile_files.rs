//! Files that choose profiles, and profiles that choose files.

use rstest::rstest;

use crate::support::{Folder, contents, fails, load, text};

const BASE: &str = "application.properties";

#[rstest]
#[case(&["europe", "belgium"], "belgium")]
#[case(&["belgium", "europe"], "europe")]
#[case(&["asia"], "base")]
#[case(&[], "default")]
fn the_later_profile_wins(#[case] profiles: &[&str], #[case] expected: &str) {
    let folder = Folder::of(&[
        (BASE, "from=base"),
        ("application-default.properties", "from=default"),
        ("application-europe.properties", "from=europe"),
        ("application-belgium.properties", "from=belgium"),
    ]);
    assert_eq!(text(&folder.under(profiles).unwrap(), "from"), expected);
}

#[rstest]
#[case::from_the_file("active=a, b", &[], &["a", "b"])]
#[case::the_tests_own_replace_them("active=a", &["b"], &["b"])]
#[case::included_come_first("include=i", &["a"], &["i", "a"])]
#[case::a_group_expands_depth_first("group.a=b,c\ngroup.b=d", &["a", "e"], &["a", "b", "d", "c", "e"])]
#[case::groups_may_form_a_circle("group.a=b\ngroup.b=a", &["a"], &["a", "b"])]
#[case::a_group_named_like_a_version("group.v1.2=a\ngroup.v1[0]=b", &["v1.2", "v1"], &["v1.2", "a", "v1", "b"])]
#[case::an_indexed_list("active[0]=a\nactive[1]=b", &[], &["a", "b"])]
#[case::a_placeholder("active=${STAGE:dev}", &[], &["dev"])]
#[case::defaults_are_not_active("default=a", &[], &[])]
fn active_profiles(#[case] keys: &str, #[case] own: &[&str], #[case] expected: &[&str]) {
    let keys: Vec<_> = keys
        .lines()
        .map(|key| format!("spring.profiles.{key}"))
        .collect();
    let environment = Folder::of(&[(BASE, &keys.join("\n"))]).under(own).unwrap();
    assert_eq!(environment.active_profiles(), expected);
}

#[rstest]
#[case(&["prod"], "prod")]
#[case(&["prod", "eu"], "base")]
#[case(&["staging"], "prod")]
#[case(&[], "base")]
fn a_document_applies_on_its_profiles(#[case] profiles: &[&str], #[case] expected: &str) {
    let file = "from=base\n#---\nspring.config.activate.on-profile=prod & !eu, staging\nfrom=prod";
    let environment = Folder::of(&[(BASE, file)]).under(profiles).unwrap();
    assert_eq!(text(&environment, "from"), expected);
}

#[rstest]
#[case::misspelt(
    "spring.config.activate.on-profiles=dev",
    "did you mean \"spring.config.activate.on-profile\""
)]
#[case::the_old_key(
    "spring.profiles=dev",
    "did you mean \"spring.config.activate.on-profile\""
)]
#[case::empty("spring.config.activate.on-profile=", "malformed profile expression")]
#[case::malformed("spring.config.activate.on-profile=a & b | c", "needs parentheses")]
#[case::choosing_too_late(
    "spring.config.activate.on-profile=a\nspring.profiles.include=b",
    "cannot be set in a document"
)]
#[case::a_separator_beside_a_comment(
    "a=1\n#---\n# dev\nspring.config.activate.on-profile=dev",
    "touches a comment"
)]
#[case::two_names_as_one("spring.profiles.active=dev eu", "cannot be the name of a profile")]
#[case::a_missing_import("spring.config.import=absent.properties", "does not exist")]
#[case::an_import_from_a_server("spring.config.import=configserver:somewhere", "only paths")]
fn a_mistake_is_an_error_that_names_the_file(#[case] content: &str, #[case] message: &str) {
    let outcome = Folder::of(&[(BASE, content)]).under(&[]);
    fails(outcome, &[message, "application.properties:"]);
}

#[rstest]
fn a_profiles_own_file_cannot_choose_profiles(
    #[values("active", "include", "default", "group.x")] key: &str,
) {
    let content = format!("spring.profiles.{key}=eu");
    let folder = Folder::of(&[("application-dev.properties", &content)]);
    let place = format!("application-dev.properties:1: spring.profiles.{key} cannot be set");
    fails(folder.under(&["dev"]), &[&place]);
}

#[test]
fn an_import_outranks_its_importer_and_a_later_import_an_earlier() {
    let base = "spring.config.import=one.properties,optional:no.properties,more/two.properties";
    let folder = Folder::of(&[
        (
            BASE,
            &format!("{base}\nk.a=base\nk.b=base\nk.c=base\nk.d=base"),
        ),
        ("one.properties", "k.b=one\nk.c=one\nk.d=one"),
        ("more/two.properties", "k.c=two\nk.d=two"),
        ("more/two-dev.properties", "k.d=two-dev"),
    ]);
    assert_eq!(
        contents(&folder.under(&["dev"]).unwrap())[..4],
        ["k.a=base", "k.b=one", "k.c=two", "k.d=two-dev"]
    );
}

#[rstest]
#[case::folders("optional:conf/*/", "b")]
#[case::files("conf/*/db.properties", "a-db")]
#[case::a_group("conf/b/;optional:no.properties;conf/a/", "a")]
#[case::no_match("optional:absent/*/", "base")]
fn one_import_may_name_several_places(#[case] import: &str, #[case] expected: &str) {
    let folder = Folder::of(&[
        (BASE, &format!("from=base\nspring.config.import={import}")),
        ("conf/a/application.properties", "from=a"),
        ("conf/a/db.properties", "from=a-db"),
        ("conf/b/application.properties", "from=b"),
        ("conf/notes.txt", ""),
    ]);
    assert_eq!(text(&folder.under(&[]).unwrap(), "from"), expected);
}

#[test]
fn an_import_may_choose_profiles_and_import_its_importer() {
    let other = "spring.profiles.active=eu\nspring.config.import=application.properties";
    let folder = Folder::of(&[
        (BASE, "spring.config.import=classpath:other.properties"),
        ("other.properties", other),
        ("application-eu.properties", "from=eu"),
    ]);
    assert_eq!(text(&folder.under(&[]).unwrap(), "from"), "eu");
}

#[test]
fn an_inactive_document_imports_nothing() {
    let file = "spring.config.activate.on-profile=prod\nspring.config.import=vault.properties";
    let folder = Folder::of(&[(BASE, file)]);
    assert!(contents(&folder.under(&["dev"]).unwrap()).is_empty());
    fails(
        folder.under(&["prod"]),
        &["vault.properties", "imported by"],
    );
}

#[test]
fn a_variable_outranks_the_files_choice() {
    let folder = Folder::of(&[(BASE, "spring.profiles.active=dev")]);
    let environment = load(folder.runner().env("SPRING_PROFILES_ACTIVE", "prod,eu")).unwrap();
    assert_eq!(environment.active_profiles(), ["prod", "eu"]);
}
