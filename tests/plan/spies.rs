use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use beanbed::{Application, BeanStatus, ErrorKind, prelude::*};

use crate::support::{Log, configuration_of, runner_of};

/// Says which beans it went through, as in `spy(real)`.
struct Trail(String);

fn real(name: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, move || Trail(name.to_owned()))
}

fn around(name: &'static str) -> BeanDefinition {
    BeanDefinition::new(name, move |inner: &Trail| {
        Trail(format!("{name}({})", inner.0))
    })
}

fn layer(bean: BeanDefinition) -> Configuration {
    configuration_of("spies", [bean])
}

fn trails(runner: ContextRunner) -> Vec<String> {
    let trails = runner.start().unwrap().beans::<Trail>();
    trails.iter().map(|trail| trail.0.clone()).collect()
}

#[test]
fn the_spy_gets_the_real_bean_and_all_else_gets_the_spy() {
    let user = BeanDefinition::new("user", |trail: &Trail| trail.0.clone());
    let runner = runner_of([user, real("real")]).test_beans(layer(around("spy")));
    let context = runner.start().unwrap();

    assert_eq!(*context.bean::<String>(), "spy(real)");
    assert_eq!(context.bean_named::<Trail>("real").0, "spy(real)");
    context.assert().has_single_bean::<Trail>();
    assert_eq!(context.bean_names(), ["user", "spy"]);
}

#[test]
fn it_may_take_a_trait_object_or_the_type_behind_it() {
    trait Named: Send + Sync {
        fn name(&self) -> &str;
    }
    impl Named for Trail {
        fn name(&self) -> &str {
            &self.0
        }
    }
    let spy = |name: &str| -> Arc<dyn Named> { Arc::new(Trail(format!("spy({name})"))) };
    for spy in [
        BeanDefinition::new("spy", move |real: Arc<dyn Named>| spy(real.name())),
        BeanDefinition::new("spy", move |real: Arc<Trail>| spy(&real.0)),
    ] {
        let real = real("real").provides(|it: Arc<Trail>| -> Arc<dyn Named> { it });
        let context = runner_of([real]).test_beans(layer(spy)).start().unwrap();
        assert_eq!(context.bean::<dyn Named>().name(), "spy(real)");
    }
}

#[test]
fn a_qualifier_names_the_real_bean_among_others() {
    let runner = runner_of([real("a"), real("b")]);
    let runner = runner.test_beans(layer(around("b").qualifier(0, "b")));
    assert_eq!(trails(runner), ["a", "b(b)"]);
}

#[test]
fn a_misspelt_qualifier_wraps_nothing() {
    let runner = runner_of([real("real")]).test_beans(layer(around("spy").qualifier(0, "reel")));
    let message = runner.plan().unwrap_err().to_string();
    assert!(message.contains("no bean has that name"), "{message}");
}

#[test]
fn the_real_bean_settles_what_would_be_ambiguous() {
    let runner = runner_of([real("a"), real("b"), real("c")]).test_beans(layer(around("b")));
    assert_eq!(trails(runner), ["a", "b(b)", "c"]);
}

#[test]
fn a_parameter_that_finds_another_bean_wraps_nothing() {
    let runner = runner_of([real("a"), real("b")]).test_beans(layer(around("b")));
    assert_eq!(trails(runner), ["a", "b(a)"]);

    let fake = BeanDefinition::new("fake", |one: Option<Arc<Trail>>, all: Vec<Arc<Trail>>| {
        Trail(format!("{} and {}", one.is_some(), all.len()))
    });
    let runner = runner_of([real("real")]).test_beans(layer(fake));
    assert_eq!(trails(runner), ["false and 0"]);
}

#[test]
fn each_layer_wraps_the_one_before() {
    let by_type: fn(_) -> _ = around;
    for spy in [by_type, |name| around(name).qualifier(0, "real")] {
        let layers = ["first", "second", "third"].map(|name| layer(spy(name)));
        let runner = runner_of([real("real")]);
        let runner = layers.into_iter().fold(runner, ContextRunner::test_beans);
        assert_eq!(trails(runner), ["third(second(first(real)))"]);
    }
}

#[test]
fn a_fake_hides_all_below_it_and_can_be_wrapped() {
    let unwired = BeanDefinition::new("real", |_: &u64| Trail("real".into()));
    let runner = runner_of([unwired])
        .test_beans(layer(around("hidden")))
        .test_bean(Arc::new(Trail("fake".into())))
        .test_beans(layer(around("spy")));
    assert_eq!(trails(runner), ["spy(fake)"]);
}

#[test]
fn a_wrapped_bean_that_takes_its_own_type_keeps_what_it_had() {
    let all = BeanDefinition::new("outer", |all: Vec<Arc<Trail>>| {
        Trail(format!(
            "outer({})",
            all.iter().map(|it| &*it.0).collect::<String>()
        ))
    });
    for outer in [around("outer"), all] {
        let runner = runner_of([real("inner"), outer.primary()]);
        let runner = runner.test_beans(layer(around("spy").qualifier(0, "outer")));
        assert_eq!(trails(runner), ["inner", "spy(outer(inner))"]);
    }
}

