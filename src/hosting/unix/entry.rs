//! Where a program that was started as a keeper or a host turns off, before `main`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, thread};

use super::invocation::Invocation;
use super::spawn::{KEEPER, ROLE_VARIABLE};
use super::{host, keeper, system};
use crate::hosting::factory::{Constructor, HostedFactory};
use crate::hosting::program;

/// What the main thread of a program usually has.
const STACK: usize = 8 << 20;

static IS_HOST: AtomicBool = AtomicBool::new(false);

/// Whether this process is a bean's host, and so runs no test.
#[cfg(feature = "postgres")]
pub(crate) fn is_host() -> bool {
    IS_HOST.load(Ordering::Relaxed)
}

/// The constructor of a hosted bean, which is `constructor`, and was given `arguments`.
pub fn enter(factory: &'static HostedFactory, constructor: Constructor, arguments: [usize; 3]) {
    program::remember();
    let position = factory.register();
    let Some(role) = env::var_os(ROLE_VARIABLE) else {
        Invocation::get();
        return;
    };
    if role == KEEPER {
        keeper::keep();
        system::exit_at_once(0);
    }
    if role == *position.to_string() {
        IS_HOST.store(true, Ordering::Relaxed);
        system::remove_variable(ROLE_VARIABLE);
        system::handle_signals();
        system::run_later_constructors(constructor, arguments);
        let exit = system::Exit::prepare();
        // A panic must not reach the C library.
        let thread = thread::Builder::new().name("host".to_owned());
        let thread = thread.stack_size(STACK).spawn(move || host::serve(factory));
        let is_closed = matches!(thread.map(thread::JoinHandle::join), Ok(Ok(true)));
        exit.with((!is_closed).into());
    }
}
