//! Whether a kind of warning is silent, printed, or a failure.

use std::env;

use super::Warning;

const VARIABLE: &str = "BEANBED_WARNINGS";

pub(super) enum Level {
    Allow,
    Warn,
    Deny,
}

/// The level of each kind. To allow a kind wins over denying all.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Levels {
    denies: bool,
    /// A bit for each kind.
    allowed: u32,
}

impl Levels {
    /// What `BEANBED_WARNINGS` says.
    pub(super) fn of_process() -> Result<Self, String> {
        let denies = match env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
            None => false,
            Some(value) if value == "fail" => true,
            Some(value) => {
                return Err(format!(
                    "{VARIABLE} is {value:?}; set it to \"fail\", or unset it"
                ));
            }
        };
        Ok(Self { denies, allowed: 0 })
    }

    pub(crate) fn deny(&mut self) {
        self.denies = true;
    }

    pub(crate) fn allow(&mut self, kind: Warning) {
        self.allowed |= bit(kind);
    }

    /// All that either says.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            denies: self.denies || other.denies,
            allowed: self.allowed | other.allowed,
        }
    }

    /// For each kind, the lower of two levels.
    #[cfg(feature = "tokio")]
    pub(super) fn milder(self, other: Self) -> Self {
        Self {
            denies: self.denies && other.denies,
            allowed: self.allowed | other.allowed,
        }
    }

    pub(super) fn of(self, kind: Warning) -> Level {
        match (self.allowed & bit(kind) != 0, self.denies) {
            (true, _) => Level::Allow,
            (false, false) => Level::Warn,
            (false, true) => Level::Deny,
        }
    }
}

fn bit(kind: Warning) -> u32 {
    1 << kind as u32
}
