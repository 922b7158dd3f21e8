//! Each page is a module, so that `cargo test -p beanbed-manual --doc adopting` runs one.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {
        $(#[doc = include_str!(concat!("../../../", $path))] mod $name {})*
    };
}

pages! {
    readme: "README.md",
    adopting: "docs/adopting.md",
    beans: "docs/beans.md",
    checking: "docs/checking.md",
    conditions: "docs/conditions.md",
    hosting: "docs/hosting.md",
    logs: "docs/logs.md",
    migrations: "docs/migrations.md",
    postgres: "docs/postgres.md",
    programs: "docs/programs.md",
    rstest: "docs/rstest.md",
    tests: "docs/tests.md",
    tutorial: "docs/tutorial.md",
    wiremock: "docs/wiremock.md",
}
