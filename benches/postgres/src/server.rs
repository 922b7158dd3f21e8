//! Starts a server with the example's settings, prints its URL, and stops it when the input ends.

#[path = "../../../examples/service/tests/service/postgres.rs"]
#[expect(dead_code)]
mod postgres;

fn main() -> Result<(), beanbed::BoxError> {
    let server = postgres::Server::start()?;
    println!("{}", server.url);
    std::io::read_to_string(std::io::stdin())?;
    server.stop()
}
