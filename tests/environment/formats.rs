//! What each kind of file may hold.

use beanbed::ErrorKind;
use rstest::rstest;

use crate::support::{Folder, contents, fails, text, with_file};

#[rstest]
#[case("a.properties", "# note\n\ndb.hosts[0]=a\ndb.port: 80\n", 4)]
#[case("a.env", "# note\nDB_HOSTS_0=a\nDB_PORT=80\n", 3)]
#[case(".env", "DB_HOSTS_0=a\nDB_PORT=80\n", 2)]
#[case(".env.local", "DB_HOSTS_0=a\nDB_PORT=80\n", 2)]
#[cfg_attr(
    feature = "yaml",
    case("a.yml", "db:\n  hosts:\n    - a\n  port: 80\n", 4)
)]
#[cfg_attr(feature = "yaml", case("A.YAML", "db: {hosts: [a], port: 80}", 1))]
#[cfg_attr(
    feature = "toml",
    case("a.toml", "[db]\nhosts = ['a']\nport = 80\n", 3)
)]
fn the_name_picks_the_format_and_values_know_their_line(
    #[case] name: &str,
    #[case] content: &str,
    #[case] line: usize,
) {
    let environment = with_file(name, content).unwrap();
    assert_eq!(contents(&environment), ["db.hosts.0=a", "db.port=80"]);
    let origin = environment.origin("db.port").unwrap().to_string();
    assert!(origin.ends_with(&format!("{name}:{line}")), "{origin}");
}

#[test]
fn an_unknown_ending_lists_the_known_ones() {
    let known = ".properties, .yml, .yaml, .toml and .env";
    let error = fails(with_file("a.ini", "a=1"), &["a.ini", known]);
    assert_eq!(error.kind(), ErrorKind::File);
}

#[test]
fn a_trailing_space_stays_in_the_text_but_not_in_a_bool() {
    let environment = with_file("a.properties", "cache.enabled=true \n").unwrap();
    assert_eq!(text(&environment, "cache.enabled"), "true ");
    assert_eq!(environment.property("cache.enabled").unwrap(), Some(true));
}

#[rstest]
#[case::export("export A=1", "1")]
#[case::quotes_and_a_comment("A=\"two words\" # note", "two words")]
#[case::a_dollar("A=pa$word", "pa$word")]
#[case::a_hash_inside("A=a#b # note", "a#b")]
#[case::blanks_around("  A = 1  ", "1")]
#[case::empty("A=", "")]
#[case::escapes(r#"A="a\n\"b\" C:\dir""#, "a\n\"b\" C:\\dir")]
#[case::several_lines("A=\"a\nb\"\nB=1", "a\nb")]
#[case::single_quotes_are_literal(r"A='${B} \n'", r"${B} \n")]
#[case::a_placeholder("B=1\nA=${B}2", "12")]
#[case::the_shells_default("A=${B:-${C:-x}}", "x")]
#[case::the_later_wins("A=1\nA=2", "2")]
fn dotenv_values(#[case] content: &str, #[case] expected: &str) {
    assert_eq!(text(&with_file(".env", content).unwrap(), "a"), expected);
}

#[rstest]
#[case("a.env", "A=1\nB\n", "a.env:2: expected NAME=value")]
#[case("a.env", "A=\"open\nB=1\n", "a.env:1: the quote is never closed")]
#[case("a.env", "A='x' y\n", "a.env:1: only a comment may follow")]
#[case(
    "a.properties",
    "\ndir=C:\\users\n",
    r"a.properties:2: `\u` needs four"
)]
#[case("a.properties", r"a=\ud83d", "half of a surrogate pair")]
#[case("a.properties", "port\u{A0}= 1", ":1: the key touches a no-break")]
#[cfg_attr(
    feature = "toml",
    case("a.toml", "a = 1\nb\n", "a.toml:2: malformed TOML")
)]
#[cfg_attr(
    feature = "toml",
    case("a.toml", "a =\u{A0}1", "line 1 has a no-break")
)]
fn a_malformed_file_is_an_error_at_its_line(
    #[case] name: &str,
    #[case] content: &str,
    #[case] message: &str,
) {
    fails(with_file(name, content), &[message]);
}

#[cfg(feature = "yaml")]
mod yaml {
    use super::*;

