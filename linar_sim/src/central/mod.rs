//! The paper's five central baselines. A sink gathers every neighbour list, hears of each failure,
//! and orders robots onto places that others have left. docs/evaluation.md says what the paper
//! left open. They ignore beta, margin and clearance.

mod plan;
mod traffic;

use linar_core::geometry::distance;
use linar_core::{Config, Graph, Point, Status};

use self::traffic::{Tree, beacon_len};
use crate::checker;
use crate::run::{Change, Drive, Incident, Moment, Run, Scenario};

/// A central algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Baseline {
    /// The cheapest matching of robots to a k-connected set of the old places.
    Mccr,
    /// Robots shift along the shortest path of links from a Trusted robot.
    Tapu,
    /// The nearest neighbour fills each empty place, until k is back.
    Greedy,
    /// The neighbour of least degree does.
    Localized,
    /// A spare robot drives out from the sink. Spares take the indices after the scenario's own.
    Basic,
}

impl Baseline {
    /// Each with its name.
    pub const ALL: [(&str, Self); 5] = [
        ("mccr", Self::Mccr),
        ("tapu", Self::Tapu),
        ("greedy", Self::Greedy),
        ("localized", Self::Localized),
        ("basic", Self::Basic),
    ];

    /// The baseline of this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find_map(|(known, baseline)| (known == name).then_some(baseline))
    }
}

/// Puts the swarm through each failure in turn, as [`crate::engine::simulate`] does.
///
/// # Panics
/// If a robot's index is out of bounds.
pub fn simulate(baseline: Baseline, scenario: &Scenario) -> Run {
    let mut swarm = Swarm::new(scenario);
    swarm.gather();
    let joint =
        (0..swarm.robots.len()).filter(|&robot| swarm.robots[robot].status != Status::Trusted);
    let (joint, wrong_statuses) = (joint.collect(), swarm.wrong_statuses());
    let events: Vec<_> =
        scenario.failures.iter().map(|failed| swarm.answer(baseline, failed)).collect();
    let survivors = swarm.places(&swarm.live());
    let drives = events.iter().flat_map(|incident| &incident.moves);
    swarm.trace.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Run {
        joint,
        wrong_statuses,
        kappa: Graph::unit_disk(&survivors, scenario.config.range).connectivity(),
        survivors,
        distance: drives.fold(0.0, |sum, drive| sum + distance(drive.from, drive.to)),
        events,
        bytes: swarm.bytes as u64,
        beacon_bytes: swarm.beacon_bytes as u64,
        settled: true,
        trace: swarm.trace,
        ..Run::default()
    }
}

#[derive(Clone, Copy, Debug)]
struct Robot {
    place: Point,
    is_alive: bool,
    is_mobile: bool,
    status: Status,
}

struct Swarm<'a> {
    scenario: &'a Scenario,
    robots: Vec<Robot>,
    /// Where the first sink stands, and the spares wait.
    depot: Point,
    seconds: f64,
    bytes: f64,
    beacon_bytes: f64,
    trace: Vec<Moment>,
}

impl<'a> Swarm<'a> {
    fn new(scenario: &'a Scenario) -> Self {
        let places = &scenario.positions;
        let robot =
            |&place| Robot { place, is_alive: true, is_mobile: true, status: Status::Undecided };
        let mut robots: Vec<_> = places.iter().map(robot).collect();
        scenario.immobile.iter().for_each(|&index| robots[index].is_mobile = false);
        let sum = places.iter().fold(Point::origin(), |sum, place| sum + place.coords);
        let centre = sum / places.len().max(1) as f64;
        let depot = nearest(places, 0..places.len(), centre).map_or(centre, |sink| places[sink]);
        Self {
            scenario,
            robots,
            depot,
            seconds: 0.0,
            bytes: 0.0,
            beacon_bytes: 0.0,
            trace: Vec::new(),
        }
    }

    fn live(&self) -> Vec<usize> {
        (0..self.robots.len()).filter(|&robot| self.robots[robot].is_alive).collect()
    }

    fn places(&self, robots: &[usize]) -> Vec<Point> {
        robots.iter().map(|&robot| self.robots[robot].place).collect()
    }

    fn has_radio(&self) -> bool {
        self.scenario.loss < 1.0
    }

    /// Each hop is repeated until it gets through.
    fn transmit(&mut self, bytes: usize) {
        if self.has_radio() {
            self.bytes += bytes as f64 / (1.0 - self.scenario.loss);
        }
    }

