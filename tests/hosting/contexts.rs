//! What a context does with hosted beans.

use std::process;
use std::sync::Arc;

use beanbed::prelude::*;
use beanbed::{Application, Error, ErrorKind, Warning};

/// Knows the process that built it.
struct Server(u32);

#[configuration]
mod database {
    use super::*;

    #[bean(hosted)]
    fn server(#[value("${db.version:15}")] _version: u8) -> Server {
        Server(process::id())
    }

    #[dynamic_property("db.process")]
    fn built_in(server: &Server) -> u32 {
        server.0
    }
}

fn runner() -> ContextRunner {
    let runner = ContextRunner::new().configuration(database);
    runner.allow_warnings([Warning::UnreadProperty])
}

fn number(context: &ApplicationContext, key: &str) -> u32 {
    context.environment().required_property(key).unwrap()
}

fn host(runner: ContextRunner) -> u32 {
    number(&runner.start().unwrap(), "db.process")
}

#[track_caller]
fn assert_says(error: &Error, texts: &[&str]) {
    for text in texts {
        assert!(error.to_string().contains(text), "{text:?} in:\n{error}");
    }
}

#[track_caller]
fn assert_out_of_reach(error: &Error) {
    let pattern = r#"#[dynamic_property("server.url")] fn url(bean: &Server) -> String"#;
    assert_says(
        error,
        &["server is hosted, so it lives in another", pattern],
    );
}

#[test]
fn there_is_one_host_for_each_set_of_inputs() {
    let first = host(runner());
    assert_ne!(first, process::id());
    assert_eq!(host(runner().property("db.version", 15)), first);
    assert_eq!(host(runner().property("unrelated", 1)), first);
    assert_ne!(host(runner().property("db.version", 14)), first);
}

#[context_configuration(database)]
#[dirties_context]
#[test]
fn a_dirty_context_builds_it_here_under_the_same_rules(context: ApplicationContext) {
    assert_eq!(number(&context, "db.process"), process::id());
    assert_out_of_reach(&context.try_bean::<Server>().err().unwrap());
}

#[test]
fn a_program_builds_it_here() {
    let context = Application::new().configuration(database).start().unwrap();
    assert_eq!(number(&context, "db.process"), process::id());
}

#[test]
fn a_test_bean_can_replace_it() {
    assert_eq!(host(runner().test_bean(Arc::new(Server(7)))), 7);
}

#[test]
fn the_report_marks_it() {
    let report = runner().plan().unwrap().report().to_string();
    assert!(report.contains("server: Server (hosted), in database"));
}

#[test]
fn no_look_up_gets_it() {
    let context = runner().start().unwrap();
    assert_out_of_reach(&context.try_bean::<Server>().err().unwrap());
    assert_out_of_reach(&context.try_bean_named::<Server>("server").err().unwrap());
}

#[test]
fn no_bean_and_no_property_of_another_configuration_takes_it() {
    for taker in [
        BeanDefinition::new("taker", |server: Arc<Server>| server.0),
        BeanDefinition::new("taker", |server: Option<Arc<Server>>| server.is_some()),
        BeanDefinition::new("taker", |servers: Vec<Arc<Server>>| servers.len()),
        BeanDefinition::new("taker", |server: Arc<Server>| server.0).dynamic_property::<u32>("a"),
    ] {
        let runner = runner().configuration(Configuration::new("other").bean(taker));
        let error = runner.plan().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Definition);
        assert_out_of_reach(&error);
    }
}

#[test]
fn its_property_takes_nothing_else_and_is_written_in_its_module() {
    let start = |property: BeanDefinition| {
        let configuration = database().bean(property.dynamic_property::<u32>("a"));
        ContextRunner::new().configuration(configuration).start()
    };
    let greedy = BeanDefinition::new("a", |server: Arc<Server>, _: Arc<Environment>| server.0);
    assert_out_of_reach(&start(greedy).unwrap_err());
    let late = BeanDefinition::new("a", |server: Arc<Server>| server.0);
    assert_says(&start(late).unwrap_err(), &["was added at run time"]);
}

#[test]
fn no_condition_gets_it() {
    struct Peeks;

    impl Condition for Peeks {
        fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
            Ok(context.bean_factory().bean::<Server>()?.0 > 0)
        }
    }

    let curious = BeanDefinition::new("curious", || ()).annotate(Conditional::new(Peeks));
    let runner = runner().configuration(Configuration::new("other").bean(curious));
    assert_out_of_reach(&runner.plan().unwrap_err());
}

