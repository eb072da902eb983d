//! The searches that are too slow to run between two beacons.

use crate::config::Config;
use crate::message::{Move, RobotId};
use crate::repair::{Leads, Step, World, plan_will, rescue};
use crate::report::Trouble;

#[derive(Debug)]
pub(super) enum Question {
    Will,
    Rescue { leads: Leads },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    Will { plan: Option<Move>, look_further: bool },
    Rescue(Result<Move, Trouble>),
}

/// A search for a repair, with all that it needs. It may run on any thread.
#[derive(Debug)]
pub struct Job {
    pub(super) question: Question,
    pub(super) world: World,
    pub(super) ids: Vec<RobotId>,
    pub(super) config: Config,
    pub(super) ticket: u64,
}

/// The result of a [`Job`], to be given back to its robot.
#[derive(Debug)]
pub struct Planned {
    pub(super) answer: Answer,
    pub(super) ticket: u64,
}

impl Job {
    /// Runs the search.
    pub fn run(mut self) -> Planned {
        let by_id =
            |step: Step| Move { mover: self.ids[step.mover], from: step.from, goal: step.goal };
        let answer = match &self.question {
            Question::Will => {
                let (step, look_further) =
                    plan_will(&mut self.world, &self.config, super::view::SELF);
                Answer::Will { plan: step.map(by_id), look_further }
            }
            Question::Rescue { leads } => {
                Answer::Rescue(rescue(&self.world, &self.config, leads).map(by_id))
            }
        };
        Planned { answer, ticket: self.ticket }
    }
}
