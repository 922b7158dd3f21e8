//! Ten times the beans. The heap is measured by the program `heap`.

use std::sync::Arc;

use beanbed::{Warning, prelude::*};

use crate::PROFILE;
use crate::table::{self, duration};
use crate::timing::{batch, medians, time};

struct Node {
    _inputs: Option<[Arc<Node>; 2]>,
}

/// Beans of one type that take each other by name, as no one compiles 10,000 types for a test.
pub struct Workload {
    names: Vec<String>,
    has_conditions: bool,
}

impl Workload {
    fn new(size: usize, has_conditions: bool) -> Self {
        Self {
            names: (0..size).map(|i| format!("bean_{i}")).collect(),
            has_conditions,
        }
    }

    /// The small and the large one, plain and then with conditions. Each has been started once.
    pub fn all() -> [Self; 4] {
        let shapes = [
            (1_000, false),
            (10_000, false),
            (1_000, true),
            (10_000, true),
        ];
        shapes.map(|(size, has_conditions)| {
            let workload = Self::new(size, has_conditions);
            assert_eq!(workload.start().beans::<Node>().len(), size);
            workload
        })
    }

    /// Defines the beans and builds them all.
    pub fn start(&self) -> ApplicationContext {
        let beans = (0..self.names.len()).map(|i| self.bean(i));
        ContextRunner::new()
            .configuration(beans.fold(Configuration::new("app"), Configuration::bean))
            .active_profiles(["large"])
            .property("nodes.enabled", true)
            // Without conditions, nothing asks for either.
            .allow_warnings([Warning::UnknownProfile, Warning::UnreadProperty])
            .start()
            .unwrap()
    }

    fn bean(&self, i: usize) -> BeanDefinition {
        let name = |j: usize| &self.names[j];
        if i == 0 {
            return BeanDefinition::new(name(0), || Node { _inputs: None });
        }
        let node = |previous: Arc<Node>, half: Arc<Node>| Node {
            _inputs: Some([previous, half]),
        };
        let bean = BeanDefinition::new(name(i), node)
            .qualifier(0, name(i - 1))
            .qualifier(1, name(i / 2));
        match self.has_conditions.then_some(i % 6) {
            Some(1) => bean.annotate(Profile::new(["large & !small"])),
            Some(3) => bean.annotate(Conditional::new(OnProperty::new("nodes.enabled"))),
            Some(5) => bean.annotate(Conditional::new(OnBean::named(name(i - 2)))),
            _ => bean,
        }
    }
}

/// Measures time in this build's profile.
pub fn run(rounds: usize) {
    table::section(
        &format!("Growth in time, {PROFILE}"),
        &format!(
            "Defining and starting beans with the builder API. The conditions are on a profile, \
             a property or another bean, and all match. Medians of {rounds} batches."
        ),
    );
    let times = medians(rounds, Workload::all(), |workload| {
        batch(|| time(|| workload.start()).0)
    });
    print(times, duration);
}

/// Work for callgrind, whose count of instructions does not depend on the processor's caches.
pub fn repeat(size: usize) {
    for has_conditions in [false, true] {
        let workload = Workload::new(size, has_conditions);
        for _ in 0..10 {
            drop(workload.start());
        }
    }
}

/// Prints one figure for each of [`Workload::all`].
pub fn print(figures: [f64; 4], format: fn(f64) -> String) {
    let [small, large, small_conditional, large_conditional] = figures;
    table::header(&["", "1,000 beans", "10,000 beans"]);
    table::row("plain", &[small, large].map(format));
    let conditional = [small_conditional, large_conditional];
    table::row("conditions on half", &conditional.map(format));
    let conditional = large_conditional / small_conditional;
    table::targets(&[
        ("10,000 / 1,000, plain", large / small, 12.0),
        ("10,000 / 1,000, conditions on half", conditional, 12.0),
    ]);
}
