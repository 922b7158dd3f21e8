//! Conditions on what the configuration's package has: files, dependencies and features.

use std::path::{Path, PathBuf};

use crate::{BoxError, Condition, ConditionContext, Metadata};

/// Matches if a file or folder exists: what `#[conditional_on_resource]` attaches.
#[derive(Clone, Debug)]
pub struct OnResource(PathBuf);

impl OnResource {
    /// `path` is found as [`Resources`](crate::Resources) finds it, and may hold placeholders.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self(path.as_ref().to_owned())
    }
}

impl Condition for OnResource {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        let Some(text) = self.0.to_str() else {
            return Ok(context.resources().exists(&self.0));
        };
        let path = context.environment().resolve_placeholders(text)?;
        // An empty path would be the package's root, which always exists.
        Ok(!path.is_empty() && context.resources().exists(path))
    }

    fn description(&self) -> String {
        format!("conditional_on_resource({:?})", self.0)
    }
}

/// Matches if the configuration's crate has a dependency in this build: what
/// `#[conditional_on_library]` attaches.
#[derive(Clone, Debug)]
pub struct OnLibrary(String);

impl OnLibrary {
    /// `name` is a direct dependency's name in `Cargo.toml`, or that of its package.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(name.as_ref().to_owned())
    }
}

impl Condition for OnLibrary {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(context.libraries().contains(&self.0))
    }

    fn description(&self) -> String {
        format!("conditional_on_library({:?})", self.0)
    }
}

/// Matches if the configuration's crate lacks a dependency in this build: what
/// `#[conditional_on_missing_library]` attaches.
#[derive(Clone, Debug)]
pub struct OnMissingLibrary(String);

impl OnMissingLibrary {
    /// `name` is as for [`OnLibrary::new`].
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(name.as_ref().to_owned())
    }
}

impl Condition for OnMissingLibrary {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(!context.libraries().contains(&self.0))
    }

    fn description(&self) -> String {
        format!("conditional_on_missing_library({:?})", self.0)
    }
}

/// Matches if a Cargo feature of the configuration's crate is on in this build: what
/// `#[conditional_on_feature]` attaches.
#[derive(Clone, Debug)]
pub struct OnFeature(String);

impl OnFeature {
    /// `name` is the feature's name in `Cargo.toml`.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(name.as_ref().to_owned())
    }
}

impl Condition for OnFeature {
    fn matches(&self, context: &ConditionContext<'_>, _: &Metadata) -> Result<bool, BoxError> {
        Ok(context.libraries().has_feature(&self.0))
    }

    fn description(&self) -> String {
        format!("conditional_on_feature({:?})", self.0)
    }
}
