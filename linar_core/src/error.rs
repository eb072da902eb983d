//! The error for a bad setting.

use std::fmt;

/// A setting that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("`{parameter}` must be {expected}, not {found}")]
pub struct ConfigError {
    /// The name of the setting.
    pub parameter: &'static str,
    expected: String,
    found: String,
}

impl ConfigError {
    pub(crate) fn new(
        parameter: &'static str,
        expected: impl fmt::Display,
        found: impl fmt::Display,
    ) -> Self {
        Self { parameter, expected: expected.to_string(), found: found.to_string() }
    }
}
