//! One mistake gives one error, on the user's own tokens, that says what to write instead.
//!
//! After changing a message, run this with `TRYBUILD=overwrite` and read the difference.

#[test]
fn each_mistake_gives_its_own_error() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("*.rs");
    cases.compile_fail(match cfg!(feature = "tokio") {
        true => "with_tokio/*.rs",
        false => "without_tokio/*.rs",
    });
}
