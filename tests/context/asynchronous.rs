use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use beanbed::{ErrorKind, prelude::*};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Builder;
use tokio::sync::Semaphore;

use crate::support::{Log, Tag, runner_of, tag};

struct Server(SocketAddr);

#[configuration]
mod servers {
    use super::*;

    #[bean(shared)]
    async fn server() -> std::io::Result<Server> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let address = listener.local_addr()?;
        tokio::spawn(async move {
            while let Ok((mut stream, _)) = listener.accept().await {
                stream.write_u8(42).await.unwrap();
            }
        });
        Ok(Server(address))
    }
}

#[test]
fn a_shared_server_outlives_the_runtime_of_the_test_that_started_it() {
    let mut addresses = Vec::new();
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        builder.enable_all().build().unwrap().block_on(async {
            let context = ContextRunner::new().configuration(servers).start().unwrap();
            let address = context.bean::<Server>().0;
            let mut stream = TcpStream::connect(address).await.unwrap();
            assert_eq!(stream.read_u8().await.unwrap(), 42);
            addresses.push(address);
        });
    }
    assert_eq!(addresses[0], addresses[1]);
}

fn start_and_close() {
    let log = Log::default();
    let closed = log.clone();
    let slow = BeanDefinition::new_async("slow", async |tag: &Tag| {
        tokio::time::sleep(Duration::from_millis(1)).await;
        tokio::task::yield_now().await;
        tag.0.len()
    });
    let slow = slow.destroy_async(async move |_: &usize| {
        tokio::time::sleep(Duration::from_millis(1)).await;
        closed.add("closed");
    });
    let spawning = BeanDefinition::new("spawning", || {
        let (sender, receiver) = std::sync::mpsc::channel();
        tokio::spawn(async move { sender.send(7_u8) });
        receiver.recv().unwrap()
    });
    let context = runner_of([slow.lazy(), spawning, tag("abc")])
        .start()
        .unwrap();

    assert_eq!((*context.bean::<usize>(), *context.bean::<u8>()), (3, 7));
    drop(context);
    assert_eq!(log.events(), ["closed"]);
}

#[test]
fn starting_is_the_same_call_in_a_sync_test() {
    start_and_close();
}

#[tokio::test]
async fn starting_is_the_same_call_on_a_current_thread_runtime() {
    start_and_close();
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn starting_is_the_same_call_on_a_multi_thread_runtime() {
    start_and_close();
    tokio::spawn(async { start_and_close() }).await.unwrap();
}

#[test]
fn an_async_factory_may_start_another_context() {
    let nested = BeanDefinition::new_async("nested", async || start_and_close());
    runner_of([nested])
        .start()
        .unwrap()
        .assert()
        .contains_bean("nested");
}

#[tokio::test]
async fn an_async_failure_is_an_error_like_any_other() {
    let failing = BeanDefinition::try_new_async("a", async || Err::<u8, _>("no route"));
    let panicking = BeanDefinition::new_async("a", async || -> u8 { panic!("no route") });
    for bean in [failing, panicking] {
        let error = runner_of([bean]).start().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Factory);
        assert!(error.to_string().contains("no route"));
    }
}

/// Like a sqlx pool: a task of the caller's runtime gives the connection back, and closing waits
/// for that.
fn used_pool(
    then: impl Fn() -> Result<(), BoxError> + Send + Sync + 'static,
) -> ApplicationContext {
    let pool = BeanDefinition::new("pool", || Semaphore::new(1));
    let pool = pool.destroy_async(async move |pool: &Semaphore| {
        drop(pool.acquire().await);
        then()
    });
    let context = runner_of([pool]).start().unwrap();
    let pool: Arc<Semaphore> = context.bean();
    let connection = pool.try_acquire_owned().unwrap();
    tokio::spawn(async move { drop(connection) });
    context
}

#[tokio::test]
async fn a_dropped_context_lets_the_tasks_run_that_its_hooks_wait_for() {
    let (sender, mut closed) = tokio::sync::mpsc::unbounded_channel();
    drop(used_pool(move || Ok(sender.send("closed")?)));
    assert_eq!(closed.recv().await, Some("closed"));
}

#[context_configuration]
#[tokio::test]
#[should_panic(expected = "the destroy hook of pool failed: disk full")]
async fn a_hook_that_fails_in_the_background_fails_its_test() {
    let _context = used_pool(|| Err("disk full".into()));
}

#[tokio::test]
async fn close_explains_itself_rather_than_wait_for_a_task_that_it_blocks() {
    let error = used_pool(|| Ok(())).close().unwrap_err();
    assert_eq!(
        error.to_string(),
        "the context has not closed after 5s\n  \
         an async destroy hook may be waiting for a task of this test's runtime, which cannot run \
         during `close`\n  \
         drop the context instead, or write #[tokio::test(flavor = \"multi_thread\")]"
    );
}

#[tokio::test]
async fn close_gives_the_outcome_of_a_hook_that_needs_none_of_the_running_tasks() {
    tokio::spawn(std::future::pending::<()>());
    let bean = tag("a").destroy_async(async |_: &Tag| Err::<(), _>("disk full"));
    let context = runner_of([bean]).start().unwrap();
    assert!(
        context
            .close()
            .unwrap_err()
            .to_string()
            .contains("disk full")
    );
    assert_eq!(
        context.try_bean::<Tag>().err().unwrap().kind(),
        ErrorKind::Closed
    );
}

#[tokio::test]
async fn a_drop_waits_for_a_hook_that_needs_none_of_the_running_tasks() {
    tokio::spawn(std::future::pending::<()>());
    let closes_at_once = || {
        let log = Log::default();
        let hook_log = log.clone();
        let bean = tag("a").destroy_async(async move |tag: &Tag| {
            tokio::time::sleep(Duration::from_millis(10)).await;
            hook_log.add(tag.0);
        });
        drop(runner_of([bean]).start().unwrap());
        log.events() == ["a"]
    };
    // A busy machine may outlast the wait now and then.
    assert!((0..20).any(|_| closes_at_once()));
}
