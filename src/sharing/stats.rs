//! Where the time went, printed at exit if `BEANBED_STATS` is set.

use std::collections::{BTreeSet, HashMap};
use std::env;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use beanbed_core::extend::wording::{at_most, outline, plain, table};
use beanbed_core::extend::{BeanLabel, BeanRequest, Step};

use crate::process::{Stage, at_exit, report};
use crate::threads::{current_test, lock};

const SLOWEST: usize = 10;

static IS_ON: LazyLock<bool> = LazyLock::new(|| {
    let is_on = env::var_os("BEANBED_STATS").is_some_and(|value| !value.is_empty() && value != "0");
    if is_on {
        at_exit(Stage::Statistics, |_| {
            report(&format!("{}{}\n{}", notes(), closing(), building()))
        });
    }
    is_on
});

/// By each bean's name and place.
static BEANS: LazyLock<Mutex<HashMap<(String, String), Record>>> = LazyLock::new(Mutex::default);

static NOTES: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

#[derive(Default)]
struct Record {
    is_shared: bool,
    builds: usize,
    reuses: usize,
    time: Duration,
    closes: usize,
    closing_time: Duration,
    /// Why it was built more than once.
    repeats: Vec<String>,
}

/// Hears of the beans that contexts build for themselves, if anyone wants to know.
pub(crate) fn observer() -> Option<fn(&BeanLabel, Step, Duration)> {
    IS_ON.then_some(|bean, step, time| {
        record(bean, |record| {
            record.add(step, time);
            if step == Step::Factory && bean.is_shared() {
                let test = plain(&current_test());
                (record.repeats).push(format!("for {test} alone, which dirties its context"));
            }
        });
    })
}

impl Record {
    fn add(&mut self, step: Step, time: Duration) {
        let (count, total) = match step {
            Step::Factory => (&mut self.builds, &mut self.time),
            _ => (&mut self.closes, &mut self.closing_time),
        };
        *count += 1;
        *total += time;
    }
}

pub(super) fn timed<T>(bean: &BeanLabel, step: Step, work: impl FnOnce() -> T) -> T {
    let start = IS_ON.then(Instant::now);
    let outcome = work();
    if let Some(start) = start {
        record(bean, |record| record.add(step, start.elapsed()));
    }
    outcome
}

pub(super) fn reused(request: BeanRequest<'_>) {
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

/// Adds a line to the statistics, once however often it is given.
#[cfg(feature = "postgres")]
pub(crate) fn note(line: impl FnOnce() -> String) {
    if *IS_ON {
        lock(&NOTES).insert(line());
    }
}

fn notes() -> String {
    let notes = lock(&NOTES);
    notes
        .iter()
        .map(|line| format!("beanbed: {line}\n"))
        .collect()
}

/// Notes why a shared bean is about to be built once more, if it is. `earlier` gives the test that
/// had it built first, and how the inputs differ.
pub(super) fn built_again<'a>(
    request: BeanRequest<'_>,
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

type Entry<'a> = (&'a (String, String), &'a Record);

/// The slowest first.
fn ranked(
    beans: &HashMap<(String, String), Record>,
    time: fn(&Record) -> Duration,
) -> Vec<Entry<'_>> {
    let mut beans = Vec::from_iter(beans);
    beans.sort_by(|a, b| (time(b.1), a.0).cmp(&(time(a.1), b.0)));
    beans
}

fn milliseconds(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}

fn closing() -> String {
    let beans = lock(&BEANS);
    let mut rows = vec![
        ["bean", "time", "closed", "defined at"]
            .map(String::from)
            .into(),
    ];
    let slowest = ranked(&beans, |it| it.closing_time).into_iter();
    for ((name, place), record) in slowest.filter(|it| it.1.closes > 0).take(SLOWEST) {
        let time = milliseconds(record.closing_time);
        rows.push(vec![
            name.clone(),
            time,
            record.closes.to_string(),
            place.clone(),
        ]);
    }
    outline(
        "beanbed: the beans and tasks that took longest to close".to_owned(),
        [table(&rows)],
    )
}

fn building() -> String {
    let beans = lock(&BEANS);
    let mut beans = ranked(&beans, |it| it.time);
    beans.retain(|(_, record)| record.builds + record.reuses > 0);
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
        let time = milliseconds(record.time);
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
