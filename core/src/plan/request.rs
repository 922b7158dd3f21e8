//! What the planner is asked for: an application, a test, or a test of an application.

use std::any::type_name;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use crate::definition::{BeanDefinition, ConfigImport, Configuration, IntoConfiguration, Package};
use crate::environment::{EnvironmentSettings, VariableChange};
use crate::wording::short_type_name;

#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) application: Option<Settings>,
    /// It adds to the application's settings, and outranks them.
    pub(crate) test: Option<Settings>,
    pub(crate) layers: TestLayers,
}

/// What an application and a test can both say.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) configurations: Vec<ConfigImport>,
    pub(crate) environment: EnvironmentSettings,
}

/// What only a test can say.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct TestLayers {
    /// Each may replace beans of the configurations, and of those before it.
    pub beans: Vec<TestBeans>,
    /// Files that rank just below the test's properties. The later wins.
    pub property_files: Vec<PathBuf>,
    /// Changes to the variables that the context sees.
    pub variables: Vec<VariableChange>,
    /// Whether the process's variables are hidden, as they always are from a test of an application.
    pub hides_process_variables: bool,
    /// The process's variables that are seen all the same.
    pub passed_variables: Vec<OsString>,
    /// Dependencies that conditions take for absent.
    pub hidden_libraries: Vec<String>,
    /// Cargo features that conditions take for off.
    pub hidden_features: Vec<String>,
    /// The test's own package.
    pub package: Option<Package>,
    /// Whether the context builds its own instances of shared beans.
    pub is_private: bool,
    /// The profiles that the test's own conditions speak of, which are therefore not misspelt.
    pub(crate) known_profiles: Vec<String>,
}

/// One layer of test beans.
#[derive(Clone)]
pub struct TestBeans {
    pub(crate) import: ConfigImport,
    /// Whether we chose the bean's name, which then replaces nothing and yields to a real one.
    pub(crate) is_anonymous: bool,
}

impl TestBeans {
    /// The beans of a configuration.
    pub fn of(configuration: impl IntoConfiguration) -> Self {
        Self {
            import: configuration.into_import(),
            is_anonymous: false,
        }
    }

    /// A bean that exists already, and goes by its type alone.
    #[track_caller]
    pub fn instance<T: ?Sized + Send + Sync + 'static>(bean: Arc<T>) -> Self {
        let name = short_type_name(type_name::<T>());
        let definition = BeanDefinition::new(name, move || Arc::clone(&bean));
        Self {
            is_anonymous: true,
            ..Self::of(Configuration::new("test bean").bean(definition))
        }
    }
}

/// Whom a plan is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Program,
    Test {
        of_application: bool,
        is_private: bool,
    },
}

impl Subject {
    /// Whether a program's stricter rules hold.
    pub(crate) fn is_application(self) -> bool {
        match self {
            Self::Program => true,
            Self::Test { of_application, .. } => of_application,
        }
    }
}

impl Request {
    pub(crate) fn subject(&self) -> Subject {
        match self.test {
            None => Subject::Program,
            Some(_) => Subject::Test {
                of_application: self.application.is_some(),
                is_private: self.layers.is_private,
            },
        }
    }
}
