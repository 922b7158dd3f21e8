//! `#[value]` and `#[bind]` on a factory's parameters.

use std::time::Duration;

use beanbed::prelude::*;

use crate::support::{fails, runner};

#[derive(Debug, PartialEq, serde::Deserialize)]
struct Retry {
    max_attempts: u8,
}

#[derive(Debug, PartialEq)]
struct Client {
    url: String,
    timeout: Duration,
    proxy_port: Option<u16>,
    mirrors: Vec<String>,
    retry: Retry,
}

#[configuration]
mod http {
    use super::*;

    #[bean]
    fn client(
        #[value("https://${host}/api")] url: String,
        #[value("${timeout:2s}")] timeout: Duration,
        #[value("${proxy.port:}")] proxy_port: Option<u16>,
        #[value("${mirrors:a,b}")] mirrors: Vec<String>,
        #[bind("retry")] retry: Retry,
    ) -> Client {
        Client {
            url,
            timeout,
            proxy_port,
            mirrors,
            retry,
        }
    }
}

fn configured() -> ContextRunner {
    let runner = runner().configuration(http);
    runner.property("host", "h").env("RETRY_MAX_ATTEMPTS", "3")
}

#[test]
fn defaults_are_converted_like_values() {
    let expected = Client {
        url: "https://h/api".into(),
        timeout: Duration::from_secs(2),
        proxy_port: None,
        mirrors: vec!["a".into(), "b".into()],
        retry: Retry { max_attempts: 3 },
    };
    assert_eq!(*configured().start().unwrap().bean::<Client>(), expected);
}

#[test]
fn a_lone_placeholder_takes_an_indexed_list() {
    let context = configured().env("MIRRORS_0", "x").start().unwrap();
    assert_eq!(context.bean::<Client>().mirrors, ["x"]);
}

#[test]
fn the_plan_reports_every_bad_parameter() {
    let runner = runner().configuration(http).property("timeout", "soon");
    let parts = [
        "client",
        "\"host\" is not set",
        "\"timeout\" is \"soon\" (from test properties)",
        "\"retry.max_attempts\" is not set",
    ];
    fails(runner.plan(), &parts);
}

fn read<T>(runner: ContextRunner, text: &str) -> Result<T, beanbed::Error>
where
    T: serde::de::DeserializeOwned + Clone + Send + Sync + 'static,
{
    let bean = BeanDefinition::new("bean", |beanbed::Property(value): beanbed::Property<T>| {
        value
    });
    let app = Configuration::new("app").bean(bean.value(0, text));
    Ok(T::clone(&runner.configuration(app).start()?.bean()))
}

#[test]
fn an_option_is_none_if_its_key_is_not_set() {
    assert_eq!(read::<Option<u16>>(runner(), "${port}").unwrap(), None);
    assert_eq!(read::<Option<u16>>(runner(), "${port:1}").unwrap(), Some(1));
    assert!(read::<Vec<u16>>(runner(), "${port}").is_err());

    let broken = runner().property("port", "${unset}");
    assert!(read::<Option<u16>>(broken, "${port}").is_err());
}

#[test]
fn a_key_without_its_placeholder_gets_a_hint() {
    assert_eq!(
        read::<u16>(runner().property("port", 80), "port")
            .unwrap_err()
            .to_string()
            .lines()
            .skip(1)
            .take(2)
            .collect::<Vec<_>>(),
        [
            r#"  the text "port" cannot be read as u16"#,
            r#"    hint: to read a property, write "${key}""#
        ]
    );
}
