//! Where properties come from, and which source wins.

use beanbed::ErrorKind;
use beanbed::prelude::*;
use rstest::rstest;

use crate::support::{Folder, fails, load, runner, text, with_properties, with_variables};

#[test]
fn each_kind_of_source_outranks_those_below_it() {
    let folder = Folder::of(&[
        ("own.properties", "from=configuration"),
        ("application.properties", "from=folder"),
        ("test.properties", "from=file"),
    ]);
    let winner = |runner: &ContextRunner| text(runner.start().unwrap().environment(), "from");

    let own = Configuration::new("own").property_source(folder.path("own.properties"));
    let runner = runner().configuration(own);
    assert_eq!(winner(&runner), "configuration");
    let runner = runner.config_dir(folder.path(""));
    assert_eq!(winner(&runner), "folder");
    let runner = runner.env("FROM", "variable");
    assert_eq!(winner(&runner), "variable");
    let runner = runner.property_source(folder.path("test.properties"));
    assert_eq!(winner(&runner), "file");
    let runner = runner.property("from", "test");
    assert_eq!(winner(&runner), "test");
    let dynamic =
        BeanDefinition::new("from", || "bean".to_owned()).dynamic_property::<String>("from");
    let runner = runner.configuration(Configuration::new("server").bean(dynamic));
    assert_eq!(winner(&runner), "bean");
}

#[test]
fn a_skipped_configuration_adds_no_file() {
    let production = Configuration::new("production")
        .annotate(Profile::new(["prod"]))
        .property_source("tests/environment/shop.properties");
    let runner = runner().configuration(production);
    assert!(!load(runner.clone()).unwrap().contains_property("shop.name"));
    let environment = load(runner.active_profiles(["prod"])).unwrap();
    assert_eq!(text(&environment, "shop.name"), "Corner shop");
}

#[cfg(all(feature = "toml", feature = "yaml"))]
#[test]
fn a_config_folder_ranks_profiles_first_and_formats_second() {
    let highest_first = [
        ("application-dev.yaml", "from: dev"),
        ("application.properties", "from=properties"),
        ("application.toml", "from='toml'"),
        ("application.yml", "from: yml"),
        ("application.yaml", "from: yaml"),
    ];
    for (n, expected) in ["dev", "properties", "toml", "yml", "yaml"]
        .iter()
        .enumerate()
    {
        let environment = Folder::of(&highest_first[n..]).under(&["dev"]).unwrap();
        assert_eq!(text(&environment, "from"), *expected);
    }
}

#[test]
fn within_a_kind_the_later_wins() {
    let first = Folder::of(&[
        ("application-dev.properties", "dir=first\nkept=first"),
        ("a.properties", "file=first"),
    ]);
    let second = Folder::of(&[
        ("application.properties", "dir=second"),
        ("a.properties", "file=second"),
    ]);
    let runner = first
        .runner()
        .active_profiles(["dev"])
        .config_dir(second.path(""))
        .property_source(first.path("a.properties"))
        .property_source(second.path("a.properties"))
        .property("inline", "first")
        .property("inline", "second");
    let environment = load(runner).unwrap();
    let values = ["dir", "file", "inline", "kept"].map(|key| text(&environment, key));
    assert_eq!(values, ["second", "second", "second", "first"]);
}

#[rstest]
#[case::a_file(|r: ContextRunner, path: String| r.property_source(path))]
#[case::a_folder(|r: ContextRunner, path: String| r.config_dir(path))]
fn what_is_missing_shows_where_we_looked_unless_it_is_optional(
    #[case] add: fn(ContextRunner, String) -> ContextRunner,
) {
    let looked = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("absent.properties");
    let outcome = load(add(runner(), "absent.properties".into()));
    let error = fails(outcome, &[looked.to_str().unwrap(), "optional:"]);
    assert_eq!(error.kind(), ErrorKind::File);
    load(add(runner(), "optional:absent.properties".into())).unwrap();
}

#[test]
fn a_folder_is_no_file_and_a_file_no_folder() {
    fails(load(runner().property_source("tests")), &["is a folder"]);
    fails(load(runner().config_dir("Cargo.toml")), &["not a folder"]);
}

#[test]
fn a_relative_path_starts_at_the_package_and_stays_short_in_origins() {
    let environment =
        load(runner().property_source("./tests/environment/shop.properties")).unwrap();
    let origin = environment.origin("shop.name").unwrap().to_string();
    assert_eq!(
        origin.replace('\\', "/"),
        "tests/environment/shop.properties:2"
    );
}

#[rstest]
fn spellings_of_a_key_are_one_key(
    #[values("db.pool-size", "db.pool_size", "db.poolSize")] asked: &str,
) {
    for written in ["db.pool-size", "db.pool_size", "db.poolSize"] {
        assert_eq!(text(&with_properties(&[(written, "8")]), asked), "8");
    }
    assert_eq!(text(&with_variables(&[("DB_POOL_SIZE", "8")]), asked), "8");
    assert_eq!(text(&with_variables(&[("DB_POOLSIZE", "8")]), asked), "8");
    assert!(!with_properties(&[("db.pool.size", "8")]).contains_property(asked));
}

#[test]
fn within_a_source_the_exact_spelling_wins() {
    let environment = with_properties(&[("pool-size", "dash"), ("poolSize", "camel")]);
    assert_eq!(text(&environment, "pool-size"), "dash");
    assert_eq!(text(&environment, "poolSize"), "camel");
}

#[test]
fn an_empty_value_counts_as_set() {
    assert!(with_variables(&[("MAGIC", "")]).contains_property("magic"));
    assert!(!with_variables(&[("MAGIC_WAND", "")]).contains_property("magic"));
}

#[test]
fn a_missing_key_says_where_we_looked_and_what_is_near() {
    let error = with_properties(&[("db.host", "h")]).required_property::<String>("db.hots");
    assert_eq!(
        error.unwrap_err().to_string(),
        "property \"db.hots\" is not set (looked in: test properties, variable DB_HOTS); \
         did you mean \"db.host\" (test properties)?"
    );
}

#[cfg(unix)]
#[test]
fn a_variable_that_is_not_unicode_harms_only_its_reader() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let broken = OsStr::from_bytes(b"\xFF");
    let runner = runner()
        .env("BROKEN", broken)
        .env(broken, "x")
        .env("FINE", "1");
    let environment = load(runner).unwrap();
    assert_eq!(text(&environment, "fine"), "1");
    let message = "variable BROKEN is not valid Unicode";
    fails(environment.property::<String>("broken"), &[message]);
}

#[test]
fn a_property_that_is_set_again_makes_no_other_context() {
    #[configuration]
    mod counted {
        #[beanbed::bean]
        fn number(#[value("${c}")] c: u8) -> u8 {
            c
        }
    }

    let start = |runner: ContextRunner| {
        runner
            .configuration(counted)
            .cached()
            .start()
            .unwrap()
            .bean::<u8>()
    };
    let once = start(runner().property("c", 1));
    let twice = start(runner().property("c", 2).property("c", 1).property("c", 1));
    assert!(std::sync::Arc::ptr_eq(&once, &twice));
}
