//! Every combination of the real application's profiles, `prod` among them. Plans run no factory,
//! so these tests open no database and no socket.

use beanbed::prelude::*;
use club::mail::Mailer;
use club::store::Members;

#[context_from(club::application)]
mod planned {
    use super::*;

    /// The matrix finds the profiles itself, so a new one is checked unasked.
    #[test]
    fn every_profile_wires_and_has_no_unused_key(runner: ContextRunner) {
        let deployed = runner
            .env("CLUB_MAIL__RELAY", "relay.invalid:25")
            .env("DATABASE_URL", "postgres://db.invalid/club");
        let matrix = deployed.matrix().exclusive(["dev", "prod"]);
        println!("{matrix}");
        matrix.assert_each(|plan| {
            plan.assert()
                .has_single_bean::<dyn Mailer>()
                .has_single_bean::<Members>()
                .has_no_unused_properties();
            if plan.environment().accepts_profiles(["prod"]).unwrap() {
                plan.assert()
                    .contains_bean("smtp_mailer")
                    .contains_bean("postgres_pool")
                    .has_property("signup.base_url", "https://club.example");
            }
        });
    }

    #[active_profiles("prod")]
    #[test]
    fn production_names_the_variables_that_it_lacks(runner: ContextRunner) {
        let message = runner.plan().unwrap_err().to_string();
        println!("{message}");
        assert!(message.contains("CLUB_MAIL__RELAY"), "{message}");
        assert!(message.contains("DATABASE_URL"), "{message}");
    }
}
