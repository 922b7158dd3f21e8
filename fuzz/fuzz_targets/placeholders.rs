//! The first line is the text to resolve, and the next ones are the values of some keys.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut lines = input.split('\n');
    let text = lines.next().unwrap_or_default();
    let mut application = beanbed_fuzz::application();
    for (key, value) in ["a", "b", "a.b", "password"].into_iter().zip(lines) {
        application = application.property(key, value);
    }
    let environment = beanbed_fuzz::environment_of(application).unwrap();
    let resolved = environment.resolve_placeholders(text);
    assert!(text.contains("${") || resolved.is_ok_and(|it| it == text));
    drop(environment.property::<u8>("password"));
    drop(environment.property::<Vec<u8>>("a"));
});
