//! The core's attributes work by their paths, with no prelude and no harness.

/// A greeting whose words depend on a profile, a property and a dependency.
#[beanbed_core::configuration]
pub mod app {
    #[beanbed_core::bean]
    #[beanbed_core::profile("formal")]
    #[beanbed_core::conditional_on_library("beanbed-core")]
    fn greeting(#[beanbed_core::value("${name}")] name: String) -> String {
        format!("good evening, {name}")
    }
}

#[test]
fn the_application_starts() {
    let application = beanbed_core::Application::new().configuration(app);
    let application = application
        .active_profiles(["formal"])
        .property("name", "Ada");
    assert_eq!(
        *application.start().unwrap().bean::<String>(),
        "good evening, Ada"
    );
}
