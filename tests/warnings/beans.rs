use std::pin::Pin;
use std::sync::Arc;

use beanbed::Warning::{LiteralValue, UnawaitedFuture, UnknownBean};
use beanbed::prelude::*;
use beanbed::{Application, Property};
use rstest::rstest;

use crate::specimen::Run;
use crate::support::*;

fn taking(text: &str) -> ContextRunner {
    let bean = BeanDefinition::new("client", |it: Property<String>| it.0);
    let bean = bean.value(0, text);
    let application = Application::new()
        .configuration(only(bean))
        .property("mail.host", "h");
    ContextRunner::from(application).deny_warnings()
}

#[rstest]
fn a_key_without_its_placeholder_is_named(
    #[values("mail.host", "{mail.host}", "$mail.host", "mail.host:localhost")] text: &str,
) {
    let hint = "write #[value(\"${mail.host}\")]";
    refused(taking(text), LiteralValue, &[hint, "warnings/beans.rs:"]);
}

#[configuration]
mod literal {
    #[bean]
    fn pool(#[value("database.url")] url: String) -> String {
        url
    }
}

#[test]
fn so_is_one_that_is_not_set_but_ends_in_the_parameters_name() {
    refused(
        strict().configuration(literal),
        LiteralValue,
        &["parameter `url` of pool"],
    );
}

#[rstest]
fn plain_text_is_not(
    #[values("hello", "example.com", "1.5", "https://h/x.url", "url", "")] text: &str,
) {
    quiet(taking(text));
}

fn optional(name: &str) -> ContextRunner {
    let bean = BeanDefinition::new("audit", |_: Option<Arc<Clock>>| ()).qualifier(0, name);
    strict_app().configuration(only(bean))
}

#[test]
fn an_optional_bean_is_not_missed_by_a_slip() {
    refused(
        optional("clokc"),
        UnknownBean,
        &["no bean is named \"clokc\"", "did you mean clock: Clock"],
    );
    refused(
        optional("pool"),
        UnknownBean,
        &["the bean \"pool\" is no Clock"],
    );
    quiet(optional("clock"));
    quiet(optional("atomic"));

    let all = BeanDefinition::new("audit", |_: Vec<Arc<dyn Mailer + Send>>| ());
    refused(
        strict_app().configuration(only(all)),
        UnknownBean,
        &["did you mean smtp: dyn Mailer"],
    );
}

#[context_from(strict_app)]
#[test]
#[ignore = "a specimen that fails"]
fn specimen_with_a_misspelt_qualifier(#[qualifier("clokc")] clock: Option<Arc<Clock>>) {
    assert!(clock.is_none());
}

#[test]
fn nor_by_a_parameter_of_the_test() {
    Run::of("beans::specimen_with_a_misspelt_qualifier").failed_with("`clock` of the test");
}

#[configuration]
#[allow(clippy::manual_async_fn)]
mod idle_server {
    #[bean]
    fn server() -> impl Future<Output = ()> {
        async {}
    }
}

#[test]
fn a_future_that_nobody_awaits_is_named() {
    refused(
        strict().configuration(idle_server),
        UnawaitedFuture,
        &["server", "`async fn`"],
    );

    type Work = Pin<Box<dyn Future<Output = ()> + Send + Sync>>;
    let boxed = only(BeanDefinition::new("work", || -> Work {
        Box::pin(async {})
    }));
    refused(
        strict().configuration(boxed.clone()),
        UnawaitedFuture,
        &["work"],
    );
    quiet(strict().configuration(boxed.bean(BeanDefinition::new("taker", |_: &Work| ()))));
}
