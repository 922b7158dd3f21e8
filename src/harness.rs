//! What a test's context does otherwise than a program's.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use beanbed_core::extend::{
    BeanLabel, BeanRequest, Executor, ExternalBean, Harness, Leftover, Policy, Step, Teardown,
    Watchdog,
};
use beanbed_core::{BeanType, Error, Plan};

use crate::hosting::HostedBeans;
use crate::isolation::process_env;
use crate::runtime::{self, CallersRuntime, CurrentTest, SharedRuntime};
use crate::sharing;
use crate::threads::{current_test, lock};
use crate::warnings::{Reviewer, Warnings, notice};

/// The rules of a test. That of an application keeps a program's where they cannot do harm.
pub(crate) fn policy(is_of_application: bool) -> Policy {
    let mut policy = Policy::default();
    policy.is_in_source_tree = true;
    policy.hides_secrets = true;
    policy.process_variables = process_env::variables;
    policy.hides_variables = is_of_application;
    policy.expands_variables = !is_of_application;
    policy.requires_a_profile = false;
    policy.refuses_unknown_profiles = is_of_application;
    policy.refuses_async = false;
    policy.defers_unneeded_beans = is_of_application;
    policy.how_to_configure = "#[context_configuration(…)] or `.configuration(…)`";
    policy.given = Some(BeanType::of::<CurrentTest>());
    policy
}

/// Where a context's async code runs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Runtime {
    /// beanbed's own, which outlives every test.
    Shared,
    /// The one that awaits the start.
    Callers,
}

/// Serves one context.
pub(crate) struct TestHarness {
    runtime: Runtime,
    is_private: bool,
    is_cached: bool,
    test: CurrentTest,
    /// Whether anything sees that test end.
    has_scope: bool,
    /// The tests that have taken the context from the cache, and may still be running.
    later_tests: Mutex<Vec<CurrentTest>>,
    reviewer: Reviewer,
    hosted: HostedBeans,
    has_started: AtomicBool,
    /// From the failure of a task until the context closes.
    stuck_test: Mutex<Option<Watchdog>>,
    /// From the plan until the context has closed.
    #[cfg(feature = "tokio")]
    spawner: Mutex<Option<runtime::Spawner>>,
}

impl TestHarness {
    /// For this thread's test.
    pub(crate) fn new(runtime: Runtime, policy: &Policy, reviewer: Reviewer) -> Arc<Self> {
        runtime::install_panic_hook();
        let test = CurrentTest::current().map(|it| it.for_a_context());
        Arc::new(Self {
            runtime,
            is_private: policy.is_private,
            is_cached: policy.is_cached,
            has_scope: test.is_some(),
            test: test.unwrap_or_else(|| CurrentTest::begin(current_test())),
            later_tests: Mutex::default(),
            reviewer,
            hosted: HostedBeans::default(),
            has_started: AtomicBool::new(false),
            stuck_test: Mutex::new(None),
            #[cfg(feature = "tokio")]
            spawner: Mutex::new(None),
        })
    }

    /// Has this thread's test fail with a task of the cached context.
    pub(crate) fn serve_this_test_too(&self) {
        let mut tests = lock(&self.later_tests);
        tests.retain(|test| !test.leftovers().have_been_released());
        tests.extend(CurrentTest::current());
    }
}

impl Harness for TestHarness {
    fn executor(&self) -> &dyn Executor {
        match self.runtime {
            Runtime::Shared => &SharedRuntime,
            Runtime::Callers => &CallersRuntime,
        }
    }

    fn notice(&self) -> Option<fn(&str)> {
        Some(notice)
    }

    fn observer(&self) -> Option<fn(&BeanLabel, Step, Duration)> {
        sharing::stats::observer()
    }

    fn given(&self) -> Option<ExternalBean> {
        Some(ExternalBean::of(self.test.clone()))
    }

    fn planned(&self, plan: &Plan) -> Result<(), Error> {
        self.reviewer.planned(plan)?;
        #[cfg(feature = "tokio")]
        {
            let (warnings, environment) = (self.reviewer.warnings(), plan.environment().clone());
            let is_shared = self.runtime == Runtime::Shared;
            *lock(&self.spawner) = Some(runtime::Spawner::new(warnings, environment, is_shared));
        }
        Ok(())
    }

    fn prefetch(&self, eager: &[BeanRequest<'_>]) -> Result<(), Error> {
        match self.is_private {
            true => Ok(()),
            false => self.hosted.join_all(eager),
        }
    }

    fn external(&self, bean: BeanRequest<'_>) -> Option<Result<ExternalBean, Error>> {
        if self.is_private {
            return None;
        }
        (self.hosted.get(bean)).or_else(|| bean.is_shared().then(|| sharing::get_or_build(bean)))
    }

    fn started(&self, plan: &Plan) -> Result<(), Error> {
        self.reviewer.started(plan)?;
        self.has_started.store(true, Relaxed);
        Ok(())
    }

    fn task_failed(&self, error: &Error) {
        self.test.hear_of_task(error);
        for test in &*lock(&self.later_tests) {
            test.hear_of_task(error);
        }
        if !self.is_cached {
            // A sync body cannot be stopped, and may wait for ever for what that task was to do.
            let cause = format!("{} to end, since {error}", self.test.name());
            lock(&self.stuck_test).get_or_insert_with(|| runtime::watch(move || cause.clone()));
        }
    }

    fn check(&self) -> Vec<String> {
        if thread::panicking() || !self.has_started.load(Relaxed) {
            self.test.mark_failed_here();
        }
        lock(&self.stuck_test).take();
        // A cached context serves several tests.
        let is_ours = |test: &&CurrentTest| test.name() == current_test();
        let later = lock(&self.later_tests).iter().rfind(is_ours).cloned();
        let has_failed = later.as_ref().unwrap_or(&self.test).has_failed();
        let of_this_test = Warnings::of_scope().filter(|_| self.is_cached);
        let warnings = of_this_test.unwrap_or_else(|| self.reviewer.warnings());
        self.hosted.report(has_failed, &warnings);
        self.hosted.losses()
    }

    fn close(&self, teardown: Teardown) -> Result<(), Error> {
        runtime::close(teardown)
    }

    fn dropped(&self, teardown: Teardown) {
        runtime::close_dropped(teardown);
    }

    fn adopt(&self, bean: Leftover) -> Option<Leftover> {
        let leftovers = self.test.leftovers();
        match self.runtime {
            _ if !self.has_scope => Some(bean),
            Runtime::Callers => leftovers.keep(bean, None),
            Runtime::Shared if bean.is_replacement && runtime::has_shared_tasks() => {
                leftovers.keep(bean, Some(self.reviewer.warnings()))
            }
            Runtime::Shared => Some(bean),
        }
    }

    fn closed(&self, plan: &Plan, has_failed: bool) -> Vec<String> {
        self.test.context_has_closed(has_failed);
        lock(&self.stuck_test).take();
        #[cfg(feature = "tokio")]
        lock(&self.spawner).take();
        self.reviewer.closed(plan)
    }
}
