//! Ten times the keys.

use std::collections::BTreeMap;

use beanbed::prelude::*;
use serde::Deserialize;

use crate::PROFILE;
use crate::table::{self, duration};
use crate::timing::{batch, medians, time};

#[derive(Deserialize)]
struct Site {
    port: u32,
    #[serde(rename = "kind")]
    _kind: String,
}

#[derive(Deserialize)]
struct Flattened {
    #[serde(flatten)]
    site: Site,
}

#[derive(Deserialize)]
#[serde(tag = "kind")]
enum Tagged {
    Web { port: u32 },
}

/// Measures in this build's profile.
pub fn run(rounds: usize) {
    table::section(
        &format!("Binding, {PROFILE}"),
        &format!("A map of values with two keys each. Medians of {rounds} batches."),
    );
    let environments = [5_000, 50_000].map(|keys| {
        let site = |runner: ContextRunner, n| {
            let runner = runner.property(format!("sites.s{n}.kind"), "Web");
            runner.property(format!("sites.s{n}.port"), n)
        };
        let plan = (0..keys / 2).fold(ContextRunner::new(), site).plan();
        plan.unwrap().environment().clone()
    });
    table::header(&["", "5,000 keys", "50,000 keys"]);
    let row = |label, bind: &dyn Fn(&Environment) -> f64| {
        let [small, large] = medians(rounds, environments.each_ref(), |it| batch(|| bind(it)));
        table::row(label, &[small, large].map(duration));
        (label, large / small, 12.0)
    };
    let ratios = [
        row("structs", &|it| bind(it, |site: &Site| site.port)),
        row("flattened structs", &|it| {
            bind(it, |it: &Flattened| it.site.port)
        }),
        row("tagged enums", &|it| bind(it, |&Tagged::Web { port }| port)),
    ];
    table::targets(&ratios);
}

fn bind<T: for<'de> Deserialize<'de>>(environment: &Environment, port: fn(&T) -> u32) -> f64 {
    let (seconds, sites) = time(|| environment.bind::<BTreeMap<String, T>>("sites").unwrap());
    assert_eq!(port(&sites["s7"]), 7);
    seconds
}
