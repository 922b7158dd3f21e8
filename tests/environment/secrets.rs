//! Secrets stay out of messages.

use std::collections::BTreeMap;
use std::net::IpAddr;

use beanbed::Property;
use beanbed::prelude::*;
use rstest::rstest;
use serde::Deserialize;

use crate::support::{Folder, fails, load, runner, with_file, with_properties};

const SECRET: &str = "hunter2";

#[track_caller]
fn assert_hidden(message: impl ToString) {
    let message = message.to_string();
    assert!(!message.contains(SECRET), "{message}");
}

#[rstest]
fn the_value_of_a_secret_key_is_masked(
    #[values(
        "db.password",
        "client-secret",
        "API_TOKEN",
        "DB_PW",
        "aws.credentials.id",
        "jwt.signingKey"
    )]
    key: &str,
) {
    let outcome = with_properties(&[(key, SECRET)]).property::<u8>(key);
    assert_hidden(fails(outcome, &[key, "******"]));
}

#[rstest]
#[case::in_a_url("postgres://me:hunter2@db/app", "postgres://me:******@db/app")]
#[case::with_an_at_sign("redis://:p@hunter2@db", "redis://:******@db")]
#[case::in_a_query("https://db?user=me&password=hunter2", "user=me&password=******")]
#[case::in_a_connection_string("Server=db;Password=hunter2;", "Server=db;Password=******;")]
#[case::among_words("host=db password=hunter2", "host=db password=******")]
#[case::with_blanks("Server=db;Password = hunter2;", "Server=db;Password = ******;")]
#[case::in_quotes("password='a hunter2' host=db", "password=****** host=db")]
#[case::in_braces("Pwd={b;hunter2};UID=me", "Pwd=******;UID=me")]
#[case::for_oracle("jdbc:oracle:thin:me/hunter2@//db/app", "thin:me/******@//db/app")]
#[case::through_a_placeholder("x${db.password}", "******")]
#[case::as_a_default("${OTHER_PASSWORD:hunter2}", "******")]
#[case::as_part_of_a_key("${${db.password}}", "a key made from a secret")]
fn a_secret_inside_another_value_is_masked(#[case] value: &str, #[case] shown: &str) {
    let environment = with_properties(&[("url", value), ("db.password", SECRET)]);
    assert_hidden(fails(environment.property::<u8>("url"), &[shown]));
}

#[test]
fn a_password_that_a_list_cuts_in_two_is_masked() {
    let environment = with_properties(&[("urls", "postgres://me:hunter2,x@db/app")]);
    assert_hidden(fails(environment.property::<Vec<u8>>("urls"), &["urls[0]"]));
}

#[test]
fn a_types_own_message_does_not_leak() {
    #[derive(Debug, serde::Deserialize)]
    #[serde(try_from = "String")]
    struct Picky;

    impl TryFrom<String> for Picky {
        type Error = String;

        fn try_from(text: String) -> Result<Self, String> {
            Err(format!("bad: {text}"))
        }
    }

    let environment = with_properties(&[("token", SECRET), ("url", "x://me:hunter2@h")]);
    assert_hidden(fails(environment.property::<Picky>("token"), &["withheld"]));
    assert_hidden(fails(
        environment.property::<Picky>("url"),
        &["bad: x://me:"],
    ));
}

#[rstest]
#[case("a.env", "PASSWORD=\"hunter2")]
#[case("a.env", "PASSWORD hunter2")]
#[case("a.properties", r"password=hunter2\u")]
#[case("a.yml", "password: \"hunter2")]
#[case("a.yml", "password: *hunter2")]
#[case("a.yml", "password: !hunter2")]
#[case("a.toml", "password = hunter2")]
fn a_syntax_error_does_not_quote_the_line(#[case] name: &str, #[case] content: &str) {
    assert_hidden(fails(with_file(name, content), &[name]));
}

#[test]
fn debug_output_shows_no_value_and_no_variable() {
    let runner = runner()
        .property("password", SECRET)
        .env("PLAIN_hunter2", SECRET);
    let (plan, context) = (runner.plan().unwrap(), runner.start().unwrap());
    assert_hidden(format!("{runner:?} {plan:?} {context:?}"));
    assert_hidden(format!("{:?}", load(runner).unwrap()));
}

#[test]
fn a_factorys_error_is_scrubbed() {
    let login = |password: Property<String>| Err::<(), _>(format!("refused {}", password.0));
    let bean = BeanDefinition::try_new("login", login).value(0, "${db.password}");
    let runner = runner().configuration(Configuration::new("app").bean(bean));
    let outcome = runner.property("db.password", SECRET).start();
    assert_hidden(fails(outcome, &["refused ******"]));
}

#[configuration]
mod passes_it_on {
    #[beanbed::bean]
    fn login(#[value("${db.login}")] login: String) -> String {
        login
    }

