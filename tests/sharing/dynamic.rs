use beanbed::{ErrorKind, Property, prelude::*};

use crate::shared::{runner_of, share};

struct Server(u16);
struct Client(String);
struct Snapshot(Option<u16>);

#[derive(serde::Deserialize)]
struct Address {
    host: String,
    port: u16,
}

#[configuration]
mod app {
    use super::*;

    #[bean(shared)]
    fn client(#[value("${url}")] url: String) -> Client {
        Client(url)
    }

    #[bean]
    fn address(#[bind("server")] address: Address) -> Address {
        address
    }

    #[bean]
    fn snapshot(environment: &Environment) -> Result<Snapshot, beanbed::Error> {
        environment.property("server.port").map(Snapshot)
    }

    #[dynamic_property("server.host")]
    fn host() -> String {
        "localhost".into()
    }

    #[dynamic_property("server.port")]
    fn port(server: &Server) -> String {
        server.0.to_string()
    }

    #[bean]
    fn server(#[value("${free-port}")] port: u16) -> Server {
        Server(port)
    }
}

fn on_port(port: u16) -> ContextRunner {
    let runner = ContextRunner::new().configuration(app);
    runner
        .property("url", "http://${server.host}:${server.port}")
        .property("free-port", port)
}

#[test]
fn it_outranks_every_other_source_and_reaches_every_reader() {
    let context = on_port(4711).property("server.port", 1).start().unwrap();
    let address = context.bean::<Address>();

    assert_eq!(context.bean::<Client>().0, "http://localhost:4711");
    assert_eq!((&*address.host, address.port), ("localhost", 4711));
    assert_eq!(context.bean::<Snapshot>().0, Some(4711));
    context
        .assert()
        .has_property("server.port", 4711)
        .has_no_bean::<String>();
}

#[test]
fn a_plan_knows_the_key_but_not_the_value() {
    let plan = on_port(1).plan().unwrap();
    assert!(plan.environment().contains_property("server.port"));
    assert!(plan.environment().property::<u16>("server.port").is_err());
}

#[test]
fn a_shared_bean_is_known_by_the_dynamic_values_it_takes() {
    assert!(share::<Client>(&on_port(1), &on_port(1)));
    assert!(!share::<Client>(&on_port(1), &on_port(2)));
}

fn supplier(key: &'static str, text: &'static str) -> BeanDefinition {
    let definition = BeanDefinition::new(key, |Property(text): Property<String>| text);
    definition.value(0, text).dynamic_property::<String>(key)
}

#[test]
fn one_may_read_later_ones() {
    let runner = runner_of([
        supplier("a", "${b}${c}"),
        supplier("b", "1"),
        supplier("c", "2"),
    ]);
    runner.start().unwrap().assert().has_property("a", "12");
}

#[test]
fn a_circle_through_dynamic_properties_is_an_error() {
    let planned = runner_of([supplier("a", "${b}"), supplier("b", "${a}")]).plan();
    assert_eq!(planned.unwrap_err().kind(), ErrorKind::Cycle);

    let hidden = [
        supplier("a", "${b}${c}"),
        supplier("b", "1"),
        supplier("c", "${a}"),
    ];
    assert_eq!(
        runner_of(hidden).start().unwrap_err().kind(),
        ErrorKind::Cycle
    );
}

#[test]
fn a_skipped_one_leaves_the_key_to_other_sources() {
    let runner = runner_of([supplier("a", "dynamic").annotate(Profile::new(["it"]))]);
    let runner = runner.property("a", "fixed");
    runner.start().unwrap().assert().has_property("a", "fixed");
    runner
        .active_profiles(["it"])
        .start()
        .unwrap()
        .assert()
        .has_property("a", "dynamic");
}

#[test]
fn one_that_switches_itself_off_is_an_error() {
    let unset = |context: &ConditionContext<'_>| !context.environment().contains_property("a");
    let error = runner_of([supplier("a", "1").annotate(Conditional::new(unset))]).plan();
    assert!(
        error
            .unwrap_err()
            .to_string()
            .starts_with("the conditions never settle")
    );
}
