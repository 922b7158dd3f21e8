//! What the attributes of a test and of its modules add up to.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::runner::ContextRunner;
use beanbed_core::Error;
use beanbed_core::extend::{VariableChange, check_variables};

/// One thing that an attribute asks for. The user's expressions are in functions, so that they
/// are evaluated where no other test's variables are in force.
pub enum Setting {
    /// The settings of the enclosing module.
    Inherit(&'static [Setting]),
    /// `inherit = false`: forgets the earlier settings of this kind.
    Afresh(Kind),
    /// A call on the runner.
    Runner(Kind, fn(ContextRunner) -> ContextRunner),
    /// A variable of `#[test_env]`.
    Variable(fn() -> VariableChange),
    /// `#[own_process]`.
    OwnProcess,
    /// The test has parameters or fixtures, one of which may be its runner.
    TakesParameters,
}

/// Which attribute a setting comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Configurations,
    Profiles,
    Properties,
    PropertySources,
    ConfigDirs,
    TestBeans,
    Variables,
    Other,
}

#[derive(Default)]
pub(super) struct Settings {
    calls: Vec<(Kind, Call)>,
    variables: Vec<fn() -> VariableChange>,
    pub(super) own_process: bool,
    pub(super) takes_parameters: bool,
}

type Call = fn(ContextRunner) -> ContextRunner;

impl Settings {
    pub(super) fn gather(settings: &[Setting]) -> Self {
        let mut gathered = Self::default();
        gathered.add(settings);
        gathered
    }

    fn add(&mut self, settings: &[Setting]) {
        for setting in settings {
            match *setting {
                Setting::Inherit(outer) => self.add(outer),
                Setting::Afresh(Kind::Variables) => self.variables.clear(),
                Setting::Afresh(kind) => self.calls.retain(|(other, _)| *other != kind),
                Setting::Runner(kind, call) => self.calls.push((kind, call)),
                Setting::Variable(variable) => self.variables.push(variable),
                Setting::OwnProcess => self.own_process = true,
                Setting::TakesParameters => self.takes_parameters = true,
            }
        }
    }

    pub(super) fn changes_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    pub(super) fn variables(&self) -> Result<Vec<VariableChange>, Error> {
        let changes: Vec<_> = self.variables.iter().map(|variable| variable()).collect();
        check_variables(&changes)?;
        Ok(changes)
    }

    /// Whether they name anything that a start could prove wrong.
    pub(super) fn need_a_start(&self) -> bool {
        self.calls.iter().any(|(kind, _)| *kind != Kind::Other)
    }

    /// The runner carries `changes` too, so that it sees them on any thread.
    pub(super) fn runner(&self, changes: &[VariableChange]) -> ContextRunner {
        let mut runner = ContextRunner::new();
        for (_, call) in &self.calls {
            runner = call(runner);
        }
        for (name, value) in changes {
            runner = match value {
                Some(value) => runner.env(name, value),
                None => runner.without_env(name),
            };
        }
        runner
    }
}

/// One entry of `#[test_env]`.
pub fn variable(name: impl AsRef<OsStr>, value: impl VariableValue) -> VariableChange {
    (name.as_ref().to_owned(), value.to_variable())
}

/// What `#[test_env]` can set a variable to.
#[diagnostic::on_unimplemented(
    message = "a variable cannot be set to a `{Self}`",
    label = "write text, a path, a number or `None`; `.to_string()` may do"
)]
pub trait VariableValue {
    /// `None` removes the variable.
    fn to_variable(&self) -> Option<OsString>;
}

macro_rules! variable_values {
    (|$value:ident| $text:expr; $($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl VariableValue for $type {
            fn to_variable(&self) -> Option<OsString> {
                let $value = self;
                Some($text.into())
            }
        }
    )*};
}

variable_values!(|value| value; str, String, OsStr, OsString, Path, PathBuf);
variable_values!(|value| value.to_string(); Cow<'_, str>, bool, char, f32, f64);
variable_values!(|value| value.to_string(); i8, i16, i32, i64, i128, isize);
variable_values!(|value| value.to_string(); u8, u16, u32, u64, u128, usize);

#[diagnostic::do_not_recommend]
impl<T: VariableValue + ?Sized> VariableValue for &T {
    fn to_variable(&self) -> Option<OsString> {
        (**self).to_variable()
    }
}

#[diagnostic::do_not_recommend]
impl<T: VariableValue> VariableValue for Option<T> {
    fn to_variable(&self) -> Option<OsString> {
        self.as_ref()?.to_variable()
    }
}
