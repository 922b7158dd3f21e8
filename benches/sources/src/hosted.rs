//! One suite for nextest, with a slow hosted resource and with none.

use std::time::Duration;

use crate::suite::TESTS;

/// How long the resource takes to build.
pub const DELAY: Duration = Duration::from_secs(1);

/// What each test prints before the seconds that its context took to start.
pub const STARTED_IN: &str = "started in ";

/// The file that the resource's destroy hook makes in the package's folder.
pub const CLOSED: &str = "closed";

pub fn with_resource() -> String {
    let delay = DELAY.as_millis();
    suite(&format!(
        "#[bean(hosted, destroy = |_| std::fs::write({CLOSED:?}, \"\"))]
        fn server(#[value(\"${{version:15}}\")] version: u8) -> Server {{
            std::thread::sleep(std::time::Duration::from_millis({delay}));
            Server(version)
        }}"
    ))
}

pub fn without_resource() -> String {
    suite(
        r#"#[bean] fn server(#[value("${version:15}")] version: u8) -> Server { Server(version) }"#,
    )
}

fn suite(server: &str) -> String {
    let tests = (0..TESTS).map(|i| format!("#[test] fn test_{i:03}() {{ check() }}\n"));
    format!(
        r#"use beanbed::prelude::*;

        pub struct Server(u8);
        pub struct Client(String);

        #[configuration]
        mod app {{
            use super::*;

            {server}

            #[dynamic_property("url")]
            fn url(server: &Server) -> String {{ format!("db://{{}}", server.0) }}

            #[bean]
            fn client(#[value("${{url}}")] url: String) -> Client {{ Client(url) }}
        }}

        fn check() {{
            let start = std::time::Instant::now();
            let context = ContextRunner::new().configuration(app).start().unwrap();
            println!("\n{STARTED_IN}{{}}", start.elapsed().as_secs_f64());
            assert_eq!(context.bean::<Client>().0, "db://15");
        }}
        {tests}"#,
        tests = tests.collect::<String>(),
    )
}
