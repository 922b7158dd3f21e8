//! A config folder, bound to a struct, with the place that each value came from.

use std::time::Duration;

use beanbed::prelude::*;

#[derive(serde::Deserialize)]
struct Db {
    url: String,
    pool_size: u32,
    timeout: Duration,
}

fn show(title: &str, runner: ContextRunner) -> Result<(), beanbed::Error> {
    let plan = runner.plan()?;
    let environment = plan.environment();
    let db: Db = environment.bind("db")?;
    println!(
        "{title}: {}, {} connections, {:?}",
        db.url, db.pool_size, db.timeout
    );
    if let Some(origin) = environment.origin("db.pool-size") {
        println!("  the pool's size is from {origin}");
    }
    Ok(())
}

fn main() -> Result<(), beanbed::Error> {
    let base = ContextRunner::new().config_dir("examples/property_files/config");
    let prod = base.clone().active_profiles(["prod"]);
    show("no profile", base)?;
    show("prod", prod.clone())?;
    show("prod with a variable", prod.env("DB_POOL_SIZE", "64"))
}
