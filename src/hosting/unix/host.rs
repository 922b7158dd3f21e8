//! The process in which one hosted bean lives.

use std::io::{self, Read};
use std::panic::PanicHookInfo;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use beanbed_core::Configuration;
use beanbed_core::extend::StandaloneBean;
use beanbed_core::extend::wording::{outline, panic_message};

use super::spec::HostSpec;
use super::system;
use crate::hosting::factory::HostedFactory;
use crate::process::report;
use crate::runtime::{SharedRuntime, send_panics_to};

const POLL: Duration = Duration::from_millis(100);

/// Builds the bean, keeps it until the keeper lets go, and closes it. Says whether all went well.
pub(super) fn serve(factory: &'static HostedFactory) -> bool {
    let Ok(mut lifeline) = system::take_stdin() else {
        return false;
    };
    let Some(spec) = HostSpec::receive(&mut lifeline) else {
        return false;
    };
    let folder = spec.folder();
    let (for_panics, bean) = (spec.folder(), spec.label.clone());
    send_panics_to(Box::new(move |panic| {
        let _ = for_panics.add_panic(&describe(panic, &bean));
    }));
    let begin =
        |step| folder.set_step(&format!("{step}, and prints to {}", folder.log().display()));

    begin("its factory is running");
    let Ok(bean) = build(factory, &spec).inspect_err(|cause| folder.fail(cause)) else {
        return false;
    };
    begin("one of its dynamic properties is running");
    let up = folder.publish(&bean.properties(&SharedRuntime));
    match &up {
        Ok(_) => wait_for_end(lifeline),
        Err(error) => folder.fail(&spec.root.refusal(error)),
    }
    if system::is_asked_to_stop() {
        folder.fail(&spec.about_host("was stopped by a signal"));
    }
    let failures = bean.close(&SharedRuntime);
    failures.iter().for_each(|failure| report(failure));
    failures.is_empty()
}

fn build(factory: &'static HostedFactory, spec: &HostSpec) -> Result<StandaloneBean, String> {
    let inputs = factory.parameters.iter().zip(&spec.inputs);
    let values = inputs.map(|(parameter, transcript)| (parameter.replay)(transcript));
    let values = values.collect::<Result<_, _>>();
    let unread = |error| spec.about_host(&format!("could not read a parameter: {error}"));
    let configuration = (factory.members)(Configuration::new(""));
    StandaloneBean::build(
        configuration,
        factory,
        values.map_err(unread)?,
        &SharedRuntime,
    )
}

fn describe(panic: &PanicHookInfo<'_>, bean: &str) -> String {
    let place = panic.location().map(|at| format!(" at {at}"));
    let place = place.unwrap_or_default();
    let heading = format!("a task or a thread of the hosted bean {bean} panicked{place}");
    outline(heading, [panic_message(panic.payload()).to_owned()])
}

/// Returns when `lifeline` closes, or a signal asks to stop.
fn wait_for_end(mut lifeline: impl Read + Send + 'static) {
    let (open, closed) = mpsc::channel::<()>();
    thread::spawn(move || {
        let _ = io::copy(&mut lifeline, &mut io::sink());
        drop(open);
    });
    while !system::is_asked_to_stop() && closed.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout)
    {
    }
}