    #[beanbed::dynamic_property("server.login")]
    fn published(login: &String) -> String {
        format!("as {login}")
    }
}

#[test]
fn a_dynamic_property_that_holds_a_secret_is_masked() {
    let read = |runner: ContextRunner| {
        let context = runner.configuration(passes_it_on).start().unwrap();
        context.environment().property::<u8>("server.login")
    };
    let folder = Folder::of(&[("db.login", SECRET)]);
    let by_key = runner().property("db.login", "${db.password}");
    for runner in [
        runner().config_tree(folder.path("")),
        by_key.property("db.password", SECRET),
    ] {
        assert_hidden(fails(read(runner), &["server.login", "******"]));
    }
    fails(read(runner().property("db.login", "guest")), &["as guest"]);
}

#[cfg(feature = "yaml")]
#[rstest]
#[case::like_a_placeholder("password: ab${hunter2}cd")]
#[case::like_a_placeholder_in_a_url("password: x\nurl: postgres://u:a${hunter2}@h")]
#[case::with_a_blank("url: postgres://u:a hunter2@h")]
#[case::like_a_table("password: {hunter2}")]
#[case::as_a_key("url: {'postgres://u:hunter2@h': x}")]
#[case::as_a_key_twice("url: {'x://u:hunter2@h': 1, 'x://u:hunter2@h': 2}")]
fn a_secret_that_looks_like_something_else_is_masked(#[case] content: &str) {
    let messages = messages_about("a.yml", content);
    assert!(!messages.is_empty());
    messages.iter().for_each(assert_hidden);
}

/// All errors that come of reading the file as various types.
fn messages_about(name: &str, content: &str) -> Vec<String> {
    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    #[expect(dead_code, reason = "it is only there to be refused")]
    struct Strict {
        port: Option<u8>,
    }

    #[derive(Debug, Deserialize)]
    #[serde(untagged)]
    #[expect(dead_code, reason = "it is only there to be refused")]
    enum Hidden {
        Address(IpAddr),
        Numbers(Vec<u8>),
        Strict(Strict),
    }

    #[derive(Debug, Deserialize)]
    #[expect(dead_code, reason = "it is only there to be refused")]
    struct Flat<T> {
        #[serde(flatten)]
        inner: BTreeMap<String, T>,
    }

    let environment = match with_file(name, content) {
        Ok(environment) => environment,
        Err(error) => return vec![error.to_string()],
    };
    let errors = ["password", "url"].map(|key| {
        [
            environment.bind::<u8>(key).err(),
            environment.bind::<Vec<bool>>(key).err(),
            environment.bind::<Strict>(key).err(),
            environment.bind::<Hidden>(key).err(),
            environment.bind::<BTreeMap<u8, u8>>(key).err(),
            environment.bind::<BTreeMap<String, Strict>>(key).err(),
            environment.bind::<Flat<IpAddr>>(key).err(),
            environment.bind::<Flat<Hidden>>("").err(),
        ]
    });
    errors
        .iter()
        .flatten()
        .flatten()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn a_secret_among_random_punctuation_is_in_no_message() {
    let pieces = [
        "a", "7", " ", "${", "}", "{", "[", "]", ",", ":", "@", "/", "#", "!", "*", "&", "'", "\"",
        "\\", "%", "=", "-", ".", "?", "|", "é",
    ];
    let files = [
        ("a.properties", "KEY=VALUE"),
        ("a.env", "KEY=VALUE"),
        ("a.env", "KEY=\"VALUE\""),
        ("a.json", r#"{"KEY": "VALUE"}"#),
        #[cfg(feature = "yaml")]
        ("a.yml", "KEY: VALUE"),
        #[cfg(feature = "toml")]
        ("a.toml", "KEY = 'VALUE'"),
    ];
    let mut count = 0;
    for seed in 0..std::env::var("SEEDS").map_or(600, |count| count.parse().unwrap()) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut noise =
            || String::from_iter((0..rng.u8(..3)).map(|_| pieces[rng.usize(..pieces.len())]));
        let secret = [noise(), SECRET.to_owned(), noise()].concat();
        // A placeholder that is the whole password is how a file says where its secret is.
        let bare = secret.trim_matches([' ', '#', '\'', '"']);
        if bare.starts_with("${") && bare.ends_with('}') {
            continue;
        }
        let (name, template) = files[rng.usize(..files.len())];
        let (key, value) = match rng.bool() {
            true => ("password", secret),
            // A `.env` or YAML file's comment would leave no `@` to know the login by.
            false => (
                "url",
                format!("postgres://user:{}@host/db", secret.replace('#', "")),
            ),
        };
        let content = template.replace("KEY", key).replace("VALUE", &value);
        for message in messages_about(name, &content) {
            assert!(
                !message.contains(SECRET),
                "seed {seed}, {content}\n{message}"
            );
            count += 1;
        }
    }
    assert!(count > 600);
}
