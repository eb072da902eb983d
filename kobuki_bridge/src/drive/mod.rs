//! Getting one base to a point safely, with no I/O and no clock.

mod bumps;
mod control;
mod course;
mod localizer;
mod pilot;
mod progress;
mod route;
mod search;
mod space;
#[cfg(test)]
pub(crate) mod tests;
mod track;

pub(crate) use control::{Limits, Smoother};
pub(crate) use localizer::{Localizer, Surprise};
pub(crate) use pilot::{Pilot, PilotSettings, Step, Surroundings};
pub(crate) use search::Searcher;
pub(crate) use space::greatest;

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
