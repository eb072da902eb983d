//! Who could hear whom, and what the air does to a broadcast.

use std::time::Duration;

use linar_core::Point;
use linar_core::world::LinkModel;
use rand::Rng;

/// The time that every broadcast takes at least.
pub(super) const DELAY: Duration = Duration::from_millis(5);

#[derive(Debug)]
pub(crate) struct Radio {
    /// The chance that one robot misses one broadcast.
    pub loss: f64,
    /// The chance that it hears one twice.
    pub duplication: f64,
    /// The greatest further delay, drawn for each copy, which reorders them.
    pub jitter: Duration,
    /// Pairs of a sender and a robot that cannot hear it.
    pub blocked: Vec<(usize, usize)>,
    /// The true links, which no robot sees.
    links: LinkModel,
    places: Vec<Point>,
    in_reach: Vec<Vec<usize>>,
}

impl Radio {
    pub(super) fn new(places: &[Point], links: LinkModel) -> Self {
        let graph = links.graph(places);
        let in_reach = (0..places.len()).map(|robot| graph.neighbours(robot).to_vec()).collect();
        let (jitter, blocked, places) = (Duration::ZERO, Vec::new(), places.to_vec());
        Self { loss: 0.0, duplication: 0.0, jitter, blocked, links, places, in_reach }
    }

    /// Ends every fault.
    pub(crate) fn heal(&mut self) {
        (self.loss, self.duplication, self.jitter) = (0.0, 0.0, Duration::ZERO);
        self.blocked.clear();
    }

    pub(crate) fn place(&self, robot: usize) -> Point {
        self.places[robot]
    }

    pub(crate) fn in_reach(&self, robot: usize) -> &[usize] {
        &self.in_reach[robot]
    }

    /// Moves a robot, or adds one if `robot` is the next index.
    pub(super) fn relocate(&mut self, robot: usize, place: Point) {
        if robot == self.places.len() {
            self.places.push(place);
            self.in_reach.push(Vec::new());
        }
        self.places[robot] = place;
        for other in std::mem::take(&mut self.in_reach[robot]) {
            self.in_reach[other].retain(|&neighbour| neighbour != robot);
        }
        for other in 0..self.places.len() {
            if other != robot && self.links.links(place, self.places[other]) {
                self.in_reach[other].push(robot);
                self.in_reach[robot].push(other);
            }
        }
    }

    /// How many copies of one broadcast `listener` gets.
    pub(super) fn copies(&self, sender: usize, listener: usize, rng: &mut impl Rng) -> usize {
        let mut happens = |chance: f64| chance > 0.0 && rng.random::<f64>() < chance;
        if self.blocked.contains(&(sender, listener)) || happens(self.loss) {
            return 0;
        }
        1 + usize::from(happens(self.duplication))
    }
}
