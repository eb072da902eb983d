//! Follows a swarm as things happen to it, and notes the harm that its robots do.

use std::rc::Rc;
use std::time::Duration;

use linar_core::geometry::distance;
use linar_core::{Config, Graph, Health, Point};

use super::drives::{self, Travels};
use super::health::{self, Claims};
use super::news::News;
use super::scene::{Body, Interference, Life, Scene, parts};
use crate::run::{Harm, HarmKind};

/// For how many failure timeouts after a fault nobody need know of it.
const TIMEOUTS_TO_LEARN: u32 = 2;
/// A robot's place is known once it has stood there for this many beacon periods.
const PERIODS_TO_TELL: u32 = 2;

#[derive(Debug)]
struct Underway {
    robot: usize,
    from: Point,
    /// The robots that stood still and in touch with it when it set off.
    company: Vec<usize>,
    /// The noise in the poses that the drive was planned on.
    noise: f64,
    /// It was out of touch while news of a fault went round, or may count on a twin.
    is_excused: bool,
    /// Whether it has touched anything yet.
    has_touched: bool,
}

/// The simulator sets [`now`](Self::now), and calls a method for each thing that happens.
#[derive(Debug)]
pub(crate) struct Watch {
    pub now: Duration,
    /// In the order of time.
    pub harm: Vec<Harm>,
    /// Whether robots take up room. They are points if goals may lie closer than two radii to
    /// another robot, or if more than a tenth of them start with their bodies overlapping.
    pub has_bodies: bool,
    pub(super) config: Config,
    pub(super) bodies: Vec<Body>,
    pub(super) news: News,
    /// Whether it has a fleet, or has been whole for long enough to know that it is meant to be.
    has_started: bool,
    /// The robots that others were in touch with when they went off.
    seen_lost: Vec<usize>,
    scene: Option<Rc<Scene>>,
    interference: Interference,
    worst_noise: f64,
    underway: Vec<Underway>,
    travels: Travels,
    claims: Claims,
    /// When each robot was first switched on.
    arrivals: Vec<Duration>,
    whole_since: Option<Duration>,
    last_surprise: Option<Duration>,
    pub(super) has_had_fault: bool,
    /// Whether all members have been on and in touch at once.
    has_gathered: bool,
    may_go_on: bool,
}

impl Watch {
    /// Robots that are all still off, and have no fleet.
    pub(crate) fn new(config: &Config, places: &[Point]) -> Self {
        let width = 2.0 * config.radius;
        let is_crowded = || {
            let overlaps = Graph::unit_disk(places, width);
            let overlapping = (0..places.len()).filter(|&at| !overlaps.neighbours(at).is_empty());
            overlapping.count() * 10 > places.len()
        };
        let mut watch = Self {
            now: Duration::ZERO,
            harm: Vec::new(),
            has_bodies: width > 0.0 && config.clearance >= width && !is_crowded(),
            config: config.clone(),
            bodies: Vec::new(),
            news: News::default(),
            has_started: false,
            seen_lost: Vec::new(),
            scene: None,
            interference: Interference::default(),
            worst_noise: 0.0,
            underway: Vec::new(),
            travels: Travels::default(),
            claims: Claims::default(),
            arrivals: Vec::new(),
            whole_since: None,
            last_surprise: None,
            has_had_fault: false,
            has_gathered: false,
            may_go_on: false,
        };
        places.iter().for_each(|&place| watch.set_down(place));
        watch
    }

    /// Puts a robot on the floor, switched off.
    pub(crate) fn set_down(&mut self, place: Point) {
        self.bodies.push(Body { place, life: Life::NotYetOn, is_leaving: false });
        self.arrivals.push(Duration::ZERO);
        self.news.add_robot();
    }

    /// The robots so far are a fleet, and their places its marks.
    pub(crate) fn issue_fleet(&mut self) {
        self.news.issue_fleet();
        self.has_started = true;
    }

    pub(crate) fn has_fleet(&self) -> bool {
        self.news.has_fleet
    }

    pub(crate) fn switch_on(&mut self, robot: usize, fits: bool, remembers: bool) {
        let is_expected = self.is_awaited(robot);
        if self.bodies[robot].life == Life::NotYetOn {
            (self.arrivals[robot], self.whole_since) = (self.now, None);
        } else if !remembers {
            self.news.wipe_memory(robot);
        }
        let body = &mut self.bodies[robot];
        body.life = if fits { Life::On } else { Life::Misfit };
        body.is_leaving &= remembers;
        self.news.switched_on(robot, self.now);
        self.has_had_fault |= !is_expected;
        self.surprise();
    }

    pub(crate) fn switch_off(&mut self, robot: usize) {
        if !self.has_started
            && self.news.knows_place(robot, robot)
            && self.scene().in_touch_with(robot).len() > 1
        {
            self.seen_lost.push(robot);
        }
        self.bodies[robot].life = Life::Off;
        self.fault();
    }

