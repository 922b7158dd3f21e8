//! The rules for joining, without HTTP, and with mockall mocks in place of the mailer.

use std::io;
use std::sync::Arc;

use beanbed::prelude::*;
use club::mail::{Mail, Mailer};
use club::signup::{Error, Signup};
use club::store::Members;

use crate::beans::app;

// `mock!` rather than `#[automock]`, so that the service needn't know mockall either.
mockall::mock! {
    Relay {}

    impl Mailer for Relay {
        fn send(&self, mail: &Mail) -> io::Result<()>;
    }
}

/// Its expectations are checked when the test's context closes.
#[configuration]
mod relay_that_fails_once {
    use super::*;

    #[bean]
    fn relay() -> Arc<dyn Mailer> {
        let mut relay = MockRelay::new();
        let down = |_: &Mail| Err(io::Error::other("the relay is down"));
        relay.expect_send().once().returning(down);
        relay.expect_send().once().returning(|_| Ok(()));
        Arc::new(relay)
    }
}

#[context_configuration(app)]
#[config_dir("config")]
mod with_a_mock {
    use super::*;

    #[test_beans(relay_that_fails_once)]
    #[tokio::test]
    async fn whoever_got_no_mail_can_try_again(signup: &Signup, members: &Members) {
        let outcome = signup.join("ada@club.example").await;
        assert!(matches!(outcome, Err(Error::Mail(_))), "{outcome:?}");
        assert_eq!(members.all().await.unwrap(), []);

        signup.join("ada@club.example").await.unwrap();
    }

    /// Taking the runner keeps a mock's expectations in the test itself.
    #[active_profiles("prod")]
    #[tokio::test]
    async fn links_in_production_are_public(runner: ContextRunner) -> Result<(), BoxError> {
        let mut relay = MockRelay::new();
        relay
            .expect_send()
            .withf(|mail| mail.body.contains(" https://club.example/confirm/"))
            .once()
            .returning(|_| Ok(()));
        let context = runner.test_bean::<dyn Mailer>(Arc::new(relay)).start()?;

        Ok(context.bean::<Signup>().join("ada@club.example").await?)
    }
}
