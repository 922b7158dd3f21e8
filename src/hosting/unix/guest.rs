//! A test's side of one host: it starts the keeper if nobody has, and reads the folder.

use std::io;
use std::process::Stdio;
use std::sync::Once;
use std::task::Poll;
use std::time::{Duration, Instant};

use beanbed_core::extend::wording::{outline, plain};
use beanbed_core::extend::{BeanLabel, BeanRequest};

use super::folder::{HostedProperties, Root};
use super::order::{self, KEEPER, Order, ROLE_VARIABLE, TIMEOUT_VARIABLE};
use super::origin::Origin;
use crate::hosting::site::Site;
use crate::hosting::wire;
use crate::sharing::stats;
use crate::threads::current_test;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(300);

/// How long a test waits before it says for what.
const PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Guest {
    order: Order,
    pub(super) label: BeanLabel,
    /// Whether it was this guest that started the host.
    is_first: bool,
    arrived: Instant,
    notice: Once,
    welcome: Once,
}

impl Guest {
    /// `needs` has the keys of the hosts whose properties the bean depends on, however indirectly.
    pub(super) fn arrive(request: BeanRequest<'_>, needs: Vec<String>) -> Result<Self, String> {
        let (arrived, label) = (Instant::now(), request.label());
        let site: &Site =
            (request.tag().and_then(|it| it.downcast_ref())).expect("the macro made it");
        let position = site.position();
        let position = position.ok_or("this program has not run its constructors")?;
        let inputs = site.inputs.iter().enumerate();
        let inputs = inputs.map(|(index, input)| (input.record)(request, index));
        let inputs = inputs.collect::<Result<Vec<_>, _>>();
        let inputs = inputs.map_err(|error| error.to_string())?;

        let origin = Origin::get();
        let run = origin.run();
        let order = Order {
            root: Root::within(&origin.temp_dir()),
            run: (run.cloned()).ok_or("neither /proc nor ps can say which run this is")?,
            label: label.name().to_owned(),
            site: position,
            key: site.key(&request.names(), &inputs),
            needs,
            inputs,
            timeout: timeout(origin)?,
        };
        let has_root = order.root.check().map_err(|it| order.root.refusal(&it))?;
        let is_first = !(has_root && order.folder().exists()) && start_keeper(&order, origin)?;
        Ok(Self {
            order,
            label,
            is_first,
            arrived,
            notice: Once::new(),
            welcome: Once::new(),
        })
    }

    fn state(&self) -> Poll<Result<HostedProperties, String>> {
        let folder = self.order.folder();
        // In this order, since a keeper records a failure before it ends, and ends after the run.
        let (has_keeper, failure) = (folder.has_keeper(), folder.failure());
        if let (true, None, Some(properties)) = (has_keeper, &failure, folder.properties()) {
            return Poll::Ready(Ok(properties));
        }
        let about_host = |predicate| self.order.about_host(predicate);
        let cause = match failure {
            _ if self.order.run.is_over() => about_host("is closing, since the run has ended"),
            Some(failure) => failure,
            // If the host has just died, the keeper is about to say how.
            None if has_keeper => return Poll::Pending,
            None => about_host("has lost its keeper, which was killed or whose files were removed"),
        };
        let output = folder.output().unwrap_or_default();
        let lines = output.trim().lines().map(str::to_owned);
        let output =
            (!output.trim().is_empty()).then(|| outline("the host's output:".into(), lines));
        Poll::Ready(Err(outline(cause, output)))
    }

    fn say_what_takes_so_long(&self) {
        let (folder, test) = (self.order.folder(), plain(&current_test()));
        let reason = match folder.has_started() {
            true => format!(
                "its factory is running, and prints to {}",
                folder.log().display()
            ),
            false => "a host of an earlier run is still closing".to_owned(),
        };
        let bean = self.label.name();
        let text = format!("{test} has waited {PATIENCE:?} for the hosted bean {bean}: {reason}");
        self.order.run.announce(&text);
    }

    fn end_waiting(&self) {
        stats::hosted(&self.label, self.is_first, self.arrived.elapsed());
        // Its keeper has waited for the earlier runs, so they have left all that they will.
        if self.is_first {
            for log in self.order.root.take_news() {
                let news = "a hosted bean of an earlier run failed to close; its log is";
                (self.order.run).announce(&format!("{news} {}", log.display()));
            }
        }
    }

    /// What tells this host from the others of its run.
    pub(super) fn key(&self) -> &str {
        &self.order.key
    }

    /// The bean's properties while it is up, or why it is not. The caller masks secrets.
    pub(super) fn poll(&self) -> Poll<Result<HostedProperties, String>> {
        let state = self.state();
        if state.is_ready() {
            self.welcome.call_once(|| self.end_waiting());
        } else if !self.welcome.is_completed() && self.arrived.elapsed() > PATIENCE {
            self.notice.call_once(|| self.say_what_takes_so_long());
        }
        state
    }
}

fn timeout(origin: &Origin) -> Result<Duration, String> {
    let Some(text) = origin.variable(TIMEOUT_VARIABLE) else {
        return Ok(DEFAULT_TIMEOUT);
    };
    match wire::parse(text.as_encoded_bytes()) {
        Some(seconds @ 1..) => Ok(Duration::from_secs(seconds)),
        _ => Err(format!(
            "{TIMEOUT_VARIABLE} is {text:?}, but must be a number of seconds above zero"
        )),
    }
}

/// Returns once the folder is there, and says whether this keeper made it.
fn start_keeper(order: &Order, origin: &Origin) -> Result<bool, String> {
    let broken = |error: io::Error| format!("this program could not be started again: {error}");
    // It must hold none of the test's pipes, or the runner would wait for it.
    let mut keeper = order::helper_process(KEEPER)
        .map_err(broken)?
        .env_clear()
        .envs(&origin.variables)
        .env(ROLE_VARIABLE, KEEPER)
        .current_dir(&origin.directory)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(broken)?;
    // If it has ended already, it gives no answer either.
    let _ = keeper.stdin.take().map(|mut pipe| order.send(&mut pipe));
    let answer = keeper.stdout.take().and_then(order::read_answer);
    if answer == Some(Ok(true)) {
        return Ok(true);
    }
    let status = keeper.wait().map_err(broken)?;
    answer.unwrap_or_else(|| {
        Err(format!(
            "this program, started again, ended at once ({status})"
        ))
    })
}
