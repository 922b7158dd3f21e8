//! Start and look-up by type, beside the peers.

use std::collections::HashSet;
use std::hint::black_box;

use peers::{by_hand, with_dill, with_shaku, with_springtime};
use sources::{BEANS, Contestant};

use crate::table::{self, duration};
use crate::timing::{batch, medians, time};
use crate::{PROFILE, with_beanbed};

/// One batch of each measurement, for one contestant.
struct Batches {
    start: fn() -> f64,
    drop: fn() -> f64,
    look_up: fn() -> f64,
}

macro_rules! batches {
    ($module:ident) => {{
        verify(
            stringify!($module),
            &$module::addresses(&mut $module::start()),
        );
        Batches {
            start: || batch(|| time($module::start).0),
            drop: || {
                batch(|| {
                    let container = black_box($module::start());
                    time(|| drop(container)).0
                })
            },
            look_up: || {
                let mut container = $module::start();
                let mut all = || $module::look_up_all(&mut container);
                // Ten passes, so that reading the clock does not count.
                batch(|| time(|| (0..10).for_each(|_| all())).0) / (10 * BEANS) as f64
            },
        }
    }};
}

/// Measures in this build's profile.
pub fn run(rounds: usize) {
    table::section(
        &format!("Start and look-up, {PROFILE}"),
        &format!(
            "{BEANS} singletons; bean i takes beans i-1 and i/2. A start ends with all of them \
             built, and the drop is timed apart. A look-up gives an `Arc`, of each type in turn. \
             The process has {} environment variables. Medians of {rounds} batches.",
            std::env::vars_os().count()
        ),
    );
    let all = [
        batches!(by_hand),
        batches!(with_shaku),
        batches!(with_dill),
        batches!(with_springtime),
        batches!(with_beanbed),
    ];
    let start = medians(rounds, all.each_ref(), |batches| (batches.start)());
    let drop = medians(rounds, all.each_ref(), |batches| (batches.drop)());
    let look_up = medians(rounds, all.each_ref(), |batches| (batches.look_up)());

    table::header(&["", "start", "drop", "look-up by type"]);
    for (i, contestant) in Contestant::ALL.into_iter().enumerate() {
        let times = [start[i], drop[i], look_up[i]];
        table::row(contestant.label(), &times.map(duration));
    }
    let against =
        |peer, times: [f64; 5]| times[Contestant::Beanbed as usize] / times[peer as usize];
    let (dill, shaku) = (Contestant::Dill, Contestant::Shaku);
    table::targets(&[
        ("start, beanbed / dill", against(dill, start), 0.64),
        (
            "start, beanbed / shaku (an aim)",
            against(shaku, start),
            1.0,
        ),
        ("look-up, beanbed / dill", against(dill, look_up), 0.5),
    ]);
}

/// Starts and drops beanbed's context and does nothing else, for a profiler.
pub fn repeat(times: usize) {
    for _ in 0..times {
        black_box(with_beanbed::start());
    }
}

/// Every start ends by fetching the last bean, which holds the others. This checks that they are
/// singletons: the ones that a look-up finds are the ones that were injected.
fn verify(name: &str, beans: &[(usize, Vec<usize>)]) {
    let distinct: HashSet<_> = beans.iter().map(|(address, _)| address).collect();
    assert_eq!(distinct.len(), BEANS, "{name}: beans are missing");
    for (i, (_, held)) in beans.iter().enumerate() {
        let inputs: Vec<_> = sources::inputs(i).iter().map(|&j| beans[j].0).collect();
        assert_eq!(*held, inputs, "{name}: bean {i} has the wrong inputs");
    }
}
