//! The manual: a tutorial, concepts, how-tos and troubleshooting.
//!
//! | Part | Pages |
//! |---|---|
//! | Start here | [Tutorial](tutorial) |
//! | Concepts | [Beans](beans), [Tests](tests), [Settings](settings), [Conditions and profiles](conditions), [Sharing](sharing), [Checking the wiring](checking) |
//! | How to | [Adopt it in a service](adopting), [PostgreSQL](postgres), [Migrations](migrations), [`main` with axum or actix-web](programs), [wiremock], [Host Redis or another program](hosting), [Logs in a failed test](logs), [rstest and other test crates](rstest), [CI](ci) |
//! | When it fails | [Troubleshooting](troubleshooting) |
//! | Background | [Coming from Spring](coming_from_spring), [Performance](performance) |

// The examples need axum, sqlx and the like, so they are doctests of tests/manual.
#![cfg(not(doctest))]

// A page ends with its links' targets in the repository. Markdown takes the first definition of a
// label, so here those of links.md win.
macro_rules! pages {
    ($($name:ident: $file:literal,)*) => {$(
        #[doc = concat!(include_str!("manual/links.md"), include_str!(concat!("../docs/", $file)))]
        pub mod $name {}
    )*};
}

pages! {
    adopting: "adopting.md",
    beans: "beans.md",
    checking: "checking.md",
    ci: "ci.md",
    coming_from_spring: "coming-from-spring.md",
    conditions: "conditions.md",
    hosting: "hosting.md",
    logs: "logs.md",
    migrations: "migrations.md",
    performance: "performance.md",
    postgres: "postgres.md",
    programs: "programs.md",
    rstest: "rstest.md",
    settings: "settings.md",
    sharing: "sharing.md",
    tests: "tests.md",
    troubleshooting: "troubleshooting.md",
    tutorial: "tutorial.md",
    wiremock: "wiremock.md",
}
