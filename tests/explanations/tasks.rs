#![cfg(feature = "tokio")]

use std::sync::Arc;

use beanbed::prelude::*;

use crate::support::assert_text;

fn runner() -> ContextRunner {
    let poller = BeanDefinition::task("poller", async |_: Arc<u16>| {});
    let app = Configuration::new("app")
        .bean(BeanDefinition::new("port", || 80_u16))
        .bean(poller.annotate(Profile::new(["!quiet"])));
    ContextRunner::new().configuration(app)
}

#[test]
fn a_report_has_the_tasks() {
    assert_text(
        runner().plan().unwrap().report(),
        r#"
active profiles: none, so "default" applies
matched:
  poller: a task, in app
    profile("!quiet") matched
      profile expression "!quiet" is true (quiet is not active)
unconditional:
  port: u16, in app"#,
    );
}

#[test]
fn so_has_a_diagram() {
    let diagram = runner().plan().unwrap().to_mermaid();
    assert_text(
        diagram.split("  classDef").next().unwrap(),
        r#"
flowchart LR
  n1["port<br/>u16"]
  n2["poller<br/>a task"]
  n2 --> n1"#,
    );
}

#[test]
fn so_has_a_matrix() {
    assert_text(
        runner().matrix(),
        "
bean           (none)  quiet
port           x       x
poller (task)  x       .
(wires)        yes     yes",
    );
}
