//! Beans on the test's own runtime.

use beanbed::{Application, prelude::*};
use std::cell::RefCell;
use std::panic::catch_unwind;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::{Handle, Id};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep};

use crate::beans::broken;

const HOUR: Duration = Duration::from_secs(3600);

struct Own(Id);
struct Lazy(Id);
struct Shared(Id);

fn here() -> Id {
    Handle::current().id()
}

#[configuration]
mod runtimes {
    use super::*;

    #[bean(destroy = close)]
    async fn own() -> Own {
        Own(here())
    }

    async fn close(own: &Own) {
        assert_eq!(own.0, here());
    }

    #[bean(lazy)]
    async fn lazy() -> Lazy {
        Lazy(here())
    }

    #[bean(shared)]
    async fn shared() -> Shared {
        Shared(here())
    }
}

#[context_configuration(runtimes)]
#[test_runtime]
mod on_a_module {
    use super::*;

    #[tokio::test]
    async fn only_shared_beans_are_elsewhere(own: &Own, lazy: Arc<Lazy>, shared: &Shared) {
        assert_eq!([own.0, lazy.0], [here(); 2]);
        assert_ne!(shared.0, here());
    }

    #[test]
    fn sync_tests_are_passed_over(own: &Own, shared: &Shared) {
        assert_eq!(own.0, shared.0);
    }

    #[test_env("ON_RUNTIME" = 1)]
    #[tokio::test(flavor = "multi_thread")]
    #[serial_test::serial(on_runtime)]
    async fn with_variables_and_a_lock(own: &Own) -> Result<(), BoxError> {
        assert_eq!(own.0, here());
        assert!(serial_test::is_locked_serially(Some("on_runtime")));
        assert_eq!(std::env::var("ON_RUNTIME")?, "1");
        Ok(())
    }

    #[cfg(feature = "rstest")]
    #[rstest::rstest]
    #[case(1)]
    #[case(2)]
    #[timeout(HOUR)]
    #[tokio::test]
    async fn with_rstest(#[from(autowired)] own: Arc<Own>, #[case] _number: u8) {
        assert_eq!(own.0, here());
    }

    #[context_configuration(broken)]
    #[tokio::test]
    async fn taking_the_runner_starts_nothing(runner: ContextRunner) {
        assert!(runner.start_async().await.is_err());
    }

    #[context_configuration(broken)]
    #[tokio::test]
    #[should_panic(expected = "the port is taken")]
    async fn the_context_is_up_before_the_body() {
        unreachable!("the body ran");
    }

    #[cached_context]
    #[tokio::test]
    async fn a_cached_context_outlives_the_runtime(own: &Own) {
        assert_ne!(own.0, here());
    }
}

#[context_from(|| Application::new().configuration(runtimes))]
#[tokio::test]
async fn a_test_from_a_function_has_it_unasked(own: &Own) {
    assert_eq!(own.0, here());
}

#[context_configuration(runtimes)]
#[test_runtime]
#[serial_test::serial(on_runtime)]
mod in_a_serial_module {
    use super::*;

    #[tokio::test]
    async fn a_test_may_return_any_error(own: &Own) -> Result<(), Box<dyn std::error::Error>> {
        assert_eq!(own.0, Handle::try_current()?.id());
        assert!(serial_test::is_locked_serially(Some("on_runtime")));
        Ok(())
    }
}

fn sleepy() -> Configuration {
    let factory = async || {
        let start = Instant::now();
        sleep(HOUR).await;
        start
    };
    Configuration::new("sleepy").bean(BeanDefinition::new_async("start", factory))
}

#[context_configuration(sleepy)]
#[test_runtime]
#[tokio::test(start_paused = true)]
async fn paused_time_reaches_beans(start: &Instant) {
    assert!(start.elapsed() >= HOUR);
}

#[tokio::test]
async fn a_factory_can_talk_to_the_tests_server() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(async move { listener.accept().await?.0.write_u8(42).await });
    let ask = async move || TcpStream::connect(address).await?.read_u8().await;
    let client = Configuration::new("client").bean(BeanDefinition::try_new_async("answer", ask));

    let runner = ContextRunner::new().configuration(client);
    let context = runner.start_async().await.unwrap();
    assert_eq!(*context.bean::<u8>(), 42);
    context.close_async().await.unwrap();
}

