//! The robots, and all that happens to them. A robot gets only what its radio and its own
//! pose sensor would give it.

mod base;
mod hearsay;

use std::rc::Rc;
use std::time::Duration;

use linar_core::message::{Beacon, Packet};
use linar_core::wire::encoded_len;
use linar_core::{Config, Event, Input, Output, Point, Report, Robot, RobotId, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::base::Motion;
pub(crate) use self::base::Wheels;
use self::hearsay::Hearsay;
use super::queue::Queue;
use super::radio::{DELAY, Radio};
use crate::run::{Change, Moment, Trip};

#[derive(Debug)]
enum Broadcast {
    Beacon(Beacon),
    Packet(Packet),
}

#[derive(Debug)]
enum Happening {
    Boot,
    Wake,
    /// The base reports its pose, having driven on if it has a goal.
    Sense,
    /// The robot's broadcast reaches everyone in range.
    Air(Rc<Broadcast>),
    /// A delayed copy reaches the robot.
    Echo(Rc<Broadcast>),
    /// Concerns no robot in particular.
    Hearsay,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub id: RobotId,
    pub config: Config,
    pub wheels: Wheels,
    /// The greatest error of a pose along each axis, in metres.
    pub noise: f64,
    /// Whether it is switched on. A robot that is off keeps its memory until it boots again.
    pub is_on: bool,
    /// Whether anyone has ever heard it.
    pub was_heard: bool,
    robot: Option<Robot>,
    motion: Option<Motion>,
    wake_at: Option<Duration>,
    sense_at: Option<Duration>,
}

#[derive(Debug)]
pub(crate) struct Swarm {
    pub now: Duration,
    pub radio: Radio,
    pub nodes: Vec<Node>,
    pub drives: Vec<Trip>,
    pub bytes: u64,
    pub beacon_bytes: u64,
    /// When a failure was last noticed, or a drive last ended.
    pub last_response: Duration,
    pub trace: Option<Vec<Moment>>,
    /// A line for everything that happens, if wanted.
    pub log: Option<Vec<String>>,
    hearsay: Hearsay,
    config: Config,
    rng: ChaCha8Rng,
    queue: Queue<(usize, Happening)>,
    /// Kept between broadcasts only for its capacity.
    audience: Vec<usize>,
}

/// A large swarm boots tile by tile, and so beacons tile by tile. Events that are close in time
/// then concern robots that are close on the floor, and find them in the processor's cache.
const TILE: usize = 256;

fn tile_of_each(places: &[Point]) -> Vec<usize> {
    let mut order: Vec<_> = (0..places.len()).collect();
    order.sort_by(|&a, &b| places[a].x.total_cmp(&places[b].x));
    for column in order.chunks_mut(TILE * (places.len() / TILE).isqrt().max(1)) {
        column.sort_by(|&a, &b| places[a].y.total_cmp(&places[b].y));
    }
    let mut tiles = vec![0; places.len()];
    order.into_iter().enumerate().for_each(|(rank, robot)| tiles[robot] = rank / TILE);
    tiles
}

impl Swarm {
    /// Robots that boot at random within the first beacon period. `config` sets the pace.
    pub(crate) fn new(config: &Config, places: &[Point], configs: Vec<Config>, seed: u64) -> Self {
        let mut swarm = Self {
            now: Duration::ZERO,
            radio: Radio::new(places, config.link_model()),
            nodes: Vec::new(),
            drives: Vec::new(),
            bytes: 0,
            beacon_bytes: 0,
            last_response: Duration::ZERO,
            trace: None,
            log: None,
            hearsay: Hearsay::default(),
            config: config.clone(),
            rng: ChaCha8Rng::seed_from_u64(seed),
            queue: Queue::default(),
            audience: Vec::new(),
        };
        let tiles = places.len().div_ceil(TILE);
        for (config, tile) in configs.into_iter().zip(tile_of_each(places)) {
            let phase = (tile as f64 + swarm.rng.random::<f64>()) / tiles as f64;
            swarm.add_node(config, phase);
        }
        swarm
    }

    /// Adds a robot that boots after `phase` beacon periods.
    fn add_node(&mut self, config: Config, phase: f64) {
        let index = self.nodes.len();
        self.nodes.push(Node {
            id: index as RobotId + 1,
            config,
            wheels: Wheels::Sound,
            noise: 0.0,
            is_on: true,
            was_heard: false,
            robot: None,
            motion: None,
            wake_at: None,
            sense_at: None,
        });
        let delay = self.config.beacon_period.mul_f64(phase);
        self.schedule(self.now + delay, index, Happening::Boot);
    }

    /// Puts a further robot on the floor, and returns its index.
    pub(crate) fn add(&mut self, place: Point, config: Config) -> usize {
        self.radio.relocate(self.nodes.len(), place);
        let phase = self.rng.random();
        self.add_node(config, phase);
        self.nodes.len() - 1
    }

    pub(crate) fn kill(&mut self, index: usize) {
        self.halt(index);
        if std::mem::take(&mut self.nodes[index].is_on) {
            self.record(index, Change::Failed);
        }
    }

    /// Switches a robot on again, with its memory or without.
    pub(crate) fn revive(&mut self, index: usize, remembers: bool) {
        let node = &mut self.nodes[index];
        node.is_on = true;
        if remembers && node.robot.is_some() {
            self.give(index, Input::Pose(self.radio.place(index)));
            self.give(index, Input::MoveFailed);
            self.sense_soon(index);
        } else {
            self.boot(index);
        }
    }

    pub(crate) fn carry(&mut self, index: usize, place: Point) {
        self.halt(index);
        self.radio.relocate(index, place);
        self.hearsay.write_off(index);
        self.give(index, Input::MoveFailed);
        self.give(index, Input::Pose(place));
        self.sense_soon(index);
    }

    /// The robots that are on and have not left.
    pub(crate) fn live(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.nodes.len()).filter(|&index| self.nodes[index].is_on)
    }

    pub(crate) fn places(&self) -> Vec<Point> {
        self.live().map(|index| self.radio.place(index)).collect()
    }

    pub(crate) fn reports(&self) -> impl Iterator<Item = Report> + '_ {
        self.live()
            .map(|index| self.nodes[index].robot.as_ref().map(Robot::report).unwrap_or_default())
    }

    pub(crate) fn statuses(&self) -> Vec<Status> {
        self.reports().map(|report| report.status).collect()
    }

    /// Runs for `at_least`, then until nobody has anything left to do. False if that never comes.
    pub(crate) fn settle(&mut self, at_least: Duration) -> bool {
        let Config { beacon_period, failure_timeout, range, speed, .. } = self.config;
        let limit =
            self.now + failure_timeout * 200 + Duration::from_secs_f64(100.0 * range / speed);
        self.run_for(at_least);
        // A lost packet shows only at its sender's next beacon that gets through.
        let needed = if self.radio.loss > 0.0 { 6 } else { 2 };
        let mut quiet_periods = 0;
        while quiet_periods < needed && self.now < limit && !self.is_jammed() {
            self.run_for(beacon_period);
            let is_quiet = self
                .live()
                .all(|index| self.nodes[index].robot.as_ref().is_some_and(Robot::is_settled));
            quiet_periods = if is_quiet { quiet_periods + 1 } else { 0 };
        }
        quiet_periods == needed
    }

    /// A broadcast storm ends the run, before it fills the memory.
    fn is_jammed(&self) -> bool {
        self.queue.len() > 50_000 + 1000 * self.nodes.len()
    }

    pub(crate) fn run_for(&mut self, span: Duration) {
        let end = self.now + span;
        while !self.is_jammed()
            && let Some((time, (index, happening))) = self.queue.pop_until(end)
        {
            self.now = time;
            self.happen(index, happening);
        }
        self.now = end;
    }

    fn schedule(&mut self, time: Duration, index: usize, happening: Happening) {
        self.queue.push(time, (index, happening));
    }

    fn happen(&mut self, index: usize, happening: Happening) {
        let (now, node) = (self.now, &mut self.nodes[index]);
        match happening {
            Happening::Boot if node.is_on && node.robot.is_none() => self.boot(index),
            Happening::Wake if node.wake_at.take_if(|due| *due == now).is_some() => {
                self.give(index, Input::Timeout)
            }
            Happening::Sense if node.sense_at.take_if(|due| *due == now).is_some() => {
                self.sense(index)
            }
            Happening::Air(broadcast) => self.spread(index, &broadcast),
            Happening::Echo(broadcast) => self.deliver(index, &broadcast),
            Happening::Hearsay => self.spread_hearsay(),
            _ => {}
        }
    }

    fn boot(&mut self, index: usize) {
        self.halt(index);
        self.hearsay.note_boot(index);
        let node = &mut self.nodes[index];
        let robot = Robot::new(
            node.id,
            self.rng.random(),
            node.config.clone(),
            self.now,
            self.radio.place(index),
        );
        node.robot = Some(robot.expect("the scenario's settings and places are valid"));
        self.give(index, Input::Timeout);
        self.sense_soon(index);
    }

    fn spread(&mut self, sender: usize, broadcast: &Rc<Broadcast>) {
        // A listener may stop, which reorders the list, so it is copied.
        let mut audience = std::mem::take(&mut self.audience);
        audience.extend(self.radio.in_reach(sender));
        for listener in audience.drain(..) {
            for _ in 0..self.radio.copies(sender, listener, &mut self.rng) {
                self.nodes[sender].was_heard |=
                    self.nodes[listener].is_on && self.nodes[listener].robot.is_some();
                if self.radio.jitter.is_zero() {
                    self.deliver(listener, broadcast);
                } else {
                    let delay = self.radio.jitter.mul_f64(self.rng.random());
                    self.schedule(self.now + delay, listener, Happening::Echo(broadcast.clone()));
                }
            }
        }
        self.audience = audience;
    }

    fn deliver(&mut self, index: usize, broadcast: &Broadcast) {
        match broadcast {
            Broadcast::Beacon(beacon) => self.give(index, Input::Beacon(beacon)),
            Broadcast::Packet(packet) => self.give(index, Input::Packet(packet)),
        }
    }

    /// Gives a robot one input, and carries out all that it asks for.
    pub(crate) fn give(&mut self, index: usize, input: Input<'_>) {
        let node = &mut self.nodes[index];
        let Some(robot) = node.robot.as_mut().filter(|_| node.is_on) else { return };
        robot.handle(self.now, input);
        while let Some(output) = self.nodes[index].robot.as_mut().and_then(Robot::poll_output) {
            self.carry_out(index, output);
        }
        let node = &mut self.nodes[index];
        let due = node.robot.as_ref().map(|robot| robot.next_deadline().max(self.now));
        if let Some(due) = due.filter(|&due| node.wake_at.is_none_or(|held| due < held)) {
            node.wake_at = Some(due);
            self.schedule(due, index, Happening::Wake);
        }
    }

    fn carry_out(&mut self, index: usize, output: Output) {
        match output {
            Output::Beacon(beacon) => {
                self.beacon_bytes += encoded_len(&beacon) as u64;
                if beacon.farewell {
                    self.kill(index);
                }
                self.schedule(
                    self.now + DELAY,
                    index,
                    Happening::Air(Rc::new(Broadcast::Beacon(beacon))),
                );
            }
            Output::Packet(packet) => {
                self.bytes += encoded_len(&packet) as u64;
                self.schedule(
                    self.now + DELAY,
                    index,
                    Happening::Air(Rc::new(Broadcast::Packet(packet))),
                );
            }
            Output::Drive(goal) => self.set_off(index, goal),
            Output::Stop => self.halt(index),
            Output::Plan(job) => self.give(index, Input::Planned(job.run())),
            Output::Event(Event::Status(status)) => self.record(index, Change::Status(status)),
            Output::Event(event) => {
                if matches!(event, Event::Failed(_)) {
                    self.last_response = self.now;
                }
                self.note(format_args!("robot {}: {event}", index + 1));
            }
        }
    }

    pub(crate) fn note(&mut self, line: std::fmt::Arguments<'_>) {
        if let Some(log) = &mut self.log {
            log.push(format!("{:8.2} s  {line}", self.now.as_secs_f64()));
        }
    }

    fn record(&mut self, robot: usize, change: Change) {
        let (id, place) = (robot + 1, self.radio.place(robot));
        match change {
            Change::Status(_) => {}
            Change::Failed => self.note(format_args!("robot {id} goes dead at {place:.3}")),
            Change::Departed => self.note(format_args!("robot {id} sets off from {place:.3}")),
            Change::Stopped(_) => self.note(format_args!("robot {id} stops at {place:.3}")),
        }
        if let Some(trace) = &mut self.trace {
            trace.push(Moment { seconds: self.now.as_secs_f64(), robot, change });
        }
    }
}
