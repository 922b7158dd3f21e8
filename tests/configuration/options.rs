use std::error::Error;
use std::fmt::{Debug, Display};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use beanbed::ErrorKind;
use beanbed::prelude::*;

use crate::{runner, start};

#[test]
fn primary_and_fallback_settle_a_choice() {
    #[configuration]
    mod app {
        #[bean]
        fn ordinary() -> u8 {
            1
        }

        #[bean(primary)]
        fn preferred() -> u8 {
            2
        }

        #[bean(fallback)]
        fn spare() -> u16 {
            3
        }

        #[bean]
        fn regular() -> u16 {
            4
        }
    }

    let context = start(app);
    assert_eq!((*context.bean::<u8>(), *context.bean::<u16>()), (2, 4));
}

#[test]
fn provided_types_are_one_instance() {
    #[configuration]
    mod app {
        use super::*;

        #[bean(provides(dyn Display + Send + Sync, dyn Debug + Send + Sync))]
        fn text() -> Result<String, BoxError> {
            Ok("hi".into())
        }
    }

    let context = start(app);
    let text = Arc::as_ptr(&context.bean::<String>());
    let display = context.bean::<dyn Display + Send + Sync>();
    let debug = context.bean::<dyn Debug + Send + Sync>();
    assert_eq!(format!("{display} {debug:?}"), r#"hi "hi""#);
    assert!(std::ptr::addr_eq(text, &*display) && std::ptr::addr_eq(text, &*debug));
}

#[test]
fn lazy_beans_wait_until_they_are_needed() {
    #[configuration]
    mod app {
        use super::*;

        #[bean]
        fn built() -> AtomicUsize {
            AtomicUsize::new(0)
        }

        #[bean(lazy)]
        fn by_option(built: &AtomicUsize) -> u8 {
            built.fetch_add(1, SeqCst) as u8
        }

        #[configuration(lazy)]
        mod all_lazy {
            use super::*;

            #[bean]
            fn by_module(built: &AtomicUsize) -> u16 {
                built.fetch_add(1, SeqCst) as u16
            }
        }
    }

    let context = start(app);
    assert_eq!(context.bean::<AtomicUsize>().load(SeqCst), 0);
    assert_eq!((*context.bean::<u16>(), *context.bean::<u8>()), (0, 1));
}

#[test]
fn a_shared_bean_is_the_same_each_time_its_configuration_is_called() {
    #[configuration]
    mod app {
        use super::*;

        #[bean(shared, provides(dyn Debug + Send + Sync), destroy = |_| ())]
        fn shared() -> u8 {
            1
        }

        #[bean]
        fn private() -> u16 {
            2
        }
    }

    let (first, second) = (start(app), start(app()));
    assert!(Arc::ptr_eq(&first.bean::<u8>(), &second.bean()));
    assert!(!Arc::ptr_eq(&first.bean::<u16>(), &second.bean()));
}

type Log = Mutex<Vec<&'static str>>;

struct Resource(Arc<Log>);

impl Resource {
    fn note(&self, text: &'static str) {
        self.0.lock().unwrap().push(text);
    }

    fn close(&self) {
        self.note("method");
    }
}

#[test]
fn every_kind_of_destroy_hook_runs() {
    #[configuration]
    mod app {
        use super::*;

        #[bean]
        fn log() -> Log {
            Log::default()
        }

        #[bean(destroy = Resource::close)]
        fn by_method(log: Arc<Log>) -> Resource {
            Resource(log)
        }

        #[bean(destroy = |it| it.note("closure"))]
        fn by_closure(log: Arc<Log>) -> Arc<Resource> {
            Arc::new(Resource(log))
        }

        fn fail(resource: &Resource) -> Result<(), Box<dyn Error>> {
            resource.note("failing");
            Err("still busy".into())
        }

        #[bean(destroy = fail)]
        fn by_failing(log: Arc<Log>) -> Resource {
            Resource(log)
        }
    }

    let context = start(app);
    let log = context.bean::<Log>();
    let error = context.close().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Teardown);
    assert!(error.to_string().contains("still busy"), "{error}");
    assert_eq!(*log.lock().unwrap(), ["failing", "closure", "method"]);
}

#[test]
fn a_dynamic_property_comes_from_a_bean_and_takes_conditions() {
    #[configuration]
    mod app {
        #[bean]
        fn server() -> u16 {
            8080
        }

        #[dynamic_property("url")]
        #[profile("!fixed")]
        fn url(server: &u16) -> std::io::Result<String> {
            Ok(format!("localhost:{server}"))
        }

        #[bean]
        fn client(#[value("${url}")] url: String) -> String {
            url
        }
    }

    let runner = runner(app).property("url", "elsewhere");
    assert_eq!(*runner.start().unwrap().bean::<String>(), "localhost:8080");
    let fixed = runner.active_profiles(["fixed"]).start().unwrap();
    assert_eq!(*fixed.bean::<String>(), "elsewhere");
}
