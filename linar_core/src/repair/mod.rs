//! Finds which robot should drive where.

mod circles;
mod goals;
mod on_map;
mod rescue;
mod search;
mod will;

pub(crate) use rescue::{Leads, rescue};
pub(crate) use will::plan_will;

use self::goals::Problem;
use crate::config::Config;
use crate::geometry::{Point, distance};
use crate::graph::Graph;
use crate::world::{LinkModel, RESERVE, Ways, path_length};

/// The swarm, or the part of it that a planner knows.
#[derive(Clone, Debug)]
pub(crate) struct World {
    pub graph: Graph,
    /// A robot with no place is on the rim of a view, and may have more links than it shows.
    pub places: Vec<Option<Point>>,
    pub mobile: Vec<bool>,
    pub wrecks: Vec<Point>,
    pub links: LinkModel,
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
    length: f64,
}

impl Step {
    fn along(mover: usize, path: &[Point]) -> Self {
        Self { mover, from: path[0], goal: path[path.len() - 1], length: path_length(path) }
    }

    /// The length of the path.
    pub fn length(&self) -> f64 {
        self.length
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

    fn in_range_of(&self, point: Point, except: usize) -> Vec<usize> {
        let near = self
            .located()
            .filter(|&(vertex, place)| vertex != except && self.links.links(place, point));
        near.map(|(vertex, _)| vertex).collect()
    }

    fn others(&self, except: Option<usize>) -> impl Iterator<Item = Point> + '_ {
        let robots = self.located().filter(move |&(vertex, _)| Some(vertex) != except);
        robots.map(|(_, place)| place).chain(self.wrecks.iter().copied())
    }

    /// The robots, dead or alive, that a mover must drive round.
    fn bodies(&self, mover: Option<usize>) -> Vec<Point> {
        self.others(mover).collect()
    }

    /// A robot, dead or alive, that is too close to `point` for `mover` to stop there.
    fn blocker(&self, mover: usize, point: Point, config: &Config) -> Option<Point> {
        let bodies = if config.floor.is_open() { 0.0 } else { 2.0 * config.radius + RESERVE };
        self.others(Some(mover))
            .find(|&place| distance(place, point) < config.clearance.max(bodies))
    }

    /// The drive of `mover` to `goal`, if there is a way. On an open floor the few centimetres of
    /// dodging a robot are not counted.
    fn drive(&self, mover: usize, goal: Point, config: &Config) -> Option<Step> {
        let from = self.places[mover]?;
        if config.floor.is_open() {
            return Some(Step::along(mover, &[from, goal]));
        }
        let (bodies, limit) = (self.bodies(Some(mover)), config.max_move.unwrap_or(f64::MAX));
        let path = Ways::new(&config.floor, config.radius, &bodies).path(from, goal, limit)?;
        Some(Step::along(mover, &path)).filter(|step| step.length <= limit)
    }

    /// Adds a robot that cannot move.
    fn imagine(&mut self, place: Point) -> usize {
        let vertex = self.graph.add_vertex();
        self.places.push(Some(place));
        self.mobile.push(false);
        self.apply(Step::along(vertex, &[place]));
        vertex
    }

    fn apply(&mut self, step: Step) {
        self.graph.relink(step.mover, self.in_range_of(step.goal, step.mover));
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
    let links = config.link_model();
    let mut world = World {
        graph: links.graph(robots),
        places: robots.iter().copied().map(Some).collect(),
        mobile: (0..robots.len()).map(|robot| mobile.get(robot) == Some(&true)).collect(),
        wrecks: wrecks.to_vec(),
        links,
    };
    if robots.len() <= config.k || world.graph.is_k_connected(config.k) {
        return None;
    }
    let problem = Problem {
        k: config.k,
        terminals: world.everyone(),
        removed: Vec::new(),
        movers: world.movers(),
    };
    search::Search::new(&mut world, config, problem)
        .with_most_margin(preferred_limit)
        .map(|(step, _)| step)
}
