//! The wiring that docs/programs.md shows, for the tests on that page. They must not drift apart:
//!
//! ```
//! let unformatted = |text: &str| text.replace([' ', '\n', ','], "");
//! let (_, code) = include_str!("wiring.rs").split_once("\npub fn").unwrap();
//! let page = include_str!("../../../docs/programs.md");
//! assert!(unformatted(page).contains(&unformatted(code)));
//! ```

use beanbed_core::{Shutdown, prelude::*};
use sqlx::PgPool;
use std::{io, net::TcpListener};

use crate as news;

/// What `main` runs.
pub fn application() -> Application {
    Application::new()
        .configuration(app)
        .config_layers("configuration", "base")
        .env_prefix("APP")
        .profiles_variable("APP_ENVIRONMENT")
        .default_profiles(["local"])
}

#[configuration]
mod app {
    use super::*;

    #[bean(destroy = PgPool::close)]
    async fn pool(#[value("${database.url}")] url: String) -> sqlx::Result<PgPool> {
        PgPool::connect(&url).await
    }

    #[bean] // a bean of its own, so that tests can ask for its port
    fn listener(
        #[value("${server.address:127.0.0.1:8080}")] at: String,
    ) -> io::Result<TcpListener> {
        let listener = TcpListener::bind(at)?;
        listener.set_nonblocking(true)?;
        Ok(listener)
    }

    #[bean(task)]
    async fn server(listener: &TcpListener, pool: &PgPool, shutdown: Shutdown) -> io::Result<()> {
        let listener = tokio::net::TcpListener::from_std(listener.try_clone()?)?;
        let serve = axum::serve(listener, news::router(pool.clone()));
        serve.with_graceful_shutdown(shutdown.requested()).await
    }
}
