//! Tasks that beans spawn themselves, which nothing awaits.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use beanbed::{Warning, prelude::*};
use tokio::sync::Mutex;
use tokio::task::JoinHandle;

use crate::specimen::Run;
use crate::text::assert_has;

type Doomed = Mutex<JoinHandle<()>>;

#[configuration]
mod careless {
    use super::*;

    #[bean]
    fn worker() -> Doomed {
        Mutex::new(tokio::spawn(async { panic!("the login was refused") }))
    }
}

async fn wait_for(worker: &Doomed) {
    assert!((&mut *worker.lock().await).await.is_err());
}

#[mockall::automock]
#[allow(dead_code, reason = "nothing sends, so the expectation is unmet")]
trait Mailer: Send + Sync {
    fn send(&self);
}

/// Holds the mailer on beanbed's runtime for as long as the property says.
#[configuration]
mod leaky {
    use super::*;

    #[bean]
    fn mailer() -> Arc<dyn Mailer> {
        Arc::new(MockMailer::new())
    }

    #[bean]
    fn server(
        mailer: Arc<dyn Mailer>,
        #[value("${for_ever}")] for_ever: bool,
    ) -> Arc<tokio::sync::oneshot::Sender<()>> {
        let (open, closed) = tokio::sync::oneshot::channel();
        tokio::spawn(async move {
            let _mailer = mailer;
            let _ = closed.await;
            match for_ever {
                true => pending().await,
                false => tokio::time::sleep(Duration::from_millis(30)).await,
            }
        });
        Arc::new(open)
    }
}

#[configuration]
mod unmet {
    use super::*;

    #[bean]
    fn mailer() -> Arc<dyn Mailer> {
        let mut mock = MockMailer::new();
        mock.expect_send().times(1).return_const(());
        Arc::new(mock)
    }
}

mod specimen {
    use super::*;

    #[context_configuration(careless)]
    #[tokio::test]
    #[ignore = "a specimen"]
    async fn on_beanbeds_runtime(worker: &Doomed) {
        wait_for(worker).await;
    }

    #[context_configuration(careless)]
    #[test_runtime]
    #[tokio::test]
    #[ignore = "a specimen"]
    async fn on_one_thread(worker: &Doomed) {
        wait_for(worker).await;
    }

    #[context_configuration(careless)]
    #[test_runtime]
    #[tokio::test(flavor = "multi_thread")]
    #[ignore = "a specimen"]
    async fn on_many_threads(worker: &Doomed) {
        wait_for(worker).await;
    }

    #[tokio::test]
    #[ignore = "a specimen"]
    async fn allowed() {
        let runner = ContextRunner::new().configuration(careless);
        let context = runner
            .allow_warnings([Warning::PanickedTask])
            .start()
            .unwrap();
        wait_for(&context.bean()).await;
    }

    #[context_configuration(leaky)]
    #[test_beans(unmet)]
    #[test_properties("for_ever" = false)]
    #[test]
    #[ignore = "a specimen"]
    fn held_for_a_while() {}

    #[context_configuration(leaky)]
    #[test_beans(unmet)]
    #[test_properties("for_ever" = true)]
    #[test]
    #[ignore = "a specimen"]
    fn held_for_ever() {}
}

#[rstest::rstest]
#[case("on_beanbeds_runtime", "panicked_task", "was refused")]
#[case("on_one_thread", "panicked_task", "was refused")]
#[case("on_many_threads", "panicked_task", "was refused")]
#[case("held_for_a_while", "leaked_bean", "fewer than expected 1")]
#[case(
    "held_for_ever",
    "leaked_bean",
    "is not dropped, so a mock checks nothing"
)]
fn it_gets_a_warning(#[case] test: &str, #[case] kind: &str, #[case] cause: &str) {
    let test = format!("spawned::specimen::{test}");
    let Run { passed, output } = Run::ignored(&test, &[]);
    assert!(passed, "{output}");
    assert_has(&output, &format!("[{kind} in {test}]"));
    assert_has(&output, cause);

    let Run { output, .. } = Run::ignored(&test, &[("BEANBED_WARNINGS", "fail")]);
    assert_has(&output, "1 failed");
}

#[test]
fn it_may_be_allowed() {
    let Run { passed, output } = Run::ignored(
        "spawned::specimen::allowed",
        &[("BEANBED_WARNINGS", "fail")],
    );
    assert!(passed && !output.contains("warning"), "{output}");
}