    fn pass(&mut self, seconds: f64) {
        let config = &self.scenario.config;
        let round = self
            .live()
            .into_iter()
            .map(|robot| beacon_len(robot, self.robots[robot].place, config));
        self.beacon_bytes +=
            round.sum::<usize>() as f64 * seconds / config.beacon_period.as_secs_f64();
        self.seconds += seconds;
    }

    fn record(&mut self, seconds: f64, robot: usize, change: Change) {
        if self.scenario.record {
            self.trace.push(Moment { seconds, robot, change });
        }
    }

    /// The routes among `members` to the sink, which is the live robot nearest to the depot.
    fn routes(&self, members: &[usize]) -> Option<Tree> {
        let places = self.places(members);
        let candidates = (0..members.len()).filter(|&vertex| self.robots[members[vertex]].is_alive);
        let sink = nearest(&places, candidates, self.depot).filter(|_| self.has_radio())?;
        Some(Tree::new(members, places, self.scenario.config.range, sink))
    }

    fn gather(&mut self) {
        let period = self.scenario.config.beacon_period.as_secs_f64();
        if let Some(tree) = self.routes(&self.live()) {
            self.transmit(tree.gather_len());
        }
        self.pass(period * 2.0);
        self.classify();
        self.pass(period * 2.0);
    }

    fn classify(&mut self) {
        if !self.has_radio() {
            return;
        }
        let (live, config) = (self.live(), &self.scenario.config);
        let joint = Graph::unit_disk(&self.places(&live), config.range).joint_vertices(config.k);
        for (vertex, robot) in live.into_iter().enumerate() {
            let status =
                if joint.binary_search(&vertex).is_ok() { Status::Joint } else { Status::Trusted };
            if std::mem::replace(&mut self.robots[robot].status, status) != status {
                self.record(self.seconds, robot, Change::Status(status));
            }
        }
    }

    /// The sink's statuses are exact, unless it has heard nothing.
    fn wrong_statuses(&self) -> usize {
        if self.has_radio() {
            return 0;
        }
        let (live, config) = (self.live(), &self.scenario.config);
        let statuses: Vec<_> = live.iter().map(|&robot| self.robots[robot].status).collect();
        checker::wrong_statuses(&self.places(&live), &statuses, config.range, config.k)
    }

    fn answer(&mut self, baseline: Baseline, failed: &[usize]) -> Incident {
        let Config { k, range, speed, beacon_period, failure_timeout, .. } = self.scenario.config;
        let members = self.live();
        let holes: Vec<_> =
            failed.iter().copied().filter(|&robot| self.robots[robot].is_alive).collect();
        for &robot in &holes {
            self.robots[robot].is_alive = false;
            self.record(self.seconds, robot, Change::Failed);
        }
        let after_failure = self.places(&self.live());
        // On average the last beacon came half a period before the failure.
        let mut noticed = (failure_timeout - beacon_period / 2).as_secs_f64();
        let mut moves = Vec::new();
        if let Some(tree) = self.routes(&members) {
            moves = plan::repair(baseline, &self.robots, &holes, self.depot, &self.scenario.config);
            self.transmit(tree.alarm_len(&holes) + tree.orders_len(&moves));
            noticed += tree.round_trip_seconds(&holes, &moves);
        }
        let set_off = self.seconds + noticed;
        let mut seconds = noticed;
        moves.sort_by(|a, b| distance(a.from, a.to).total_cmp(&distance(b.from, b.to)));
        for &Drive { robot, from, to } in &moves {
            while self.robots.len() <= robot {
                self.record(0.0, self.robots.len(), Change::Status(Status::Trusted));
                self.robots.push(Robot {
                    place: from,
                    is_alive: true,
                    is_mobile: true,
                    status: Status::Trusted,
                });
            }
            self.robots[robot].place = to;
            let driving = distance(from, to) / speed;
            seconds = noticed + driving;
            self.record(set_off, robot, Change::Departed);
            self.record(set_off + driving, robot, Change::Stopped(to));
        }
        self.pass(seconds);
        self.classify();
        self.pass(beacon_period.as_secs_f64() * 2.0);
        Incident {
            failed: failed.to_vec(),
            outcome: checker::outcome(&after_failure, &self.places(&self.live()), range, k),
            moves,
            seconds,
            wrong_statuses: self.wrong_statuses(),
            health: None,
        }
    }
}

fn nearest(places: &[Point], among: impl Iterator<Item = usize>, to: Point) -> Option<usize> {
    among.min_by(|&a, &b| distance(places[a], to).total_cmp(&distance(places[b], to)))
}
