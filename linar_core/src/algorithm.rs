//! The choice of algorithm.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::ConfigError;

/// The distributed algorithms that a robot can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Algorithm {
    /// Exact statuses, repairs planned beforehand, and moves that stop short.
    Linar,
    /// The published method: statuses found once, and moves onto the failed robot's place.
    Paper,
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Linar => "linar",
            Self::Paper => "paper",
        })
    }
}

impl FromStr for Algorithm {
    type Err = ConfigError;

    fn from_str(name: &str) -> Result<Self, ConfigError> {
        match name {
            "linar" => Ok(Self::Linar),
            "paper" => Ok(Self::Paper),
            _ => Err(ConfigError::new("algorithm", "`linar` or `paper`", name)),
        }
    }
}
