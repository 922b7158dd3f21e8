//! The rules for joining, without HTTP: a spy on the real mailer, and a mock in its place.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use beanbed::prelude::*;
use club::mail::{Mail, Mailer};
use club::signup::{Error, Signup};
use club::store::Members;

use crate::resources::club_under_test;

struct FailsOnce {
    real: Arc<dyn Mailer>,
    calls: AtomicUsize,
}

impl Mailer for FailsOnce {
    fn send(&self, mail: &Mail) -> io::Result<()> {
        match self.calls.fetch_add(1, SeqCst) {
            0 => Err(io::Error::other("the relay is down")),
            _ => self.real.send(mail),
        }
    }
}

#[configuration]
mod spy_on_mail {
    use super::*;

    /// A test bean that takes its own type gets the bean that it replaces.
    #[bean(provides(dyn Mailer))]
    fn fails_once(real: Arc<dyn Mailer>) -> FailsOnce {
        let calls = AtomicUsize::new(0);
        FailsOnce { real, calls }
    }
}

// `mock!` rather than `#[automock]`, so that the service needn't know mockall.
mockall::mock! {
    Relay {}

    impl Mailer for Relay {
        fn send(&self, mail: &Mail) -> io::Result<()>;
    }
}

/// An async test with `#[context_from]` has `#[test_runtime]` unasked. It is written out to show it.
#[context_from(club_under_test)]
#[test_runtime]
mod joining {
    use super::*;

    #[test_beans(spy_on_mail)]
    #[tokio::test]
    async fn whoever_got_no_mail_can_try_again(
        signup: &Signup,
        members: &Members,
        spy: &FailsOnce,
    ) {
        let outcome = signup.join("ada@club.example").await;
        assert!(matches!(outcome, Err(Error::Mail(_))), "{outcome:?}");
        assert_eq!(members.all().await.unwrap(), []);

        signup.join("ada@club.example").await.unwrap();
        assert_eq!(spy.calls.load(SeqCst), 2);
    }

    /// Taking the runner keeps a mock's expectations in the test itself.
    #[tokio::test]
    async fn a_member_gets_one_mail(runner: ContextRunner) -> Result<(), BoxError> {
        let mut relay = MockRelay::new();
        let is_to_ada = |mail: &Mail| mail.to == "ada@club.example";
        relay
            .expect_send()
            .withf(is_to_ada)
            .once()
            .returning(|_| Ok(()));
        let runner = runner.test_bean::<dyn Mailer>(Arc::new(relay));
        let context = runner.start_async().await?;

        context.bean::<Signup>().join("ada@club.example").await?;
        Ok(context.close_async().await?)
    }
}
