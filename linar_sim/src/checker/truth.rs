//! Outcomes and statuses, by the true graph.

use linar_core::world::{Floor, LinkModel};
use linar_core::{Point, Status};

use crate::run::Outcome;

/// The links that really exist, and the connectivity that is asked of them.
#[derive(Clone, Debug)]
pub(crate) struct Truth {
    pub links: LinkModel,
    pub k: usize,
}

impl Truth {
    fn on_open_floor(range: f64, k: usize) -> Self {
        Self { links: LinkModel::new(range, 0.0, Floor::default()), k }
    }

    pub(crate) fn outcome(&self, after_failure: &[Point], at_rest: &[Point]) -> Outcome {
        let holds = |places| self.links.graph(places).is_k_connected(self.k);
        match holds(at_rest) {
            false => Outcome::Degraded,
            true if after_failure == at_rest || holds(after_failure) => Outcome::Unaffected,
            true => Outcome::Restored,
        }
    }

    pub(crate) fn wrong_statuses(&self, places: &[Point], statuses: &[Status]) -> usize {
        let joint = self.links.graph(places).joint_vertices(self.k);
        let is_wrong = |(robot, status): &(usize, &Status)| {
            (**status == Status::Trusted) == joint.binary_search(robot).is_ok()
        };
        statuses.iter().enumerate().filter(is_wrong).count()
    }
}

/// The verdict on one event on an open floor, from the survivors' places just after it and once
/// they are at rest.
pub fn outcome(after_failure: &[Point], at_rest: &[Point], range: f64, k: usize) -> Outcome {
    Truth::on_open_floor(range, k).outcome(after_failure, at_rest)
}

/// How many of `statuses`, one per place on an open floor, differ from the truth. Undecided counts
/// as Joint.
pub fn wrong_statuses(places: &[Point], statuses: &[Status], range: f64, k: usize) -> usize {
    Truth::on_open_floor(range, k).wrong_statuses(places, statuses)
}
