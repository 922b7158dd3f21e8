//! Random graphs with tasks, failures, time-outs and cancelled closes. Whatever happens, each bean
//! that was built closes once, after all that took it.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::thread;
use std::time::Duration;

use beanbed::{Application, Shutdown, prelude::*};
use fastrand::Rng;
use tokio::task::yield_now;

const SEEDS: u64 = 320;
const THREADS: u64 = 32;

/// Only steps that never end are meant to reach it.
const LIMIT: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    Built(usize),
    /// Its hook has begun.
    Closing(usize),
    /// Its hook has ended, one way or another.
    Closed(usize),
    Spawned(usize),
    Ended(usize),
}

#[derive(Clone, Default)]
struct Events(Arc<Mutex<Vec<Event>>>);

impl Events {
    fn add(&self, event: Event) {
        self.0.lock().unwrap().push(event);
    }

    fn on_drop(&self, event: Event) -> impl Drop + Send + use<> {
        struct Guard(Events, Event);

        impl Drop for Guard {
            fn drop(&mut self) {
                self.0.add(self.1);
            }
        }

        Guard(self.clone(), event)
    }
}

#[derive(Clone, Copy)]
enum Fate {
    Succeeds,
    Fails,
    Panics,
    Hangs,
}

impl Fate {
    /// All but the first come once in `odds` times.
    fn random(random: &mut Rng, odds: usize) -> Self {
        let rare = [Self::Fails, Self::Panics, Self::Hangs];
        *rare.get(random.usize(..odds)).unwrap_or(&Self::Succeeds)
    }

    fn now(self) -> Result<(), &'static str> {
        match self {
            Self::Fails => Err("on purpose"),
            Self::Panics => std::panic::resume_unwind(Box::new("on purpose")),
            Self::Succeeds | Self::Hangs => Ok(()),
        }
    }

    async fn later(self) -> Result<(), &'static str> {
        yield_now().await;
        if let Self::Hangs = self {
            pending::<()>().await;
        }
        self.now()
    }
}

struct Node;

type Input = Option<Arc<Node>>;

fn bean(random: &mut Rng, events: &Events, id: usize) -> BeanDefinition {
    let (name, fate) = (format!("n{id}"), Fate::random(random, 90));
    let [built, closed] = [events.clone(), events.clone()];
    let finish = move |()| {
        built.add(Event::Built(id));
        Node
    };
    let bean = match random.bool() {
        true => BeanDefinition::try_new(name, move |_: Input, _: Input| fate.now().map(&finish)),
        false => BeanDefinition::try_new_async(name, async move |_: Input, _: Input| {
            fate.later().await.map(&finish)
        }),
    };
    let fate = Fate::random(random, 24);
    let begin = move || {
        closed.add(Event::Closing(id));
        closed.on_drop(Event::Closed(id))
    };
    match random.bool() {
        true => bean.destroy(move |_: &Node| {
            let _closed = begin();
            fate.now()
        }),
        false => bean.destroy_async(async move |_: &Node| {
            let _closed = begin();
            fate.later().await
        }),
    }
}

fn task(random: &mut Rng, events: &Events, id: usize) -> BeanDefinition {
    let (name, fate, events) = (format!("n{id}"), Fate::random(random, 8), events.clone());
    let work = move |shutdown: Option<Shutdown>| {
        events.add(Event::Spawned(id));
        let ended = events.on_drop(Event::Ended(id));
        async move {
            let _ended = ended;
            if let Some(shutdown) = shutdown {
                shutdown.requested().await;
            }
            fate.later().await
        }
    };
    match random.bool() {
        true => BeanDefinition::task(name, move |_: Input, _: Input| work(None)),
        false => BeanDefinition::task(name, move |_: Input, _: Input, it: Shutdown| work(Some(it))),
    }
}