thread_local!(static EVENTS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) });

struct Noted(&'static str);

impl Drop for Noted {
    fn drop(&mut self) {
        EVENTS.with_borrow_mut(|events| events.push(self.0));
    }
}

fn with_a_task() -> Configuration {
    let worker = BeanDefinition::new("worker", || {
        let task = Noted("task");
        tokio::spawn(async move {
            sleep(HOUR).await;
            drop(task);
        });
        Noted("bean")
    });
    let worker = worker.destroy_async(async |_: &Noted| drop(Noted("hook")));
    Configuration::new("with_a_task").bean(worker)
}

#[test]
fn the_context_closes_and_its_tasks_end_even_after_a_panic() {
    #[context_configuration(with_a_task)]
    #[test_runtime]
    #[tokio::main(flavor = "current_thread")]
    async fn panics() {
        panic!("on purpose");
    }

    assert!(catch_unwind(panics).is_err());
    assert_eq!(EVENTS.take(), ["hook", "bean", "task"]);
}

fn stuck() -> Configuration {
    let pool = BeanDefinition::new("pool", || ());
    Configuration::new("stuck").bean(pool.destroy_async(async |(): &()| Err::<(), _>("disk full")))
}

#[context_configuration(stuck)]
#[test_runtime]
#[tokio::test]
#[should_panic(expected = "the destroy hook of pool failed: disk full")]
async fn a_failed_hook_fails_the_test() {}

#[context_configuration(stuck)]
#[tokio::test]
#[should_panic(expected = "the destroy hook of pool failed: disk full")]
async fn a_failed_hook_fails_the_test_though_a_task_drops_the_context(runner: ContextRunner) {
    let context = runner.start_async().await.unwrap();
    tokio::spawn(async move {
        std::future::pending::<()>().await;
        drop(context);
    });
}

#[mockall::automock]
trait Mailer: Send + Sync {
    fn send(&self);
}

fn expecting_one_mail() -> Arc<dyn Mailer> {
    let mut mock = MockMailer::new();
    mock.expect_send().times(1).return_const(());
    Arc::new(mock)
}

/// A server whose task never sends the mail, and never lets go of the mailer.
fn server() -> Configuration {
    let serve = |mailer: Arc<dyn Mailer>| {
        tokio::spawn(async move {
            std::future::pending::<()>().await;
            mailer.send();
        });
    };
    Configuration::new("server").bean(BeanDefinition::new("server", serve))
}

fn mocks() -> Configuration {
    Configuration::new("mocks").bean(BeanDefinition::new("mailer", expecting_one_mail))
}

#[context_configuration(server)]
#[test_runtime]
mod a_mock_that_a_task_holds {
    use super::*;

    #[test_beans(mocks)]
    #[tokio::test]
    #[should_panic(expected = "fewer than expected 1")]
    async fn fails_its_test() {}

    #[test_beans(mocks)]
    #[tokio::test(flavor = "multi_thread")]
    #[should_panic(expected = "fewer than expected 1")]
    async fn also_on_many_threads() {}

    #[tokio::test]
    #[should_panic(expected = "fewer than expected 1")]
    async fn also_when_started_by_hand(runner: ContextRunner) {
        let runner = runner.test_bean(expecting_one_mail());
        let context = runner.start_async().await.unwrap();
        context.close_async().await.unwrap();
    }

    #[test_beans(mocks)]
    #[tokio::test]
    async fn passes_if_it_is_content(mailer: &dyn Mailer) {
        mailer.send();
    }
}

/// The pool waits for a connection, which a task holds until just after its bean has closed.
fn pooled() -> Configuration {
    let pool = BeanDefinition::new("pool", || Semaphore::new(1));
    let pool = pool.destroy_async(async |pool: &Semaphore| drop(pool.acquire().await));
    let connect = |pool: Arc<Semaphore>| pool.try_acquire_owned().unwrap();
    let pooled = Configuration::new("pooled").bean(pool);
    pooled.bean(BeanDefinition::new("connection", connect))
}

#[context_configuration(pooled)]
#[test_runtime]
#[tokio::test]
async fn a_hook_can_wait_for_a_bean_that_a_task_lets_go(connection: Arc<OwnedSemaphorePermit>) {
    tokio::spawn(async move { drop(connection) });
}
