//! What an application or an overlay says about its environment.

use std::path::PathBuf;

use super::serialized::Serialized;
use super::variables::VariableNames;

/// Within each list the later wins.
#[derive(Clone, Default)]
pub(crate) struct EnvironmentSettings {
    pub(crate) profiles: Vec<String>,
    pub(crate) default_profiles: Vec<String>,
    pub(crate) profile_groups: Vec<(String, Vec<String>)>,
    pub(crate) variable_names: VariableNames,
    pub(crate) properties: Vec<(String, String)>,
    /// Each with the number of `properties` that were set before it.
    pub(crate) overrides: Vec<(Serialized, usize)>,
    pub(crate) files: Vec<ConfigPath>,
    pub(crate) defaults: Vec<Serialized>,
}

#[derive(Clone)]
pub(crate) enum ConfigPath {
    /// A folder of `application.*` and `application-{profile}.*`.
    Dir(PathBuf),
    /// A folder of `{base}.*` and `{profile}.*`.
    Layers {
        folder: PathBuf,
        base: String,
    },
    File(PathBuf),
    /// A folder with a file for each key.
    Tree(PathBuf),
}