    #[rstest]
    #[case::as_typed("zip: 01234\ncountry: no\nversion: 1.10", &["country=no", "version=1.10", "zip=01234"])]
    #[case::nothing("a:\nb: ~\nc: null\nd: []\ne: 'null'", &["a=", "b=", "c=", "d=", "e=null"])]
    #[case::dotted_keys("a.b: 1\na:\n  c: 2", &["a.b=1", "a.c=2"])]
    #[case::blocks("a: |\n  x\n  y\nb: >-\n  x\n  y", &["a=x\ny\n", "b=x y"])]
    #[case::a_list_over_lines("a:\n  b: [\n    \"x\",\n    \"y\"\n  ]", &["a.b.0=x", "a.b.1=y"])]
    #[case::laid_out_as_json("a: {\n  \"é\": [\nx,\ny]\n}\nb: 1", &["a.é.0=x", "a.é.1=y", "b=1"])]
    #[case::a_later_document_wins("a: 1\nb: 1\n---\n# empty\n---\na: 2\n---", &["a=2", "b=1"])]
    #[case::an_alias("a: &x [1]\nb: *x", &["a.0=1", "b.0=1"])]
    #[case::own_keys_beat_merged("a: &x {p: 1, q: 1}\nb: {q: 2, <<: *x}", &["a.p=1", "a.q=1", "b.p=1", "b.q=2"])]
    #[case::the_first_merge_wins("b: {<<: [{p: 1}, {p: 2, q: 2}]}", &["b.p=1", "b.q=2"])]
    #[case::a_tab_after_the_colon("a:\tx\nb:\t\"y:\tz\"", &["a=x", "b=y:\tz"])]
    #[case::only_comments("# nothing yet\n", &[])]
    fn values(#[case] content: &str, #[case] expected: &[&str]) {
        assert_eq!(contents(&with_file("a.yml", content).unwrap()), expected);
    }

    #[rstest]
    #[case("a: 1\na: 2", ":2: the key \"a\" appears twice")]
    #[case("a:\n\tb: 1", ":2: malformed YAML: indent with spaces, not tabs")]
    #[case("a:\n\u{A0}\u{A0}b: 1", ":2: the key touches a no-break")]
    #[case("a: [x\nb: 1\nc: 2", "malformed YAML")]
    #[case("a=1", ":1: expected `key: value` pairs")]
    #[case("on-profile: !prod", "starts with `!` in quotes")]
    #[case("version: @project.version@", "starts with @, % or ` in quotes")]
    #[case("a: &x [*x]", "an alias refers to a value that contains it")]
    #[case("a: {<<: 1}", "`<<` needs a map")]
    fn mistakes(#[case] content: &str, #[case] message: &str) {
        fails(with_file("a.yml", content), &["a.yml", message]);
    }
}

#[cfg(feature = "toml")]
#[rstest]
#[case::numbers("a = 1_000\nb = 1.10\nc = 0o17\nd = -1", &["a=1000", "b=1.10", "c=15", "d=-1"])]
#[case::a_date("a = 2024-03-01", &["a=2024-03-01"])]
#[case::tables_in_a_list("[[p]]\nh = 1\n[[p]]\nh = 2", &["p.0.h=1", "p.1.h=2"])]
#[case::inline("a = { b.c = true, d = [] }", &["a.b.c=true", "a.d="])]
fn toml_values(#[case] content: &str, #[case] expected: &[&str]) {
    assert_eq!(contents(&with_file("a.toml", content).unwrap()), expected);
}

#[rstest]
#[case("", ":1: malformed JSON: expected an object")]
#[case("{\n\"a\": 1,\n}", "remove the last comma")]
#[case("// why\n{}", "JSON has no comments")]
#[case("{\"a\": 1,\n\"a\": 2}", ":2: the key \"a\" appears twice")]
fn json_mistakes(#[case] content: &str, #[case] message: &str) {
    fails(with_file("a.json", content), &["a.json", message]);
}

#[test]
fn json_in_a_config_dir_may_have_comments() {
    let content = "// why\n{\"a\": \"x//y\", /* and\n*/ \"b\": [1,], // so\n}";
    let environment = Folder::of(&[("application.json", content)])
        .under(&[])
        .unwrap();
    assert_eq!(contents(&environment), ["a=x//y", "b.0=1"]);
    assert!(environment.origin("b").unwrap().to_string().ends_with(":3"));
    let unclosed = Folder::of(&[("application.json", "{\n/* why")]).under(&[]);
    fails(unclosed, &["application.json:2", "/* … */"]);
}
