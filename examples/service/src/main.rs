//! Runs the service with the `config` folder of the working directory.

use club::server::Server;

#[tokio::main]
async fn main() -> Result<(), beanbed_core::BoxError> {
    let context = club::application().start_async().await?;
    let waited = context.bean::<Server>().stop_requested().await;
    // If the server died, its destroy hook says so here.
    context.close_async().await?;
    Ok(waited?)
}
