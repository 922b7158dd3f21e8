//! A matrix against starting each of its scenarios.

use std::collections::HashSet;
use std::hint::black_box;

use beanbed::{ApplicationContext, ContextRunner, Matrix};
use sources::{BEANS, PROFILES};

use crate::PROFILE;
use crate::table::{self, duration};
use crate::timing::{medians, time};

#[allow(dead_code, reason = "nothing reads a bean's inputs")]
mod beans {
    include!(concat!(env!("OUT_DIR"), "/conditional.rs"));
}

/// Measures in this build's profile.
pub fn run(rounds: usize) {
    let profiles: Vec<_> = (0..PROFILES).map(|i| format!("p{i}")).collect();
    let subset = |bits: usize| {
        let members = (0..PROFILES).filter(|i| bits >> i & 1 == 1);
        members.map(|i| profiles[i].clone()).collect()
    };
    let scenarios: Vec<Vec<String>> = (0..1 << PROFILES).map(subset).collect();
    let count = scenarios.len();
    table::section(
        &format!("The matrix, {PROFILE}"),
        &format!(
            "{BEANS} beans, each under one of {PROFILES} profiles, in every combination of these. \
             Both times include dropping. Medians of {rounds} runs."
        ),
    );
    verify(&profiles, &scenarios);

    let check = || matrix(&profiles).assert_wires();
    let start_each = || {
        for scenario in &scenarios {
            black_box(start(scenario));
        }
    };
    let contestants: [&dyn Fn(); 2] = [&check, &start_each];
    let [matrix, starts] = medians(rounds, contestants, |work| time(work).0);

    table::header(&["", "in all", "each"]);
    let cells = |total| [total, total / count as f64].map(duration);
    table::row(&format!("a matrix of {count} scenarios"), &cells(matrix));
    table::row(&format!("{count} starts"), &cells(starts));
    table::targets(&[("matrix / starts", matrix / starts, 1.0)]);
}

fn matrix(profiles: &[String]) -> Matrix {
    let runner = ContextRunner::new().configuration(beans::app);
    runner.matrix().profiles(profiles)
}

fn start(profiles: &[String]) -> ApplicationContext {
    let runner = ContextRunner::new().configuration(beans::app);
    runner.active_profiles(profiles).start().unwrap()
}

/// Both sides must arrive at the same sets of beans, a different one for each scenario.
fn verify(profiles: &[String], scenarios: &[Vec<String>]) {
    let mut planned = HashSet::new();
    matrix(profiles).assert_each(|plan| assert!(planned.insert(plan.bean_names())));
    for scenario in scenarios {
        let names = start(scenario).bean_names();
        assert_eq!(names.len(), scenario.len() * BEANS / PROFILES);
        assert!(planned.remove(&names), "the matrix left out {scenario:?}");
    }
    assert!(planned.is_empty(), "the matrix has other scenarios too");
}
