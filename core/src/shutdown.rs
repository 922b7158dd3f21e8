use std::fmt;
use std::sync::Arc;

use tokio::sync::watch;

/// Tells a [task](crate::BeanDefinition::task) when to stop, and lets it stop the program.
///
/// Any factory can take it too. Clones belong to the same context.
///
/// ```
/// use beanbed_core::{Shutdown, prelude::*};
///
/// let server = BeanDefinition::task("server", async |shutdown: Shutdown| {
///     shutdown.requested().await;
///     println!("no more requests");
/// });
/// let one_shot = BeanDefinition::task("one_shot", async |shutdown: Shutdown| shutdown.request());
///
/// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
/// let app = Configuration::new("app").bean(server).bean(one_shot);
/// Application::new().configuration(app).run().await
/// # })?;
/// # Ok::<(), beanbed_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Shutdown(Arc<watch::Sender<bool>>);

impl Shutdown {
    pub(crate) fn new() -> Self {
        Self(Arc::new(watch::Sender::new(false)))
    }

    /// Completes once the context begins to close, a task has failed, or anyone has called
    /// [`request`](Self::request). It borrows nothing, so it can be handed to a server.
    pub fn requested(&self) -> impl Future<Output = ()> + Send + 'static + use<> {
        let sender = Arc::clone(&self.0);
        async move {
            // It cannot fail while we hold the sender.
            let _ = sender.subscribe().wait_for(|it| *it).await;
        }
    }

    /// Asks every task to stop. [`Application::run`](crate::Application::run) then closes the
    /// context, and returns `Ok`.
    pub fn request(&self) {
        self.0.send_replace(true);
    }

    pub(crate) fn is_requested(&self) -> bool {
        *self.0.borrow()
    }
}

impl fmt::Debug for Shutdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shutdown")
            .field("is_requested", &self.is_requested())
            .finish()
    }
}
