//! Serving a router until the program is told to stop.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{Notify, watch};

/// A router being served in the background.
pub struct Server {
    address: SocketAddr,
    stopping: Arc<Notify>,
    /// Closed once the serving task has ended, in whatever way.
    serving: watch::Sender<()>,
}

impl Server {
    /// Starts to answer on `listener`. It must be called within a tokio runtime.
    pub fn start(listener: std::net::TcpListener, router: Router) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let stopping = Arc::new(Notify::new());
        let serve = axum::serve(TcpListener::from_std(listener)?, router)
            .with_graceful_shutdown(Arc::clone(&stopping).notified_owned());
        let (serving, running) = watch::channel(());
        tokio::spawn(async move {
            if let Err(error) = serve.await {
                eprintln!("the server failed: {error}");
            }
            drop(running);
        });
        Ok(Self {
            address,
            stopping,
            serving,
        })
    }

    /// Waits for SIGINT, SIGTERM or the server's own end.
    pub async fn stop_requested(&self) -> io::Result<()> {
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        // Only now, since whoever reads this may send a signal at once.
        println!("listening on http://{}", self.address);
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            () = self.serving.closed() => {}
        }
        Ok(())
    }

    /// Finishes the requests under way. It is an error if the server has ended unasked.
    pub async fn stop(&self) -> io::Result<()> {
        if self.serving.is_closed() {
            return Err(io::Error::other("the server died"));
        }
        self.stopping.notify_one();
        self.serving.closed().await;
        Ok(())
    }
}
