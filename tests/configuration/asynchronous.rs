use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

use beanbed::ErrorKind;
use beanbed::prelude::*;
use tokio::task::yield_now;

use crate::{runner, start};

#[configuration]
mod app {
    use super::*;

    #[bean]
    async fn seed(#[value("${seed:1}")] seed: u8) -> Result<Box<u8>, Box<dyn Error>> {
        // The future need not be `Send`.
        let seed = Rc::new(seed);
        yield_now().await;
        match *seed {
            0 => Err("no seed".into()),
            seed => Ok(Box::new(seed)),
        }
    }

    async fn add_ten(counter: &AtomicU8) -> std::io::Result<()> {
        yield_now().await;
        counter.fetch_add(10, SeqCst);
        Ok(())
    }

    #[bean(destroy = add_ten)]
    async fn counter(seed: &u8) -> AtomicU8 {
        tokio::spawn(async {}).await.unwrap();
        AtomicU8::new(*seed)
    }

    #[bean(destroy = async |it| add_ten(&it[0]).await)]
    fn counters(counter: Arc<AtomicU8>) -> [Arc<AtomicU8>; 1] {
        [counter]
    }

    #[dynamic_property("sown")]
    async fn sown(seed: &u8) -> u8 {
        yield_now().await;
        *seed
    }
}

fn starts_and_closes() {
    let context = start(app);
    context.assert().has_property("sown", "1");
    let counter = context.bean::<AtomicU8>();
    assert_eq!(counter.load(SeqCst), 1);
    context.close().unwrap();
    assert_eq!(counter.load(SeqCst), 21);
}

#[test]
fn async_factories_and_hooks_run_in_a_sync_test() {
    starts_and_closes();
}

#[tokio::test]
async fn async_factories_and_hooks_run_inside_a_runtime() {
    starts_and_closes();
}

#[test]
fn an_async_factory_may_fail() {
    let error = runner(app).property("seed", "0").start().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Factory);
    assert!(error.to_string().contains("no seed"), "{error}");
}
