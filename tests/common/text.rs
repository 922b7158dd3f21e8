#[track_caller]
pub(crate) fn assert_has(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "no {part:?} in:\n{message}");
}
