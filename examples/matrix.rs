//! The matrix finds a wiring bug that exists only under `prod` and `eu` at once.

use std::sync::Arc;

use beanbed::prelude::*;

trait Store: Send + Sync {}

struct Memory;
struct Postgres;
struct Api;

impl Store for Memory {}
impl Store for Postgres {}

#[configuration]
mod app {
    use super::*;

    #[bean]
    #[profile("!prod")]
    fn memory_store() -> Arc<dyn Store> {
        Arc::new(Memory)
    }

    // Someone kept this store out of Europe, and forgot to give Europe another.
    #[bean]
    #[profile("prod & !eu")]
    fn us_store() -> Arc<dyn Store> {
        Arc::new(Postgres)
    }

    #[bean]
    fn api(_store: Arc<dyn Store>) -> Api {
        Api
    }
}

fn main() {
    let matrix = ContextRunner::new()
        .configuration(app)
        .matrix()
        .profiles(["dev", "prod", "eu"])
        .exclusive(["dev", "prod"]);
    println!("{matrix}\n");

    // A test would call `matrix.assert_wires()`, which panics with the same message.
    let error = matrix.check().expect_err("this configuration has a bug");
    println!("{error}\n");

    let plan = error.plan().expect("a wiring error has its plan");
    println!("{}", plan.to_mermaid());
}
