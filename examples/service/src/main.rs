//! Runs the service with the `config` folder of the working directory.

#[tokio::main]
async fn main() -> Result<(), beanbed_core::Error> {
    club::application().run().await
}
