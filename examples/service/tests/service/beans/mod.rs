//! The configurations that all test files share. Each bean calls one of the service's own
//! constructors, so the tests run the code that `main` runs.

mod database;
mod mail;
mod web;

use std::sync::Arc;

use beanbed::prelude::*;
use club::mail::Mailer;
use club::settings::SignupSettings;
use club::signup::Signup;
use club::store::Members;

pub(crate) use self::database::{Template, sqlite};
pub(crate) use self::mail::{Outbox, fake_mail, real_mail};
pub(crate) use self::web::served_app;

/// The service without HTTP.
#[configuration(import(sqlite, real_mail))]
pub(crate) mod app {
    use super::*;

    #[bean]
    fn signup(
        members: &Members,
        mailer: Arc<dyn Mailer>,
        #[bind("signup")] settings: SignupSettings,
    ) -> Signup {
        Signup::new(members.clone(), mailer, settings)
    }
}
