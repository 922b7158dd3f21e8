//! A club's sign-up service: people join over HTTP, and confirm through a link in a mail.

pub mod api;
pub mod beans;
pub mod greeter;
pub mod mail;
pub mod signup;
pub mod store;

use beanbed_core::Application;

/// The one description of the service. `main` starts it, and so do the tests.
pub fn application() -> Application {
    Application::new()
        .configuration(beans::app)
        .config_layers("config", "base")
        .env_prefix("CLUB")
        .profiles_variable("CLUB_PROFILE")
        .default_profiles(["dev"])
        .profile_group("prod", ["postgres"])
}
