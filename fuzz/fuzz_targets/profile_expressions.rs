//! Whatever is an expression has the opposite value behind a `!`.
#![no_main]

use std::sync::LazyLock;

use beanbed_core::Environment;

static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let application = beanbed_fuzz::application().default_profiles(["a"]);
    beanbed_fuzz::environment_of(application).unwrap()
});

libfuzzer_sys::fuzz_target!(|expression: &str| {
    if let Ok(holds) = ENVIRONMENT.accepts_profiles([expression]) {
        match ENVIRONMENT.accepts_profiles([format!("!({expression})")]) {
            Ok(opposite) => assert_ne!(holds, opposite),
            Err(error) => assert!(error.to_string().contains("64 levels")),
        }
    }
});
