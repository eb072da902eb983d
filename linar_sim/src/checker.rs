//! Judges a swarm by its true graph, which no robot ever sees.

use linar_core::{Graph, Point, Status};

use crate::run::Outcome;

/// The verdict on one event, from the survivors' places just after it and once they are at rest.
pub fn outcome(after_failure: &[Point], at_rest: &[Point], range: f64, k: usize) -> Outcome {
    let holds = |places| Graph::unit_disk(places, range).is_k_connected(k);
    match holds(at_rest) {
        false => Outcome::Degraded,
        true if after_failure == at_rest || holds(after_failure) => Outcome::Unaffected,
        true => Outcome::Restored,
    }
}

/// How many of `statuses`, one per place, differ from the truth. Undecided counts as Joint.
pub fn wrong_statuses(places: &[Point], statuses: &[Status], range: f64, k: usize) -> usize {
    let joint = Graph::unit_disk(places, range).joint_vertices(k);
    let is_wrong = |(robot, status): &(usize, &Status)| {
        (**status == Status::Trusted) == joint.binary_search(robot).is_ok()
    };
    statuses.iter().enumerate().filter(is_wrong).count()
}
