use std::sync::Arc;

use beanbed::{BeanStatus, BeanType, prelude::*};

use crate::shop::{Api, Metrics, runner};
use crate::support::assert_text;

fn plan() -> Plan {
    let runner = runner().property("ops", true).test_bean(Arc::new(Api));
    runner.active_profiles(["prod"]).plan().unwrap()
}

#[test]
fn a_report_groups_beans_by_fate_and_sorts_them_by_name() {
    assert_text(
        plan().report(),
        r#"
active profiles: prod
matched:
  dashboard: Dashboard, in app
    conditional_on_bean(Metrics) matched
      the type Metrics is provided by metrics
  metrics: Metrics, in monitoring
    configuration operations is active
      conditional_on_property("ops") matched
        property "ops" is "true" (from test properties)
  us_store: dyn Store, in app
    profile("prod & !eu") matched
      profile expression "prod & !eu" is true (prod is active, eu is not active)
skipped:
  cache: Cache, in app
    cache_is_wanted did not match
      property "cache.url" is not set (looked in: test properties, variable CACHE_URL)
  memory_store: dyn Store, in app
    profile("!prod") did not match
      profile expression "!prod" is false (prod is active)
replaced:
  api: Api, in app
    replaced by api: Api, a test bean
unconditional:
  api: Api, a test bean
  server: Server, in app"#,
    );
}

#[test]
fn a_report_can_be_read_as_data() {
    let report = plan().report();
    let entry = report
        .entries()
        .iter()
        .find(|entry| entry.name() == "metrics")
        .unwrap();

    assert_eq!(entry.status(), BeanStatus::Matched);
    assert_eq!(entry.bean_type(), BeanType::of::<Metrics>());
    assert_eq!(entry.configuration(), "monitoring");
    assert!(entry.location().file().ends_with("shop.rs"));
    assert!(entry.reasons()[0].contains("conditional_on_property"));
}

#[test]
fn a_diagram_marks_skipped_and_replaced_beans() {
    assert_text(
        plan().to_mermaid(),
        r#"
flowchart LR
  n1["memory_store<br/>dyn Store<br/>(skipped)"]:::skipped
  n2["us_store<br/>dyn Store"]
  n3["api<br/>Api<br/>(replaced)"]:::skipped
  n4["server<br/>Server"]
  n5["cache<br/>Cache<br/>(skipped)"]:::skipped
  n6["dashboard<br/>Dashboard"]
  n9["metrics<br/>Metrics"]
  n11["api<br/>Api"]
  n11 -. replaces .-> n3
  n4 --> n11
  classDef skipped fill:#f6f6f6,stroke:#999,stroke-dasharray:4 3,color:#666
  classDef broken fill:#fde8e8,stroke:#c00,stroke-width:2px,color:#900"#,
    );
}

#[test]
fn the_diagram_of_an_error_marks_what_is_broken() {
    let app = Configuration::new("app")
        .bean(BeanDefinition::new("hen", |_: &i8, _: &Api| 0_i16))
        .bean(BeanDefinition::new("egg", |_: &i16| 0_i8))
        .bean(BeanDefinition::new("api", || Api).annotate(Profile::new(["prod"])));
    let error = ContextRunner::new()
        .configuration(app)
        .ignore_process_env()
        .plan()
        .unwrap_err();
    assert_text(
        error.plan().unwrap().to_mermaid(),
        r#"
flowchart LR
  n1["hen<br/>i16<br/>(in a circle)"]:::broken
  n2["egg<br/>i8<br/>(in a circle)"]:::broken
  n3["api<br/>Api<br/>(skipped)"]:::skipped
  n1 ==> n2
  n2 ==> n1
  n1p1(["Api<br/>(missing)"]):::broken
  n1 ==> n1p1
  n1p1 -.-> n3
  classDef skipped fill:#f6f6f6,stroke:#999,stroke-dasharray:4 3,color:#666
  classDef broken fill:#fde8e8,stroke:#c00,stroke-width:2px,color:#900"#,
    );
}

#[test]
fn any_name_stays_text_in_a_diagram() {
    let bean = BeanDefinition::new("\"] --> <b>_x_ `end`;\n%%#direction TB", Vec::<&str>::new);
    let plan = ContextRunner::new()
        .configuration(Configuration::new("app").bean(bean))
        .plan();
    assert_text(
        plan.unwrap().to_mermaid().lines().nth(1).unwrap(),
        r##"
  n1["#34;#93;#32;#45;#45;#62;#32;#60;b#62;#95;x#95;#32;#96;end#96;#59;#92;n#37;#37;#35;direction#32;TB<br/>Vec#60;#38;str#62;"]"##,
    );
}
