#![no_main]

libfuzzer_sys::fuzz_target!(|content: &[u8]| drop(beanbed_fuzz::read("a.env", content)));
