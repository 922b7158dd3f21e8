//! What a test says, and where.

use std::ffi::OsStr;
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::Review;
use crate::wording::plain;

#[derive(Clone)]
pub(super) struct Statement {
    pub(super) says: Says,
    location: &'static Location<'static>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Says {
    Property(String),
    /// A key that a module sets for all of its tests, and that some of them name.
    KeyOfOtherTests(String),
    /// A file of properties.
    File(PathBuf),
    /// A serialized value, by the name that it was given.
    Value(String),
    /// A variable that only the context sees.
    Variable(String),
    /// A variable that other code sees too.
    ProcessVariable(String),
    /// A variable that is hidden or passed, and so need not be set.
    VariableName(String),
    ActiveProfile(String),
    /// A default profile, or a member of a group.
    ProfileName(String),
    HiddenDependency(String),
}

impl Statement {
    /// `tests/app.rs:19`
    pub(super) fn place(&self) -> String {
        format!("{}:{}", plain(self.location.file()), self.location.line())
    }
}

/// Each takes note of one call to the runner, and of its caller's place.
#[allow(missing_docs)]
impl Review {
    #[track_caller]
    pub fn property(&mut self, key: &str) {
        self.note(Says::Property(key.to_owned()));
    }

    pub fn key_of_other_tests(&mut self, key: &str) {
        self.note(Says::KeyOfOtherTests(key.to_owned()));
    }

    #[track_caller]
    pub fn property_file(&mut self, path: &Path) {
        self.note(Says::File(path.to_owned()));
    }

    #[track_caller]
    pub fn serialized_value(&mut self, name: &str) {
        self.note(Says::Value(name.to_owned()));
    }

    #[track_caller]
    pub fn variable(&mut self, name: &OsStr) {
        self.note(Says::Variable(name.to_string_lossy().into()));
    }

    /// An entry of `#[test_env]`, which is written at `location`.
    pub fn process_variable(
        &mut self,
        name: &OsStr,
        is_set: bool,
        location: &'static Location<'static>,
    ) {
        let name = name.to_string_lossy().into();
        let says = if is_set {
            Says::ProcessVariable(name)
        } else {
            Says::VariableName(name)
        };
        self.statements.push(Statement { says, location });
    }

    #[track_caller]
    pub fn variable_name(&mut self, name: &OsStr) {
        self.note(Says::VariableName(name.to_string_lossy().into()));
    }

    #[track_caller]
    pub fn active_profile(&mut self, name: &str) {
        self.note(Says::ActiveProfile(name.trim().to_owned()));
    }

    #[track_caller]
    pub fn profile_name(&mut self, name: &str) {
        self.note(Says::ProfileName(name.trim().to_owned()));
    }

    #[track_caller]
    pub fn hidden_dependency(&mut self, name: &str) {
        self.note(Says::HiddenDependency(name.to_owned()));
    }

    #[track_caller]
    fn note(&mut self, says: Says) {
        let location = Location::caller();
        self.statements.push(Statement { says, location });
    }
}