#[test]
fn the_wiring_of_a_wrapped_bean_is_checked() {
    let real = || BeanDefinition::new("real", |_: &u64| Trail("real".into()));
    let heading = |runner: ContextRunner| {
        let error = runner.test_beans(layer(around("spy"))).plan().unwrap_err();
        error.to_string().lines().next().unwrap().to_owned()
    };
    assert_eq!(
        heading(runner_of([real()])),
        "real needs u64, but no bean has that type"
    );
    assert_eq!(
        heading(runner_of([
            real(),
            BeanDefinition::new("number", |_: &Trail| 0_u64)
        ])),
        "beans need each other in a circle: real -> number -> spy -> real"
    );
}

#[test]
fn the_real_bean_closes_after_its_spies() {
    let log = Log::default();
    let logged = |bean: BeanDefinition| {
        let log = log.clone();
        bean.destroy(move |trail: &Trail| log.add(&trail.0))
    };
    let runner = runner_of([logged(real("real"))])
        .test_beans(layer(logged(around("a"))))
        .test_beans(layer(logged(around("b"))));
    runner.start().unwrap().close().unwrap();
    assert_eq!(log.events(), ["b(a(real))", "a(real)", "real"]);
}

#[test]
fn each_test_has_its_own_spy_on_one_shared_bean() {
    static BUILT: AtomicUsize = AtomicUsize::new(0);
    let shared =
        || BeanDefinition::new("real", || Trail(BUILT.fetch_add(1, SeqCst).to_string())).shared();
    let spied = |spy| trails(runner_of([shared()]).test_beans(layer(spy)));
    assert_eq!(spied(around("a")), ["a(0)"]);
    assert_eq!(spied(around("b")), ["b(0)"]);
    assert_eq!(spied(around("c").shared()), ["c(0)"]);
    assert_eq!(trails(runner_of([shared()])), ["0"]);
}

#[test]
fn a_shared_spy_cannot_outlive_what_it_wraps() {
    let runner = runner_of([real("real")]).test_beans(layer(around("spy").shared()));
    let message = runner.plan().unwrap_err().to_string();
    assert!(
        message.starts_with("spy needs the bean real to be shared too"),
        "{message}"
    );
}

#[test]
fn a_condition_that_reads_the_bean_gets_the_spy() {
    struct Spied;
    impl Condition for Spied {
        fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
            Ok(context.bean_factory().bean::<Trail>()?.0 == "b(a(real))")
        }
    }
    let follower = BeanDefinition::new("follower", || ()).annotate(Conditional::new(Spied));
    let runner = runner_of([follower, real("real")]).test_beans(layer(around("a")));
    let context = runner.test_beans(layer(around("b"))).start().unwrap();
    context.assert().contains_bean("follower");
}

#[test]
fn in_a_test_of_an_application_the_real_bean_starts_with_its_spy() {
    let log = Log::default();
    let pool = BeanDefinition::new("pool", {
        let log = log.clone();
        move || log.add("pool")
    });
    let store = BeanDefinition::new("store", |(): &()| Trail("store".into()));
    let application = Application::new().configuration(configuration_of("app", [pool, store]));
    let start = |spy| {
        let runner = ContextRunner::from(application.clone());
        runner.test_beans(layer(spy)).start().unwrap()
    };

    let context = start(around("spy").lazy());
    assert!(log.events().is_empty());
    assert_eq!(context.bean::<Trail>().0, "spy(store)");
    start(around("spy"));
    assert_eq!(log.events(), ["pool", "pool"]);
}

#[test]
fn with_nothing_to_wrap_the_error_says_so() {
    let message = |beans: Vec<BeanDefinition>, spy| {
        let error = runner_of(beans).test_beans(layer(spy)).plan().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MissingBean);
        error.to_string()
    };
    let clause = "but there is nothing to wrap: it replaces no bean of that type\n";
    assert!(message(vec![], around("spy")).starts_with(&format!("spy needs Trail, {clause}")));
    assert!(message(vec![], around("spy").qualifier(0, "spy")).contains(clause));

    let skipped = message(
        vec![real("real").annotate(Profile::new(["prod"]))],
        around("spy"),
    );
    assert!(skipped.contains(clause), "{skipped}");
    assert!(
        skipped.contains(r#"profile "prod" is not active"#),
        "{skipped}"
    );
}

#[test]
fn reports_and_diagrams_show_the_wrapping() {
    let runner = runner_of([real("real")]).test_beans(layer(around("spy")));
    let plan = runner.plan().unwrap();

    let report = plan.report();
    assert_eq!(report.entries()[1].status(), BeanStatus::Wrapped);
    let wrapped =
        "wrapped:\n  real: Trail, in app\n    wrapped by spy: Trail, a test bean in spies";
    assert!(report.to_string().ends_with(wrapped), "{report}");
    assert_eq!(
        Vec::from_iter(
            plan.to_mermaid()
                .lines()
                .filter(|line| line.starts_with("  n"))
        ),
        [
            r#"  n1["real<br/>Trail<br/>(wrapped)"]"#,
            r#"  n3["spy<br/>Trail"]"#,
            "  n3 -- wraps --> n1",
        ]
    );
}
