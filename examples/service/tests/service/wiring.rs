//! Every combination of profiles, with the real mailers. Plans run no factory, so these tests
//! open no database and no socket.

use std::path::Path;

use beanbed::{BeanStatus, prelude::*};
use club::mail::Mailer;
use club::settings::Settings;

use crate::beans::{fake_mail, served_app};

#[context_configuration(served_app)]
#[config_dir("config")]
mod planned {
    use super::*;

    /// The matrix finds the profiles in the config folder, so a new one is checked unasked.
    #[test_properties("mail.relay" = "relay.invalid:25")]
    #[test]
    fn every_combination_of_profiles_has_one_mailer(runner: ContextRunner) {
        let matrix = runner.matrix();
        println!("{matrix}");
        matrix.assert_each(|plan| {
            plan.assert().has_single_bean::<dyn Mailer>();
            let is_prod = plan.environment().accepts_profiles(["prod"]).unwrap();
            assert_eq!(plan.contains_bean("smtp_mailer"), is_prod);
        });
    }

    #[test]
    fn the_matrix_finds_that_production_needs_a_relay(runner: ContextRunner) {
        let matrix = runner.ignore_process_env().matrix();
        let message = matrix.check().unwrap_err().to_string();
        println!("{message}");
        assert!(message.starts_with("prod: "), "{message}");
        assert!(message.contains("mail.relay"), "{message}");
    }

    #[active_profiles("prod")]
    #[test_beans(fake_mail)]
    #[test]
    fn the_fake_replaces_the_production_mailer(runner: ContextRunner) {
        let plan = runner.plan().unwrap();
        let report = plan.report();
        let smtp = report.entries().iter().find(|e| e.name() == "smtp_mailer");
        assert_eq!(smtp.unwrap().status(), BeanStatus::Replaced, "{report}");
    }
}

/// The service reads its folder with the `config` crate, and the tests read it with beanbed.
#[config_dir("config")]
#[test_env("CLUB_MAIL__RELAY" = None)]
#[test]
fn tests_see_the_settings_that_the_service_sees(runner: ContextRunner) {
    let matrix = runner.ignore_process_env().matrix();
    matrix.assert_each(|plan| {
        let environment = plan.environment();
        let own = Settings::load(Path::new("config"), environment.active_profiles());
        assert_eq!(environment.bind::<Settings>("").unwrap(), own.unwrap());
    });
}
