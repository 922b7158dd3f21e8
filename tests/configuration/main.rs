//! `#[configuration]` and the attributes written inside one.
#![deny(warnings)]

#[cfg(feature = "tokio")]
mod asynchronous;
mod cfg;
mod conditions;
mod hooks;
mod modules;
mod names;
mod options;
mod parameters;
mod returns;
#[cfg(feature = "tokio")]
mod tasks;

use beanbed::{ApplicationContext, ContextRunner, IntoConfiguration};

fn runner(configuration: impl IntoConfiguration) -> ContextRunner {
    let runner = ContextRunner::new().ignore_process_env();
    runner.configuration(configuration)
}

#[track_caller]
fn start(configuration: impl IntoConfiguration) -> ApplicationContext {
    runner(configuration).start().unwrap()
}

/// The values of all beans of one type, in their order.
fn all<T: Copy + Send + Sync + 'static>(context: &ApplicationContext) -> Vec<T> {
    context.beans::<T>().iter().map(|bean| **bean).collect()
}
