//! Where the robot is and how far that can be trusted, with no I/O and no clock.
//!
//! The parts gather evidence, and `trust` alone says what follows from it.

mod frames;
mod localizer;
mod obedience;
mod reckoning;
mod sightings;
#[cfg(test)]
pub(crate) mod tests;
mod timing;
mod trust;

pub(crate) use frames::FrameTree;
pub(crate) use localizer::{Localizer, Setup, Source, Surprise};
pub(crate) use sightings::Fix;
pub(crate) use trust::{Doubt, Grade};
