//! One service, whose profiles choose a server and something that goes wrong. It prints each step.

use std::future::pending;
use std::net::TcpListener;
use std::time::Duration;
use std::{io, thread};

use beanbed_core::{Shutdown, prelude::*};

struct Pool;
struct Store;

/// What `main` runs.
pub fn application() -> Application {
    Application::new()
        .configuration(app)
        .default_profiles(["default"])
        .close_timeout(Duration::from_secs(3))
}

/// Long enough for a signal to come while it is under way.
async fn slowly() -> &'static str {
    println!("answering");
    tokio::time::sleep(Duration::from_millis(300)).await;
    "the answer"
}

fn block() -> ! {
    println!("blocking");
    loop {
        thread::park();
    }
}

#[configuration]
mod app {
    use super::*;

    #[bean(destroy = async |_| println!("closed pool"))]
    fn pool() -> Pool {
        Pool
    }

    #[bean(destroy = |_| println!("closed store"))]
    fn store(_: &Pool) -> Store {
        Store
    }

    #[bean]
    fn listener() -> io::Result<TcpListener> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        listener.set_nonblocking(true)?;
        println!("listening on {}", listener.local_addr()?);
        Ok(listener)
    }

    #[bean(task)]
    #[profile("axum")]
    async fn axum_server(listener: &TcpListener, shutdown: Shutdown) -> io::Result<()> {
        let listener = tokio::net::TcpListener::from_std(listener.try_clone()?)?;
        let router = axum::Router::new().fallback(slowly);
        axum::serve(listener, router)
            .with_graceful_shutdown(shutdown.requested())
            .await
    }

    #[bean(task)]
    #[profile("actix")]
    async fn actix_server(listener: &TcpListener, shutdown: Shutdown) -> io::Result<()> {
        let app = || actix_web::App::new().default_service(actix_web::web::to(slowly));
        // The builder is not `Send`, so it must be gone before the `await`.
        let server = actix_web::HttpServer::new(app)
            .workers(2)
            .shutdown_signal(shutdown.requested())
            .listen(listener.try_clone()?)?
            .run();
        server.await
    }

    #[bean(task)]
    #[profile("fails")]
    async fn fails() -> Result<(), &'static str> {
        Err("the queue is gone")
    }

    #[bean(task)]
    #[profile("panics")]
    async fn panics() {
        panic!("the queue is gone")
    }

    #[bean(task)]
    #[profile("ignores")]
    async fn ignores(_: Shutdown) {
        println!("ignoring");
        pending().await
    }

    #[bean(task)]
    #[profile("blocks")]
    async fn blocks() {
        block()
    }

    #[bean]
    #[profile("slow_start")]
    async fn migration(_: &Store) -> u8 {
        println!("starting");
        pending().await
    }

    #[bean]
    #[profile("blocked_start")]
    fn blocked_migration(_: &Store) -> u8 {
        block()
    }
}
