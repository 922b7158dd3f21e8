//! The variables of `#[test_env]`, and the values that it takes.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::panic::Location;
use std::path::{Path, PathBuf};

use crate::isolation::process_env::VariableChange;

/// What a test's `#[test_env]` attributes change, in their order.
#[derive(Default)]
pub(super) struct TestEnv {
    pub(super) changes: Vec<VariableChange>,
    /// Where each is written.
    pub(super) places: Vec<&'static Location<'static>>,
}

impl TestEnv {
    pub(super) fn push(&mut self, change: VariableChange, place: &'static Location<'static>) {
        self.changes.push(change);
        self.places.push(place);
    }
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
