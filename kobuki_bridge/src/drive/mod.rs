//! Getting one base to a point safely, with no I/O and no clock.

mod control;
mod localizer;
mod pilot;
mod route;
#[cfg(test)]
mod tests;

pub(crate) use control::{Limits, Smoother};
pub(crate) use localizer::{Localizer, Surprise};
pub(crate) use pilot::{Pilot, PilotSettings, Step, Surroundings};

/// How a move ended. These are the outcomes of the `MoveTo` action.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Arrived,
    Canceled,
    Replaced,
    InvalidGoal,
    Blocked,
    Hazard,
    NoPose,
    SenderLost,
    NavigationFailed,
    ShutDown,
}

/// An outcome, with its cause in words.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ending {
    pub(crate) outcome: Outcome,
    pub(crate) reason: String,
}

impl Outcome {
    pub(crate) fn because(self, reason: impl Into<String>) -> Ending {
        Ending { outcome: self, reason: reason.into() }
    }
}
