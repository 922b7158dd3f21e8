//! Its unit tests have configurations, whether or not the build has the core.

/// What a program with the feature would start.
#[cfg(feature = "wiring")]
#[beanbed_core::configuration]
pub mod app {
    #[bean]
    fn port() -> u16 {
        80
    }
}

#[cfg(test)]
mod tests {
    use beanbed::prelude::*;

    #[profile("!prod")]
    #[configuration(lazy)]
    mod parts {
        #[bean]
        #[conditional_on_library("beanbed-core")]
        fn has_core() -> bool {
            true
        }
    }

    #[context_configuration(parts)]
    #[test]
    fn a_configuration_needs_only_the_harness(context: ApplicationContext) {
        assert_eq!(context.contains_bean("has_core"), cfg!(feature = "wiring"));
    }

    #[test]
    fn so_does_a_package() {
        let bean = BeanDefinition::new("wired", || ());
        let bean = bean.annotate(Conditional::new(OnFeature::new("wiring")));
        let by_hand = Configuration::new("by_hand").package(beanbed::package!());
        let runner = ContextRunner::new().configuration(by_hand.bean(bean));
        assert_eq!(
            runner.start().unwrap().contains_bean("wired"),
            cfg!(feature = "wiring")
        );
    }
}
