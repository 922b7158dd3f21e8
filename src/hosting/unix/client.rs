//! A test's side of one host: it starts the keeper if nobody has, and reads the folder.

use std::sync::Mutex;
use std::task::Poll;
use std::thread;
use std::time::{Duration, Instant};

use beanbed_core::Error;
use beanbed_core::extend::wording::outline;
use beanbed_core::extend::{BeanLabel, BeanRequest, Watchdog};

use super::folder::{HostFolder, HostedProperties};
use super::invocation::Invocation;
use super::root::HostsRoot;
use super::spawn;
use super::spec::{HostSpec, TIMEOUT_VARIABLE};
use crate::hosting::factory::{HostedFactory, key_of};
use crate::hosting::{paths, wire};
use crate::runtime::watch;
use crate::sharing::stats;
use crate::threads::lock;
use crate::warnings::notice;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(300);

/// How often a host is asked whether its bean is up.
pub(super) const POLL: Duration = Duration::from_millis(5);

pub(super) struct HostClient {
    pub(super) spec: HostSpec,
    pub(super) label: BeanLabel,
    /// Whether it was this client that started the host.
    is_first: bool,
    /// Until the host's first answer.
    waiting: Mutex<Option<(Instant, Watchdog)>>,
}

impl HostClient {
    /// Finds the bean's host, or starts it, and does not wait for the bean. `needs` has the keys of
    /// the hosts whose properties it depends on, however indirectly.
    pub(super) fn connect(bean: BeanRequest<'_>, needs: Vec<String>) -> Result<Self, String> {
        let (since, label, invocation) = (Instant::now(), bean.label(), Invocation::get());
        let mut spec = specify(bean, label.name(), needs, invocation)?;
        let is_first = find_or_start(&mut spec, invocation)?;
        Ok(Self {
            waiting: Mutex::new(Some((since, watch_host(&spec)))),
            spec,
            label,
            is_first,
        })
    }

    /// The bean's properties while it is up, or why it is not.
    pub(super) fn poll(&self) -> Poll<Result<HostedProperties, Error>> {
        let state = self.state();
        if let Some((since, _)) = lock(&self.waiting).take_if(|_| state.is_ready()) {
            stats::hosted(&self.label, self.is_first, since.elapsed());
            self.tell_of_earlier_runs();
        }
        state.map_err(|cause| self.label.error(&cause))
    }

    /// As [`poll`](Self::poll), once there is an answer.
    pub(super) fn wait(&self) -> Result<HostedProperties, Error> {
        let mut watchdog = None;
        loop {
            if let Poll::Ready(outcome) = self.poll() {
                return outcome;
            }
            if watchdog.is_none() && lock(&self.waiting).is_none() {
                let cause = format!("a keeper to say how the host of {} ended", self.spec.label);
                watchdog = Some(watch(move || cause.clone()));
            }
            thread::sleep(POLL);
        }
    }

    fn state(&self) -> Poll<Result<HostedProperties, String>> {
        let folder = self.spec.folder();
        // In this order, since a keeper records a failure before it ends, and ends after the run.
        let (has_keeper, failure) = (folder.has_keeper(), folder.failure());
        if let (true, None, Some(properties)) = (has_keeper, &failure, folder.properties()) {
            return Poll::Ready(Ok(properties));
        }
        let about_host = |predicate| self.spec.about_host(predicate);
        let cause = match failure {
            _ if self.spec.run.is_over() => about_host("is closing, since the run has ended"),
            Some(failure) => failure,
            // If the host has just died, the keeper is about to say how.
            None if has_keeper => return Poll::Pending,
            None => about_host("has lost its keeper, which was killed or whose files were removed"),
        };
        Poll::Ready(Err(outline(
            cause,
            output(&folder, 0, "the host's output:"),
        )))
    }

    /// The keeper has waited for those runs, so they have left all that they will.
    fn tell_of_earlier_runs(&self) {
        if self.is_first {
            for log in self.spec.root.take_unreported_logs() {
                let news = "a hosted bean of an earlier run failed to close; its log is";
                notice(&format!("beanbed: {news} {}", log.display()));
            }
        }
    }
}

/// What the host has printed from the byte `start` on, if anything. No secret is masked.
pub(super) fn output(folder: &HostFolder, start: u64, heading: &str) -> Option<String> {
    let output = folder.output(start);
    let lines = output.trim().lines().map(str::to_owned);
    (!output.trim().is_empty()).then(|| outline(heading.to_owned(), lines))
}

fn specify(
    bean: BeanRequest<'_>,
    label: &str,
    needs: Vec<String>,
    invocation: &Invocation,
) -> Result<HostSpec, String> {
    let factory = bean.tag().and_then(|tag| tag.downcast_ref());
    let factory: &HostedFactory = factory.expect("the macro made it");
    let parameters = factory.parameters.iter().enumerate();
    let inputs = parameters.map(|(index, parameter)| (parameter.record)(bean, index));
    let inputs = inputs.collect::<Result<Vec<_>, _>>();
    let inputs = inputs.map_err(|error| error.to_string())?;
    Ok(HostSpec {
        root: HostsRoot::within(&invocation.temp_dir()),
        run: (invocation.run().cloned()).ok_or("the system does not say which run this is")?,
        label: label.to_owned(),
        position: (factory.position()).ok_or("this program has not run its constructors")?,
        key: factory.key(&bean.names(), &inputs),
        needs,
        inputs,
        timeout: timeout(invocation)?,
    })
}

/// Says whether it started the host. Where a relative path means another file to the run's host,
/// this working directory gets one of its own, and `spec` gets that host's key.
fn find_or_start(spec: &mut HostSpec, invocation: &Invocation) -> Result<bool, String> {
    spec.root.check().map_err(|it| spec.root.refusal(&it))?;
    let start = |spec: &HostSpec| {
        if spec.folder().exists() {
            return Ok(false);
        }
        let _watchdog = watch_host(spec);
        spawn::keeper(spec, invocation)
    };
    let own_key = key_of((&spec.key, &invocation.directory));
    // Files come and go, so a directory that has its own host keeps it.
    if !spec.root.folder(&spec.run, &own_key).exists() {
        let is_first = start(spec)?;
        let agrees = |other: &_| paths::agree(&spec.inputs, [&invocation.directory, other]);
        if is_first || spec.folder().directory().as_deref().is_none_or(agrees) {
            return Ok(is_first);
        }
    }
    spec.key = own_key;
    start(spec)
}

fn watch_host(spec: &HostSpec) -> Watchdog {
    let (bean, folder) = (spec.label.clone(), spec.folder());
    watch(move || {
        let step = folder.step();
        let step = step.as_deref().unwrap_or("its keeper is starting");
        format!("the hosted bean {bean}: {step}")
    })
}

fn timeout(invocation: &Invocation) -> Result<Duration, String> {
    let Some(text) = invocation.variable(TIMEOUT_VARIABLE) else {
        return Ok(DEFAULT_TIMEOUT);
    };
    match wire::parse(text.as_encoded_bytes()) {
        Some(seconds @ 1..) => Ok(Duration::from_secs(seconds)),
        _ => Err(format!(
            "{TIMEOUT_VARIABLE} is {text:?}, but must be a number of seconds above zero"
        )),
    }
}
