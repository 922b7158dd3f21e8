//! Clocks and medians. Times are in seconds.

use std::hint::black_box;
use std::time::Instant;

/// How long `work` takes, and its result, which is dropped off the clock.
pub fn time<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// The mean of as many samples as fit in 50 ms, and at least one.
pub fn batch(mut sample: impl FnMut() -> f64) -> f64 {
    let start = Instant::now();
    let mut total = sample();
    let mut count = 1.0;
    while start.elapsed().as_millis() < 50 {
        total += sample();
        count += 1.0;
    }
    total / count
}

/// Each contestant's median. They take turns, so that a busy spell of the machine hits all alike.
pub fn medians<T, const N: usize>(
    rounds: usize,
    contestants: [T; N],
    mut measure: impl FnMut(&T) -> f64,
) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for round in 0..rounds {
        for turn in 0..N {
            let index = (round + turn) % N;
            samples[index].push(measure(&contestants[index]));
        }
    }
    samples.map(median)
}

/// The middle one, or the mean of the middle two.
pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[(samples.len() - 1) / 2].midpoint(samples[samples.len() / 2])
}