    /// Another robot speaks under this one's id, so that nobody can know which place is whose.
    /// Once this one is dead, a mover rightly counts on the other, which the scene leaves out.
    pub(crate) fn impersonate(&mut self, robot: usize) {
        self.news.moved(robot, self.now);
        if self.bodies[robot].life == Life::Off {
            self.underway.iter_mut().for_each(|drive| drive.is_excused = true);
        }
    }

    /// A robot that was off wakes up with others having taken it for dead.
    pub(crate) fn write_off(&mut self, robot: usize) {
        self.news.write_off(robot, self.now);
    }

    pub(crate) fn carry(&mut self, robot: usize, place: Point) {
        self.bodies[robot].place = place;
        self.news.moved(robot, self.now);
        self.fault();
    }

    pub(crate) fn ask_to_leave(&mut self, robot: usize) {
        self.bodies[robot].is_leaving = true;
        self.fault();
    }

    /// The swarm need no longer wait for members that it has not heard, and may forget them.
    pub(crate) fn go_on(&mut self) {
        self.may_go_on = true;
        if !self.has_gathered {
            (0..self.bodies.len()).for_each(|robot| self.write_off(robot));
        }
    }

    pub(crate) fn says(&mut self, robot: usize, health: Health) {
        self.claims.set(robot, health == Health::Healthy);
    }

    pub(crate) fn set_off(&mut self, robot: usize) {
        if self.has_fleet() && !self.has_had_fault && !self.may_go_on {
            let what = "set off while the fleet was only being switched on";
            self.note(HarmKind::Needless, robot, what.into());
        }
        let (from, noise) = (self.bodies[robot].place, self.interference.noise);
        let mut company = self.scene().in_touch_with(robot);
        company.retain(|&other| !self.is_driving(other));
        self.underway.push(Underway {
            robot,
            from,
            company,
            noise,
            is_excused: false,
            has_touched: false,
        });
    }

    /// A driving robot has gone straight on to `to`.
    pub(crate) fn drive_to(&mut self, robot: usize, to: Point) {
        let from = std::mem::replace(&mut self.bodies[robot].place, to);
        if from == to {
            return;
        }
        self.links_changed();
        let is_unscathed = |drive: &Underway| drive.robot == robot && !drive.has_touched;
        let Some(drive) = self.underway.iter().position(is_unscathed) else { return };
        let start = self.underway[drive].from;
        let width = 2.0 * self.config.radius - self.worst_noise;
        let is_hit = |&other: &usize| {
            other != robot
                && drives::touches([from, to], start, self.bodies[other].place, width)
                && self.news.knows_place(robot, other)
                && !self.is_driving(other)
        };
        let what = if drives::scrapes([from, to], &self.config) {
            "a wall"
        } else {
            let hit = (0..self.bodies.len()).filter(|_| self.has_bodies).find(is_hit);
            match hit.map(|other| self.bodies[other].life) {
                None => return,
                Some(Life::NotYetOn) => "a robot that is not yet on",
                Some(Life::Off) => "a dead robot",
                Some(Life::On | Life::Misfit) => "a live robot",
            }
        };
        self.underway[drive].has_touched = true;
        self.note(
            HarmKind::Contact,
            robot,
            format!("touched {what} near ({:.2}, {:.2})", to.x, to.y),
        );
    }

    /// A drive ends, at its goal or short of it.
    pub(crate) fn stop(&mut self, robot: usize, has_arrived: bool) {
        let Some(at) = self.underway.iter().position(|drive| drive.robot == robot) else { return };
        let Underway { from, company, noise, is_excused, .. } = self.underway.swap_remove(at);
        let to = self.bodies[robot].place;
        if distance(from, to) > 0.0 {
            self.news.moved(robot, self.now);
        }
        let lacks = self.bodies.len() - self.scene().in_touch_with(robot).len();
        if let Some(what) = self.travels.add(robot, [from, to], lacks, self.config.range) {
            self.note(HarmKind::Shuttle, robot, what);
        }
        if has_arrived && !is_excused && !self.is_fault_fresh() {
            let noise = noise.max(self.interference.noise);
            let doubts = Interference { noise, ..self.interference.clone() };
            if let Some(what) =
                drives::weakening(&self.bodies, robot, from, &company, &self.config, &doubts)
            {
                self.note(HarmKind::Weakened, robot, what);
            }
        }
    }

    /// Whether some robot has driven more than any series needs, since the last fault.
    pub(crate) fn has_shuttle(&self) -> bool {
        self.travels.has_shuttle
    }

