//! Takes its profiles as arguments. With `--one-thread` first, its runtime has one thread.

use tokio::runtime::Builder;

fn main() -> Result<(), beanbed_core::BoxError> {
    let mut profiles = std::env::args().skip(1).peekable();
    let mut runtime = match profiles.next_if_eq("--one-thread") {
        Some(_) => Builder::new_current_thread(),
        None => Builder::new_multi_thread(),
    };
    let application = programs::application().active_profiles(profiles);
    Ok(runtime.enable_all().build()?.block_on(application.run())?)
}
