//! Measures the heap. It is a program of its own, as counting would slow the timed sections.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use beanbed_benches::growth::{self, Workload};
use beanbed_benches::{table, with_beanbed};
use sources::BEANS;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The provided `realloc` allocates before it frees, so a peak has both blocks, as it may in fact.
struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let before = LIVE.fetch_add(layout.size(), Relaxed);
        PEAK.fetch_max(before + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

fn main() {
    peaks();
    leaks();
}

fn peaks() {
    table::section(
        "Growth in memory",
        "The peak of the bytes allocated while the same beans are defined, started and dropped.",
    );
    let peaks = Workload::all().map(|workload| {
        let before = LIVE.load(Relaxed);
        PEAK.store(before, Relaxed);
        black_box(workload.start());
        (PEAK.load(Relaxed) - before) as f64
    });
    growth::print(peaks, |bytes| format!("{:.0} KiB", bytes / 1024.0));
}

fn leaks() {
    table::section(
        "Memory over many contexts",
        &format!("The bytes still allocated after contexts of {BEANS} beans start and close."),
    );
    let mut closed = 0;
    let live = [1, 1_000, 100_000].map(|count| {
        for _ in closed..count {
            with_beanbed::start().close().unwrap();
        }
        closed = count;
        LIVE.load(Relaxed)
    });
    table::header(&["", "after 1", "after 1,000", "after 100,000"]);
    table::row("live heap", &live.map(|bytes| format!("{bytes} B")));
    let ratio = live[2] as f64 / live[1] as f64;
    table::targets(&[("after 100,000 / after 1,000", ratio, 1.0)]);
}
