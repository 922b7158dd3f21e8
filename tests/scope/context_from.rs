//! Tests that start from a function's application or runner.

use beanbed::{Application, prelude::*};

use crate::beans::{Port, app, broken, greeters};

fn application() -> Application {
    let application = Application::new().configuration(app).env_prefix("SHOP");
    application.config_defaults("defaults", &serde_json::json!({"app": {"port": 81}}))
}

fn suite() -> ContextRunner {
    let runner = ContextRunner::new().configuration(app);
    runner.active_profiles(["dev"]).property("app.port", 82)
}

fn never_called() -> Application {
    panic!("a nearer one wins")
}

#[context_from(application)]
#[test]
fn it_starts_an_application(port: &Port, environment: &Environment) {
    assert_eq!(port.0, 81);
    assert!(environment.resolve_placeholders("${PATH}").is_err());
}

#[test_properties("app.port" = 83)]
#[active_profiles("eu")]
#[context_from(suite)]
#[context_configuration(greeters)]
#[test]
fn other_attributes_add_to_it_wherever_they_stand(port: &Port, context: ApplicationContext) {
    assert_eq!(port.0, 83);
    assert_eq!(context.environment().active_profiles(), ["dev", "eu"]);
    assert!(context.contains_bean("french"));
}

#[context_from(|| Application::new().configuration(broken))]
#[test]
#[should_panic(expected = "the port is taken")]
fn it_starts_with_no_parameter() {
    unreachable!("the body ran");
}

#[context_from(never_called)]
#[test_env("SHOP_APP__PORT" = 84)]
mod the_nearest_wins {
    use super::*;

    #[context_from(application)]
    #[test]
    fn and_sees_the_tests_variables(port: &Port) {
        assert_eq!(port.0, 84);
    }

    #[context_from(application)]
    mod on_a_module {
        use super::*;

        #[own_process]
        #[test]
        fn also_in_its_own_process(port: &Port) {
            assert_eq!(port.0, 84);
        }
    }
}
