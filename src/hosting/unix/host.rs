//! The process in which one hosted bean lives.

use std::io::{self, Read};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use beanbed_core::Configuration;
use beanbed_core::extend::StandaloneBean;

use super::order::Order;
use super::system;
use crate::hosting::site::Site;
use crate::process::report;
use crate::runtime::SharedRuntime;

const POLL: Duration = Duration::from_millis(100);

/// Builds the bean, keeps it until the keeper lets go, and closes it. Says whether all went well.
pub(super) fn serve(site: &'static Site) -> bool {
    let Ok(mut lifeline) = system::take_stdin() else {
        return false;
    };
    let Some(order) = Order::receive(&mut lifeline) else {
        return false;
    };
    let folder = order.folder();
    let Ok(bean) = build(site, &order).inspect_err(|cause| folder.fail(cause)) else {
        return false;
    };
    let up = folder.publish(&bean.properties(&SharedRuntime));
    match &up {
        Ok(_) => wait_for_end(lifeline),
        Err(error) => folder.fail(&order.root.refusal(error)),
    }
    if system::is_asked_to_stop() {
        folder.fail(&order.about_host("was stopped by a signal"));
    }
    let failures = bean.close(&SharedRuntime);
    failures.iter().for_each(|failure| report(failure));
    failures.is_empty()
}

fn build(site: &'static Site, order: &Order) -> Result<StandaloneBean, String> {
    let inputs = site.inputs.iter().zip(&order.inputs);
    let values = inputs.map(|(input, transcript)| (input.replay)(transcript));
    let values = values.collect::<Result<_, _>>();
    let unread = |error| order.about_host(&format!("could not read a parameter: {error}"));
    let configuration = (site.members)(Configuration::new(""));
    StandaloneBean::build(configuration, site, values.map_err(unread)?, &SharedRuntime)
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
