//! `${key:default}`.

use rstest::rstest;

use crate::support::{Folder, fails, load, text, with_file, with_properties};

#[rstest]
#[case::plain("${host}:80", "db:80")]
#[case::relaxed("${poolSize}", "8")]
#[case::a_default("${port:80}", "80")]
#[case::an_empty_default("${port:}", "")]
#[case::colons_in_a_default("${url:http://h:1}", "http://h:1")]
#[case::a_placeholder_as_default("${port:${host}}", "db")]
#[case::an_unused_default_is_not_resolved("${host:${unset}}", "db")]
#[case::a_placeholder_in_the_key("${${host}.user}", "admin")]
#[case::empty_counts_as_set("${empty:x}", "")]
#[case::an_empty_part_makes_another_key("${${empty}.host:x}", "x")]
#[case::escaped(r"\${host}", "${host}")]
#[case::never_closed("${host", "${host")]
fn resolves(#[case] template: &str, #[case] expected: &str) {
    let environment = with_properties(&[
        ("host", "db"),
        ("db.user", "admin"),
        ("pool-size", "8"),
        ("empty", ""),
    ]);
    assert_eq!(
        environment.resolve_placeholders(template).unwrap(),
        expected
    );
}

#[test]
fn a_cycle_is_reported_with_its_path() {
    let environment = with_properties(&[("a", "${b}"), ("b", "x${c}"), ("c", "${b}")]);
    fails(environment.property::<String>("a"), &["b -> c -> b"]);
}

#[test]
fn an_unresolved_one_names_the_key_the_placeholder_and_the_line() {
    #[derive(Debug, serde::Deserialize)]
    struct Api {
        #[serde(rename = "token")]
        _token: String,
    }

    let folder = Folder::of(&[("application.properties", "\napi.token: ${API_TOKEN}")]);
    fails(
        folder.under(&[]).unwrap().bind::<Api>("api"),
        &["\"api.token\"", "${API_TOKEN}", "application.properties:2"],
    );
}

#[test]
fn a_name_in_capitals_means_a_variable_and_not_the_key_itself() {
    let folder = Folder::of(&[("application.properties", "port=${PORT:80}\nurl=h:${port}")]);
    assert_eq!(text(&folder.under(&[]).unwrap(), "url"), "h:80");
    let environment = load(folder.runner().env("PORT", "90")).unwrap();
    assert_eq!(text(&environment, "url"), "h:90");
}

#[test]
fn another_spelling_of_a_key_is_not_the_key_itself() {
    let environment = with_properties(&[("api-key", "${api_key:none}"), ("a-b", "${aB}")]);
    assert_eq!(text(&environment, "api-key"), "none");
    fails(environment.property::<String>("a-b"), &["a-b -> a-b"]);
}

#[test]
fn a_dotenv_line_builds_on_what_its_name_had_before() {
    let file = "A=${A:-1}\nA=${A}2\nA=${A}3";
    assert_eq!(text(&with_file(".env", file).unwrap(), "A"), "123");

    let folder = Folder::of(&[(".env", file)]);
    let runner = folder.runner().property_source(folder.path(".env"));
    assert_eq!(text(&load(runner.env("A", "0")).unwrap(), "A"), "023");
}
