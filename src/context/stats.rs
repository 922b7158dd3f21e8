//! Where the time went, printed at exit if `BEANBED_STATS` is set.

use std::collections::HashMap;
use std::env;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use super::exit::{self, Stage};
use crate::plan::{Graph, Id};
use crate::threads::{current_test, lock};
use crate::wording::{at_most, outline, plain, table};

const SLOWEST: usize = 10;

static IS_ON: LazyLock<bool> = LazyLock::new(|| {
    let is_on = env::var_os("BEANBED_STATS").is_some_and(|value| !value.is_empty() && value != "0");
    if is_on {
        exit::at_exit(Stage::Statistics, |_| exit::report(&summary()));
    }
    is_on
});

/// By each bean's name and place.
static BEANS: LazyLock<Mutex<HashMap<(String, String), Record>>> = LazyLock::new(Mutex::default);

#[derive(Default)]
struct Record {
    is_shared: bool,
    builds: usize,
    reuses: usize,
    time: Duration,
    /// Why it was built more than once.
    repeats: Vec<String>,
}

#[inline]
pub(super) fn timed<T>(graph: &Graph, id: Id, build: impl FnOnce() -> T) -> T {
    if !*IS_ON {
        return build();
    }
    let start = Instant::now();
    let built = build();
    let time = start.elapsed();
    record(graph, id, |record| {
        record.builds += 1;
        record.time += time;
    });
    built
}

pub(super) fn reused(graph: &Graph, id: Id) {
    record(graph, id, |record| record.reuses += 1);
}

/// Notes why a shared bean is about to be built once more.
pub(super) fn built_again(graph: &Graph, id: Id, first_test: &str, why: impl FnOnce() -> String) {
    record(graph, id, |record| {
        let (first, again) = (plain(first_test), plain(&current_test()));
        let line = format!("for {first}, and again for {again}: {}", why());
        record.repeats.push(line);
    });
}

/// Notes that a test has an instance of its own of a shared bean.
pub(super) fn built_privately(graph: &Graph, id: Id) {
    record(graph, id, |record| {
        let line = format!(
            "for {} alone, which dirties its context",
            plain(&current_test())
        );
        record.repeats.push(line);
    });
}

fn record(graph: &Graph, id: Id, change: impl FnOnce(&mut Record)) {
    if *IS_ON {
        let mut beans = lock(&BEANS);
        let record = beans.entry((graph.label(id), graph.place(id))).or_default();
        record.is_shared = graph.definition(id).options.shared;
        change(record);
    }
}

fn summary() -> String {
    let beans = lock(&BEANS);
    let mut beans: Vec<_> = beans.iter().collect();
    beans.sort_by(|a, b| (b.1.time, a.0).cmp(&(a.1.time, b.0)));
    let mut rank = 0;
    beans.retain(|(_, record)| {
        rank += 1;
        rank <= SLOWEST || record.is_shared
    });

    let mut rows = vec![
        ["bean", "time", "built", "reused", "defined at"]
            .map(String::from)
            .into(),
    ];
    let mut notes = Vec::new();
    for ((name, place), record) in beans {
        let time = format!("{:.1} ms", record.time.as_secs_f64() * 1e3);
        let reuses = record.is_shared.then(|| record.reuses.to_string());
        let reuses = reuses.unwrap_or_else(|| "-".to_owned());
        rows.push(vec![
            name.clone(),
            time,
            record.builds.to_string(),
            reuses,
            place.clone(),
        ]);
        if record.builds > 1 && !record.repeats.is_empty() {
            let heading = format!("{name} is shared, but was built {} times", record.builds);
            notes.push(outline(
                heading,
                at_most(5, "time", &record.repeats, String::clone),
            ));
        }
    }
    let heading = "beanbed: the slowest beans, and all shared ones".to_owned();
    outline(heading, [table(&rows)].into_iter().chain(notes))
}