#[configuration]
mod pair {
    use super::*;

    #[bean(hosted)]
    fn leader() -> Server {
        Server(1)
    }

    #[bean(hosted)]
    fn follower(#[value("${relayed}")] leader: u32) -> Server {
        Server(leader + 1)
    }

    #[dynamic_property("leader")]
    fn first(leader: &Server) -> u32 {
        leader.0
    }

    #[dynamic_property("relayed")]
    fn relayed(#[value("${leader}")] leader: u32) -> u32 {
        leader * 10
    }

    #[dynamic_property("follower")]
    fn second(#[qualifier("follower")] server: Arc<Server>) -> u32 {
        server.0
    }

    #[dynamic_property("broken")]
    #[profile("broken")]
    fn broken(#[qualifier("leader")] _: &Server) -> Result<u32, String> {
        Err("no such port".to_owned())
    }
}

#[context_configuration(pair)]
#[test]
fn each_of_one_type_has_its_own_properties(context: ApplicationContext) {
    assert_eq!(
        ["leader", "follower"].map(|it| number(&context, it)),
        [1, 11]
    );
}

#[test]
fn a_property_that_fails_fails_only_the_contexts_that_have_it() {
    let runner = ContextRunner::new().configuration(pair);
    let runner = runner.allow_warnings([Warning::UnreadProperty]);
    let error = runner.clone().active_profiles(["broken"]).start();
    assert_says(&error.unwrap_err(), &["broken failed: no such port"]);
    runner.start().unwrap();
}

macro_rules! twins {
    ($($outer:ident $number:literal)*) => {$(
        mod $outer {
            use super::*;

            #[configuration]
            pub(super) mod twin {
                use super::*;

                #[bean(hosted)]
                fn server() -> Server {
                    Server($number)
                }

                #[dynamic_property("db.process")]
                fn number(server: &Server) -> u32 {
                    server.0
                }
            }
        }
    )*};
}

twins!(castor 1 pollux 2);

#[test]
fn beans_that_one_macro_call_writes_are_told_apart() {
    assert_eq!(host(ContextRunner::new().configuration(castor::twin)), 1);
    assert_eq!(host(ContextRunner::new().configuration(pollux::twin)), 2);
}

#[cfg(feature = "tokio")]
mod asynchronous {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    use tokio::net::{TcpListener, TcpStream};

    use super::*;

    struct Echo(String);

    #[configuration(import(database))]
    mod echo {
        use super::*;

        #[bean(hosted)]
        async fn listener(#[value("${db.process}")] answer: u32) -> std::io::Result<Echo> {
            let listener = TcpListener::bind("127.0.0.1:0").await?;
            let address = listener.local_addr()?.to_string();
            tokio::spawn(async move {
                while let Ok((mut visitor, _)) = listener.accept().await {
                    visitor.write_u32(answer).await.unwrap();
                }
            });
            Ok(Echo(address))
        }

        #[dynamic_property("echo.address")]
        async fn address(echo: &Echo) -> String {
            tokio::task::yield_now().await;
            echo.0.clone()
        }

        #[bean]
        async fn answer(#[value("${echo.address}")] address: String) -> std::io::Result<u32> {
            TcpStream::connect(address).await?.read_u32().await
        }
    }

    #[configuration]
    mod careless {
        #[bean(hosted)]
        async fn poller(#[value("${api.token}")] token: String) -> u8 {
            let task = tokio::spawn(async move { panic!("{token} was refused") });
            task.await.unwrap_or(0)
        }
    }

    #[test]
    fn a_task_that_panics_in_the_host_is_a_warning_for_one_test() {
        let runner = ContextRunner::new().configuration(careless);
        let runner = runner.property("api.token", "hunter2").deny_warnings();
        let error = runner.start().unwrap().close().unwrap_err();
        let heading = "a task or a thread of the hosted bean poller panicked at";
        assert_says(&error, &[heading, file!(), "****** was refused"]);
        runner.start().unwrap().close().unwrap();
    }

    #[tokio::test]
    async fn its_tasks_keep_running_in_the_host() {
        let echo = ContextRunner::new().configuration(echo);
        for context in [echo.start(), echo.start_async().await] {
            assert_eq!(*context.unwrap().bean::<u32>(), host(runner()));
        }
    }
}
