//! A destroy hook is any function that can be called with a reference to the bean.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

use beanbed::prelude::*;

use crate::start;

trait Door: Send + Sync {
    fn shut(&self);
}

impl Door for AtomicU8 {
    fn shut(&self) {
        self.fetch_add(1, SeqCst);
    }
}

fn shut(door: &dyn Door) {
    door.shut();
}

#[configuration]
mod counter {
    use super::*;

    #[bean]
    fn shuts() -> AtomicU8 {
        AtomicU8::new(0)
    }
}

fn shuts_in(configuration: fn() -> Configuration) -> u8 {
    let context = start(configuration);
    let shuts = context.bean_named::<AtomicU8>("shuts");
    context.close().unwrap();
    shuts.load(SeqCst)
}

#[configuration(import(counter))]
mod doors {
    use super::*;

    #[bean(destroy = shut)]
    fn by_function(shuts: Arc<AtomicU8>) -> Arc<dyn Door> {
        shuts
    }

    #[bean(destroy = Door::shut)]
    fn by_method(shuts: Arc<AtomicU8>) -> Arc<dyn Door> {
        shuts
    }

    #[bean(destroy = shut)]
    fn of_its_own_type(shuts: Arc<AtomicU8>) -> Arc<AtomicU8> {
        shuts
    }
}

#[test]
fn a_hook_may_take_a_trait_object() {
    assert_eq!(shuts_in(doors), 3);
}

#[cfg(feature = "tokio")]
#[test]
fn an_async_hook_may_take_a_trait_object() {
    #[configuration(import(counter))]
    mod app {
        use super::*;

        async fn shut_later(door: &dyn Door) -> std::io::Result<()> {
            tokio::task::yield_now().await;
            door.shut();
            Ok(())
        }

        #[bean(destroy = shut_later)]
        fn door(shuts: Arc<AtomicU8>) -> Arc<dyn Door> {
            shuts
        }
    }
    assert_eq!(shuts_in(app), 1);
}
