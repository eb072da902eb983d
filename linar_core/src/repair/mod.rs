//! Finds which robot should drive where.

mod rescue;
mod search;
mod will;

pub(crate) use rescue::{Leads, rescue};
pub(crate) use will::plan_will;

use crate::config::Config;
use crate::geometry::{Point, distance, in_range};
use crate::graph::Graph;

/// The swarm, or the part of it that a planner knows.
#[derive(Clone, Debug)]
pub(crate) struct World {
    pub graph: Graph,
    /// A robot with no place is on the rim of a view, and may have more links than it shows.
    pub places: Vec<Option<Point>>,
    pub mobile: Vec<bool>,
    pub wrecks: Vec<Point>,
}

/// One robot's drive, by its index.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The robot that drives.
    pub mover: usize,
    /// Where it stands.
    pub from: Point,
    /// Where it drives to.
    pub goal: Point,
}

impl Step {
    /// The length of the drive.
    pub fn length(&self) -> f64 {
        distance(self.from, self.goal)
    }
}

impl World {
    fn located(&self) -> impl Iterator<Item = (usize, Point)> + '_ {
        self.places.iter().enumerate().filter_map(|(vertex, place)| Some((vertex, (*place)?)))
    }

    fn movers(&self) -> Vec<usize> {
        (0..self.graph.len()).filter(|&vertex| self.mobile[vertex]).collect()
    }

    fn everyone(&self) -> Vec<usize> {
        (0..self.graph.len()).collect()
    }

    fn in_range_of(&self, point: Point, except: usize, range: f64) -> Vec<usize> {
        let near = self
            .located()
            .filter(|&(vertex, place)| vertex != except && in_range(place, point, range));
        near.map(|(vertex, _)| vertex).collect()
    }

    /// A robot, dead or alive, that is too close to `point` for `mover` to stop there.
    fn blocker(&self, mover: usize, point: Point, clearance: f64) -> Option<Point> {
        let robots = self.located().filter(|&(vertex, _)| vertex != mover).map(|(_, place)| place);
        robots.chain(self.wrecks.iter().copied()).find(|&place| distance(place, point) < clearance)
    }

    /// Adds a robot that cannot move.
    fn imagine(&mut self, place: Point, range: f64) -> usize {
        let vertex = self.graph.add_vertex();
        self.places.push(Some(place));
        self.mobile.push(false);
        self.apply(Step { mover: vertex, from: place, goal: place }, range);
        vertex
    }

    fn apply(&mut self, step: Step, range: f64) {
        self.graph.relink(step.mover, self.in_range_of(step.goal, step.mover, range));
        self.places[step.mover] = Some(step.goal);
    }
}

/// The shortest single drive that makes `robots` k-connected, found with the whole swarm in sight.
///
/// No robot can know this much; it is the yardstick for those that plan from what they hear. The
/// goal keeps the clearance from `robots` and `wrecks`, and as much of the margin as any can within
/// `preferred_limit` metres. `mobile` has one entry per robot. Returns `None` if no single drive
/// will do, or none is needed.
pub fn best_move(
    robots: &[Point],
    mobile: &[bool],
    wrecks: &[Point],
    config: &Config,
    preferred_limit: Option<f64>,
) -> Option<Step> {
    let mut world = World {
        graph: Graph::unit_disk(robots, config.range),
        places: robots.iter().copied().map(Some).collect(),
        mobile: (0..robots.len()).map(|robot| mobile.get(robot) == Some(&true)).collect(),
        wrecks: wrecks.to_vec(),
    };
    if robots.len() <= config.k || world.graph.is_k_connected(config.k) {
        return None;
    }
    let problem = search::Problem {
        k: config.k,
        terminals: world.everyone(),
        removed: Vec::new(),
        movers: world.movers(),
    };
    search::Search::new(&mut world, config, problem)
        .with_most_margin(preferred_limit)
        .map(|(step, _)| step)
}
