use beanbed::ErrorKind;
use beanbed::prelude::*;

use crate::{runner, start};

#[configuration]
mod app {
    const NAME: &str = "from_constant";

    #[bean]
    fn http_2_client() -> u8 {
        1
    }

    #[bean(name = "mailer")]
    fn smtp_mailer() -> u8 {
        2
    }

    #[bean(name = NAME)]
    fn constant() -> u8 {
        3
    }

    #[bean]
    fn r#type() -> u8 {
        4
    }

    // The generated code has variables of these names.
    #[bean]
    fn arguments(#[qualifier("type")] bean: &u8) -> u8 {
        bean + 1
    }

    #[bean]
    fn configuration() -> u8 {
        6
    }
}

#[test]
fn a_bean_answers_to_its_function_in_both_spellings() {
    let context = start(app);
    assert_eq!(*context.bean_named::<u8>("http_2_client"), 1);
    assert_eq!(*context.bean_named::<u8>("http2Client"), 1);
}

#[test]
fn an_explicit_name_replaces_both() {
    let context = start(app);
    assert_eq!(*context.bean_named::<u8>("mailer"), 2);
    assert_eq!(*context.bean_named::<u8>("from_constant"), 3);
    assert!(!context.contains_bean("smtp_mailer"));
    assert!(!context.contains_bean("smtpMailer"));
}

#[test]
fn any_identifier_can_name_a_bean() {
    let context = start(app);
    let values = ["type", "arguments", "configuration"].map(|name| *context.bean_named::<u8>(name));
    assert_eq!(values, [4, 5, 6]);
}

#[test]
fn two_functions_may_share_a_name_while_only_one_is_active() {
    #[configuration]
    mod stores {
        #[bean(name = "store")]
        #[profile("dev")]
        fn memory() -> &'static str {
            "memory"
        }

        #[bean(name = "store")]
        #[profile("prod")]
        fn disk() -> &'static str {
            "disk"
        }
    }

    let under = |profiles: &[&str]| runner(stores).active_profiles(profiles.to_vec()).start();
    assert_eq!(*under(&["dev"]).unwrap().bean::<&str>(), "memory");
    assert_eq!(*under(&["prod"]).unwrap().bean::<&str>(), "disk");
    let error = under(&["dev", "prod"]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::DuplicateBean);
}

#[test]
fn an_error_gives_the_line_of_the_function() {
    const LINE: u32 = line!();
    #[configuration]
    mod broken {
        #[bean]
        fn needy(missing: &u64) -> u64 {
            *missing
        }
    }

    let message = runner(broken).start().unwrap_err().to_string();
    let place = format!("{}:{}", file!(), LINE + 4);
    assert!(message.contains(&place), "no {place} in: {message}");
}
