//! The campaign's checker, which sees the true graph and searches for repairs by itself.

use std::fmt;
use std::time::Duration;

use linar_core::repair::best_move;
use linar_core::{Config, Graph, Health, Point, Trouble};

use crate::checker::wrong_statuses;
use crate::engine::{Swarm, Wheels};

/// How a seed ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// The swarm is k-connected and at rest, and every robot knows its status.
    Restored,
    /// It is at rest and short of k, it says so, and the checker finds no repair either.
    Impossible,
    /// Impossible too, but only because news of where a cut-off part is has reached no robot that
    /// could join it.
    ImpossibleUnheard,
    /// Anything else, with the cause.
    Bug(String),
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Restored => f.write_str("restored"),
            Self::Impossible => f.write_str("impossible"),
            Self::ImpossibleUnheard => {
                f.write_str("impossible: no mover has news of where the others are")
            }
            Self::Bug(cause) => write!(f, "bug: {cause}"),
        }
    }
}

pub(super) fn judge(swarm: &mut Swarm, config: &Config) -> Verdict {
    // A dead robot's alarm lapses after three timeouts, so rest must last longer than that.
    let watch = config.failure_timeout * 7 / 2;
    for _ in 0..8 {
        if !swarm.settle(config.failure_timeout) {
            break;
        }
        let rested_since = swarm.now;
        if swarm.reports().any(|report| report.health != Health::Healthy) {
            swarm.run_for(watch);
        }
        if swarm.settle(Duration::ZERO) && swarm.last_response <= rested_since {
            return inspect(swarm, config);
        }
    }
    Verdict::Bug("the swarm never came to rest".into())
}

fn inspect(swarm: &Swarm, config: &Config) -> Verdict {
    let (places, reports): (_, Vec<_>) = (swarm.places(), swarm.reports().collect());
    let graph = Graph::unit_disk(&places, config.range);
    if graph.is_k_connected(config.k) {
        // Robots cannot know that those who went out of touch are dead, until they have looked.
        let is_content =
            |health| matches!(health, Health::Healthy | Health::Degraded(Trouble::Split));
        if let Some(report) = reports.iter().find(|report| !is_content(report.health)) {
            return Verdict::Bug(format!("k holds, yet a robot says: {}", report.health));
        }
        return match wrong_statuses(&places, &swarm.statuses(), config.range, config.k) {
            0 => Verdict::Restored,
            wrong => Verdict::Bug(format!("{wrong} robots have a wrong status")),
        };
    }
    let is_connected = graph.is_k_connected(1);
    if is_connected && !reports.iter().all(|report| matches!(report.health, Health::Degraded(_))) {
        return Verdict::Bug("k is lost, yet not every robot says so".into());
    }
    let can_drive = |index: usize| {
        swarm.nodes[index].config.mobile && swarm.nodes[index].wheels != Wheels::Stuck
    };
    let mobile: Vec<_> = swarm.live().map(can_drive).collect();
    let dead = (0..swarm.nodes.len()).filter(|&index| !swarm.nodes[index].is_on);
    let wrecks: Vec<Point> = dead.map(|index| swarm.radio.place(index)).collect();
    if best_move(&places, &mobile, &wrecks, config, None).is_none() {
        return Verdict::Impossible;
    }
    let live: Vec<_> = swarm.live().collect();
    let informed: Vec<_> = (0..live.len())
        .map(|robot| mobile[robot] && could_find_all(swarm, &live, &graph, robot))
        .collect();
    let Some(step) = best_move(&places, &informed, &wrecks, config, None) else {
        return Verdict::ImpossibleUnheard;
    };
    let mover = swarm.nodes[live[step.mover]].id;
    Verdict::Bug(format!("robot {mover} could restore k by driving to {:.3}", step.goal))
}

/// Whether `seeker` would get to every live robot, by links and by what each one found could know.
fn could_find_all(swarm: &Swarm, live: &[usize], graph: &Graph, seeker: usize) -> bool {
    let (mut found, mut rest): (Vec<_>, Vec<_>) =
        (0..live.len()).partition(|&robot| robot == seeker);
    while let Some(robot) = found.pop() {
        found.extend(rest.extract_if(.., |other| {
            graph.has_edge(robot, *other) || swarm.could_know_of(live[robot], live[*other])
        }));
    }
    rest.is_empty()
}
