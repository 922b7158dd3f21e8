//! The five things that a condition can look at, with one bean for each.

use beanbed::prelude::*;

struct Pool {
    size: u32,
}

struct JsonCodec;
struct Migrations;
struct Tracing;
struct BatchImport;
struct Manual;

/// Only with a library.
fn has_serde_json(context: &ConditionContext<'_>) -> bool {
    context.libraries().contains("serde_json")
}

/// Only with another bean.
fn has_pool(context: &ConditionContext<'_>) -> bool {
    context.registry().contains::<Pool>()
}

/// Only with a variable.
fn wants_tracing(context: &ConditionContext<'_>) -> bool {
    context.environment().contains_property("TRACE")
}

/// Only if another bean has the right contents.
fn has_large_pool(context: &ConditionContext<'_>) -> bool {
    let pool = context.bean_factory().bean::<Pool>();
    pool.is_ok_and(|pool| pool.size >= 8)
}

/// Only with a file.
fn has_manual(context: &ConditionContext<'_>) -> bool {
    context.resources().exists("docs/conditions.md")
}

#[configuration]
mod app {
    use super::*;

    #[bean]
    #[conditional(has_serde_json)]
    fn json_codec() -> JsonCodec {
        JsonCodec
    }

    #[bean]
    #[conditional(has_pool)]
    fn migrations() -> Migrations {
        Migrations
    }

    #[bean]
    #[conditional(wants_tracing)]
    fn tracing() -> Tracing {
        Tracing
    }

    #[bean]
    #[conditional(has_large_pool)]
    fn batch_import() -> BatchImport {
        BatchImport
    }

    #[bean]
    #[conditional(has_manual)]
    fn manual() -> Manual {
        Manual
    }

    // Declared last, and the conditions above see it all the same.
    #[bean]
    fn pool(#[value("${pool.size:2}")] size: u32) -> Pool {
        Pool { size }
    }
}

fn main() -> Result<(), beanbed::Error> {
    let runner = ContextRunner::new().configuration(app);
    println!("As it is:\n{}\n", runner.plan()?.report());

    let changed = runner
        .without_library("serde_json")
        .env("TRACE", "1")
        .property("pool.size", 16);
    println!("Without serde_json, with TRACE and a large pool:");
    println!("{}", changed.plan()?.report());
    Ok(())
}