/// An application, and each pair of a taker and what it takes.
fn application(random: &mut Rng, events: &Events) -> (Application, Vec<(usize, usize)>) {
    let (beans, tasks) = (random.usize(1..10), random.usize(..4));
    let (mut definitions, mut edges) = (Vec::new(), Vec::new());
    for id in 0..beans + tasks {
        let mut definition = match id < beans {
            true if random.usize(..5) == 0 => bean(random, events, id).lazy(),
            true => bean(random, events, id),
            false => task(random, events, id),
        };
        for parameter in 0..2 {
            let taken = random.choice(0..id.min(beans)).filter(|_| random.bool());
            edges.extend(taken.map(|taken| (id, taken)));
            let name = taken.map_or("absent".to_owned(), |taken| format!("n{taken}"));
            definition = definition.qualifier(parameter, name);
        }
        definitions.push(definition);
    }
    random.shuffle(&mut definitions);
    let app = crate::support::configuration_of("app", definitions);
    let application = Application::new().configuration(app);
    (application.start_timeout(LIMIT).close_timeout(LIMIT), edges)
}

/// Polls a close a few times, and drops it. Says whether it had not ended.
async fn cancel_a_close(context: &ApplicationContext, polls: usize) -> bool {
    let mut close = pin!(context.close_async());
    for _ in 0..polls {
        if poll_fn(|it| Poll::Ready(close.as_mut().poll(it).is_ready())).await {
            return false;
        }
        yield_now().await;
    }
    true
}

/// Says whether a close was cancelled.
async fn live(random: &mut Rng, application: Application) -> bool {
    let runner = ContextRunner::from(application.clone());
    let runner = runner.allow_warnings([beanbed::Warning::UnknownBean]);
    let (way, mut was_cancelled) = (random.usize(..3), false);
    let started = match way {
        0 => application.start_async().await,
        1 => runner.start_async().await,
        _ => runner.start(),
    };
    let Ok(context) = started else { return false };
    for _ in 0..random.usize(..4) {
        was_cancelled |= cancel_a_close(&context, random.usize(1..4)).await;
    }
    let _ = match way {
        2 => context.close(),
        _ => context.close_async().await,
    };
    was_cancelled
}

fn check(seed: u64, events: &[Event], edges: &[(usize, usize)]) {
    let at = |event| events.iter().position(|it| *it == event);
    let count = |event| events.iter().filter(|it| **it == event).count();
    let first_hook = events.iter().position(|it| matches!(it, Event::Closing(_)));
    for id in 0..13 {
        let counts = [Event::Closing(id), Event::Closed(id)].map(count);
        assert_eq!(
            counts,
            [count(Event::Built(id)); 2],
            "seed {seed}: {events:?}"
        );
        assert!(counts[0] <= 1, "seed {seed}: {events:?}");
        if at(Event::Spawned(id)).is_some() {
            let ended = at(Event::Ended(id)).unwrap_or(usize::MAX);
            assert!(
                ended < first_hook.unwrap_or(usize::MAX),
                "seed {seed}: {events:?}"
            );
        }
    }
    for &(taker, taken) in edges {
        if let Some(closed) = at(Event::Closed(taker)) {
            assert!(
                Some(closed) < at(Event::Closing(taken)),
                "seed {seed}: {events:?}"
            );
        }
    }
}

#[test]
fn each_built_bean_closes_once_and_in_order() {
    let cancelled = Mutex::new(0);
    let try_seed = |seed| {
        let (mut random, events) = (Rng::with_seed(seed), Events::default());
        let (application, edges) = application(&mut random, &events);
        let runtime = tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap();
        let was_cancelled = runtime.block_on(live(&mut random, application));
        *cancelled.lock().unwrap() += u64::from(was_cancelled);
        check(seed, &events.0.lock().unwrap(), &edges);
    };
    // Side by side, since most of the time goes to limits that run out.
    thread::scope(|scope| {
        for first in 0..THREADS {
            scope.spawn(move || (first..SEEDS).step_by(THREADS as usize).for_each(try_seed));
        }
    });
    assert!(cancelled.into_inner().unwrap() > SEEDS / 4);
}
