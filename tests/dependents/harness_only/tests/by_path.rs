//! The attributes and the assertions work by their paths, with no prelude.

#[bb::configuration]
mod app {
    #[bb::bean]
    #[bb::conditional_on_property("magic")]
    fn magic(#[bb::value("${magic}")] word: String) -> String {
        word
    }
}

#[bb::context_configuration(app)]
#[bb::test_env("MAGIC" = "please")]
#[test]
fn a_test_gets_its_beans(word: &String, context: bb::ApplicationContext) {
    assert_eq!(word, "please");
    context.assert().contains_bean("magic");
}

#[test]
fn a_plan_and_an_error_have_their_methods() {
    let runner = bb::ContextRunner::new()
        .ignore_process_env()
        .configuration(app);
    runner.plan().unwrap().assert().skipped_bean("magic");

    let error = runner.property("magic", "${missing}").plan().unwrap_err();
    assert!(error.plan().is_some());
}