    /// To be called once in each beacon period.
    pub(crate) fn tick(&mut self, interference: Interference) {
        if interference != self.interference {
            self.has_had_fault |= interference.blocked != self.interference.blocked;
            self.worst_noise = self.worst_noise.max(interference.noise);
            self.interference = interference;
            self.surprise();
        }
        for &(sender, _) in &self.interference.blocked {
            self.news.write_off(sender, self.now);
        }
        let told_by = self.now.saturating_sub(self.config.beacon_period * PERIODS_TO_TELL);
        if self.news.is_pending(told_by) {
            let scene = self.scene();
            self.news.spread(&scene, told_by);
        }
        self.follow_start_up();
        if self.is_fault_fresh() {
            self.mark_movers_out_of_touch();
        } else if self.claims.is_due(self.now, self.config.failure_timeout) {
            self.judge_claims(false);
        }
    }

    /// The swarm has nothing more to do, so what its robots say now is their last word.
    pub(crate) fn rest(&mut self) {
        self.judge_claims(true);
    }

    /// Whether a weak swarm can tell that it is not merely being switched on.
    pub(super) fn knows_it_has_started(&self) -> bool {
        self.has_started || self.seen_lost.iter().any(|&at| self.bodies[at].life == Life::Off)
    }

    fn is_driving(&self, robot: usize) -> bool {
        self.underway.iter().any(|drive| drive.robot == robot)
    }

    /// Whether `robot` is a member that the others must still wait for.
    fn is_awaited(&self, robot: usize) -> bool {
        self.bodies[robot].life == Life::NotYetOn
            && self.news.could_find(robot, robot)
            && !self.may_go_on
    }

    pub(super) fn scene(&mut self) -> Rc<Scene> {
        let build = || Rc::new(Scene::new(&self.bodies, &self.config, &self.interference));
        self.scene.get_or_insert_with(build).clone()
    }

    fn links_changed(&mut self) {
        self.scene = None;
        self.news.links_changed();
    }

    /// Something has happened that the robots did not do, and need time to learn of.
    fn surprise(&mut self) {
        self.last_surprise = Some(self.now);
        self.travels = Travels::default();
        self.claims.restart_clocks();
        self.links_changed();
    }

    fn fault(&mut self) {
        self.has_had_fault = true;
        self.surprise();
    }

    fn time_to_learn(&self) -> Duration {
        self.config.failure_timeout * TIMEOUTS_TO_LEARN
    }

    fn is_fault_fresh(&self) -> bool {
        self.last_surprise.is_some_and(|at| self.now < at + self.time_to_learn())
    }

    /// A mover is out of touch if it does not reach all whom it would from its start.
    fn mark_movers_out_of_touch(&mut self) {
        for drive in 0..self.underway.len() {
            let Underway { robot, from, is_excused, .. } = self.underway[drive];
            let scene = self.scene();
            let reached = scene.in_touch_with(robot);
            if !is_excused && reached.len() < scene.robots.len() {
                let mut bodies = self.bodies.clone();
                bodies[robot].place = from;
                let former = Scene::new(&bodies, &self.config, &self.interference);
                self.underway[drive].is_excused =
                    former.in_touch_with(robot).iter().any(|at| reached.binary_search(at).is_err());
            }
        }
    }

    fn follow_start_up(&mut self) {
        if !self.has_started {
            let is_whole = self.scene().sure().is_k_connected(self.config.k);
            self.whole_since = is_whole.then(|| self.whole_since.unwrap_or(self.now));
            let needed = self.config.startup_grace + self.time_to_learn();
            self.has_started = self.whole_since.is_some_and(|since| since + needed <= self.now);
        }
        if !self.has_fleet() || self.has_gathered || self.may_go_on {
            return;
        }
        let scene = self.scene();
        let parts = parts(scene.sure(), &[]);
        let is_absent = |robot| self.is_awaited(robot) || self.bodies[robot].life == Life::Off;
        self.has_gathered = parts.len() == 1 && !(0..self.bodies.len()).any(is_absent);
        // Each part times its wait from the last arrival that it has seen.
        let waits_since = |part: &Vec<usize>| {
            part.iter().map(|&vertex| self.arrivals[scene.robots[vertex]]).max()
        };
        let Config { member_wait, beacon_period, .. } = self.config;
        if parts
            .iter()
            .filter_map(waits_since)
            .any(|at| at + member_wait <= self.now + beacon_period)
        {
            self.go_on();
        }
    }

    fn judge_claims(&mut self, is_final: bool) {
        if !self.claims.any() {
            return;
        }
        let scene = self.scene();
        let driving: Vec<_> = self.underway.iter().map(|drive| drive.robot).collect();
        let is_waiting = (0..self.bodies.len()).any(|robot| self.is_awaited(robot));
        let untruths = health::untruths(&scene, self.config.k, &self.news, &driving, is_waiting);
        let found = self.claims.overdue(&untruths, self.now, &self.config, is_final);
        for (robot, why) in found {
            self.note(HarmKind::FalseHealth, robot, format!("said k-connected while {why}"));
        }
    }

    fn note(&mut self, kind: HarmKind, robot: usize, what: String) {
        self.harm.push(Harm { kind, robot, seconds: self.now.as_secs_f64(), what });
    }
}
