//! Where the time went, printed at exit if `BEANBED_STATS` is set.

use std::collections::HashMap;
use std::env;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use beanbed_core::extend::wording::{at_most, outline, plain, table};
use beanbed_core::extend::{BeanLabel, Observer, PoolRequest};

use crate::runtime::{Stage, at_exit, report};
use crate::threads::{current_test, lock};

const SLOWEST: usize = 10;

static IS_ON: LazyLock<bool> = LazyLock::new(|| {
    let is_on = env::var_os("BEANBED_STATS").is_some_and(|value| !value.is_empty() && value != "0");
    if is_on {
        at_exit(Stage::Statistics, |_| report(&summary()));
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

/// Hears of the beans that contexts build for themselves, if anyone wants to know.
pub(crate) fn observer() -> Option<&'static dyn Observer> {
    IS_ON.then_some(&OwnBeans)
}

struct OwnBeans;

impl Observer for OwnBeans {
    fn built(&self, bean: &BeanLabel, time: Duration) {
        record(bean, |record| {
            record.add_build(time);
            if bean.is_shared() {
                let test = plain(&current_test());
                record
                    .repeats
                    .push(format!("for {test} alone, which dirties its context"));
            }
        });
    }
}

impl Record {
    fn add_build(&mut self, time: Duration) {
        self.builds += 1;
        self.time += time;
    }
}

pub(super) fn timed<T>(request: &PoolRequest<'_>, build: impl FnOnce() -> T) -> T {
    let start = IS_ON.then(Instant::now);
    let built = build();
    if let Some(start) = start {
        record(&request.label(), |record| record.add_build(start.elapsed()));
    }
    built
}

pub(super) fn reused(request: &PoolRequest<'_>) {
    if *IS_ON {
        record(&request.label(), |record| record.reuses += 1);
    }
}

/// Notes that a test has waited `time` for a host, which it may have started.
#[cfg(unix)]
pub(crate) fn hosted(bean: &BeanLabel, has_started_it: bool, time: Duration) {
    if *IS_ON {
        let key = (format!("{} (hosted)", bean.name()), bean.place().to_owned());
        let mut beans = lock(&BEANS);
        let record = beans.entry(key).or_default();
        record.is_shared = true;
        record.time += time;
        match has_started_it {
            true => record.builds += 1,
            false => record.reuses += 1,
        }
    }
}

/// Notes why a shared bean is about to be built once more, if it is. `earlier` gives the test that
/// had it built first, and how the inputs differ.
pub(super) fn built_again<'a>(
    request: &PoolRequest<'_>,
    earlier: impl FnOnce() -> Option<(&'a str, String)>,
) {
    if let Some((first, why)) = IS_ON.then(earlier).flatten() {
        let (first, again) = (plain(first), plain(&current_test()));
        let line = format!("for {first}, and again for {again}: {why}");
        record(&request.label(), |record| record.repeats.push(line));
    }
}

fn record(bean: &BeanLabel, change: impl FnOnce(&mut Record)) {
    let mut beans = lock(&BEANS);
    let record = beans
        .entry((bean.name().to_owned(), bean.place().to_owned()))
        .or_default();
    record.is_shared = bean.is_shared();
    change(record);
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
