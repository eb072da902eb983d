//! One move: following a route, backing off after a bump, and knowing when to give up.

use super::control::{Limits, steer};
use super::route::{NoRoute, Route, closest_approach};
use super::{Ending, Outcome};
use crate::kobuki::{DIAMETER, Hazards, Point, Pose, Velocity, position, side};
use linar_core::geometry::distance;
use std::time::Duration;

const BACK_OFF_DISTANCE: f64 = 0.12;
const BACK_OFF_SPEED: f64 = 0.1;
const LONGEST_BACK_OFF: Duration = Duration::from_secs(3);
/// The route must get this much shorter, in metres, to count as progress.
const PROGRESS: f64 = 0.05;
/// Slow enough, in metres a second, to stop without a jolt.
const STOPPING_SPEED: f64 = 0.05;
/// Seconds from a measurement to the wheels' answer.
const REACTION_TIME: f64 = 0.15;
/// The robot stops dead rather than come nearer than this to another's centre.
const LEAST_GAP: f64 = DIAMETER + 0.01;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PilotSettings {
    pub(crate) limits: Limits,
    pub(crate) goal_tolerance: f64,
    pub(crate) progress_timeout: Duration,
    pub(crate) max_bumps: usize,
}

/// What the robot knows at one moment.
pub(crate) struct Surroundings<'a> {
    pub(crate) now: Duration,
    pub(crate) pose: Pose,
    pub(crate) velocity: Velocity,
    pub(crate) hazards: Hazards,
    pub(crate) robots: &'a [Point],
}

#[derive(Debug, PartialEq)]
pub(crate) enum Step {
    /// Go for this velocity, within the limits.
    Drive(Velocity),
    /// Stop at once. The move goes on.
    Halt,
    /// Stop at once. The move is over.
    End(Ending),
}

#[derive(Clone, Copy)]
enum Phase {
    Starting,
    Following,
    BackingOff { from: Point, since: Duration },
}

pub(crate) struct Pilot {
    settings: PilotSettings,
    target: Point,
    phase: Phase,
    route: Option<Route>,
    /// Whatever was bumped is taken for a robot, standing where the bumper says.
    bumped: Vec<Point>,
    progress: Option<Progress>,
}

struct Progress {
    /// The route's length when progress was last made, and when that was.
    length: f64,
    at: Duration,
    /// Moving obstacles could otherwise keep a robot changing routes for ever.
    give_up_at: Duration,
}

impl Pilot {
    pub(crate) fn new(settings: PilotSettings, target: Point) -> Self {
        Self {
            settings,
            target,
            phase: Phase::Starting,
            route: None,
            bumped: Vec::new(),
            progress: None,
        }
    }

    /// Heads for another target, but finishes backing off first.
    pub(crate) fn retarget(&mut self, target: Point) {
        (self.target, self.route, self.progress) = (target, None, None);
    }

    pub(crate) fn step(&mut self, world: &Surroundings) -> Step {
        let Hazards { bumper, cliff, wheel_drop } = world.hazards;
        // What presses the bumper of a standing robot is unknown, and so is what lies behind it.
        let pressed_at_start = bumper != 0 && matches!(self.phase, Phase::Starting);
        if let Some(hazard) = world.hazards.describe()
            && (cliff != 0 || wheel_drop != 0 || pressed_at_start)
        {
            return Step::End(Outcome::Hazard.because(hazard));
        }
        match self.phase {
            Phase::BackingOff { from, since } => self.back_off(world, from, since),
            _ if bumper != 0 => self.note_bump(world),
            _ => {
                self.phase = Phase::Following;
                self.follow(world)
            }
        }
    }

    fn note_bump(&mut self, world: &Surroundings) -> Step {
        let bearings = [(side::LEFT, 0.9), (side::CENTRE, 0.0), (side::RIGHT, -0.9)];
        let pressed = bearings.iter().filter(|(bit, _)| world.hazards.bumper & bit != 0);
        let bearing =
            pressed.clone().map(|(_, angle)| angle).sum::<f64>() / pressed.count().max(1) as f64;
        self.bumped.push(world.pose * (Point::new(bearing.cos(), bearing.sin()) * DIAMETER));
        self.phase = Phase::BackingOff { from: position(&world.pose), since: world.now };
        Step::Halt
    }

    fn back_off(&mut self, world: &Surroundings, from: Point, since: Duration) -> Step {
        let reverse = Velocity { linear: -BACK_OFF_SPEED, angular: 0.0 };
        if distance(from, position(&world.pose)) < BACK_OFF_DISTANCE
            && world.now < since + LONGEST_BACK_OFF
            && !self.would_hit(world, reverse.linear)
        {
            return Step::Drive(reverse);
        }
        if world.hazards.bumper != 0 {
            return Step::End(
                Outcome::Hazard.because("the bumper stays pressed after backing off"),
            );
        }
        let bumps = self.bumped.len();
        if bumps > self.settings.max_bumps {
            return Step::End(
                Outcome::Blocked.because(format!("gave up after bump number {bumps}")),
            );
        }
        (self.phase, self.route, self.progress) = (Phase::Following, None, None);
        Step::Halt
    }

    fn follow(&mut self, world: &Surroundings) -> Step {
        let here = position(&world.pose);
        if distance(here, self.target) <= self.settings.goal_tolerance {
            return if world.velocity.linear.abs() <= STOPPING_SPEED {
                Step::End(Outcome::Arrived.because("arrived"))
            } else {
                Step::Drive(Velocity::ZERO)
            };
        }
        let no_route = self.update_route(world).err();
        if self.is_stuck(world) {
            return Step::End(Outcome::Blocked.because(match no_route {
                Some(NoRoute::TargetOccupied) => "something stands on the target",
                Some(NoRoute::Enclosed) => "there is no way round the obstacles",
                None => "the robot makes no progress: are its motors on and its wheels free?",
            }));
        }
        // With no route the robot waits, since what blocks it may move on.
        let mut wanted = self.route.as_ref().map_or(Velocity::ZERO, |route| {
            steer(&world.pose, &route.waypoints, &self.settings.limits)
        });
        if self.would_hit(world, world.velocity.linear) {
            return Step::Halt;
        }
        if self.would_hit(world, wanted.linear.min(world.velocity.linear + STOPPING_SPEED)) {
            wanted.linear = 0.0;
        }
        Step::Drive(wanted)
    }

    fn update_route(&mut self, world: &Surroundings) -> Result<(), NoRoute> {
        let here = position(&world.pose);
        let obstacles = [world.robots, &self.bumped].concat();
        let mut route = match self.route.take() {
            Some(route) if route.is_open(here, &obstacles) => route,
            old => {
                let new = Route::plan(here, self.target, &obstacles)?;
                // A change of route is neither progress nor the loss of it.
                if let Some(progress) = &mut self.progress {
                    let old_length = old.map_or(progress.length, |old| old.length(here));
                    progress.length += new.length(here) - old_length;
                }
                new
            }
        };
        route.advance(here, &obstacles);
        self.route = Some(route);
        Ok(())
    }

    fn is_stuck(&mut self, world: &Surroundings) -> bool {
        let (here, limits) = (position(&world.pose), self.settings.limits);
        let half_turn = Duration::from_secs_f64(std::f64::consts::PI / limits.turn_rate);
        let patience = self.settings.progress_timeout + half_turn;
        let length = self.route.as_ref().map(|route| route.length(here));
        let progress = self.progress.get_or_insert_with(|| {
            let length = length.unwrap_or(distance(here, self.target));
            let generous = Duration::from_secs_f64(5.0 * (length + 3.0) / limits.speed);
            Progress { length, at: world.now, give_up_at: world.now + generous + 3 * patience }
        });
        if let Some(length) = length.filter(|length| *length < progress.length - PROGRESS) {
            (progress.length, progress.at) = (length, world.now);
        }
        world.now > progress.give_up_at.min(progress.at + patience)
    }

    /// Whether, at `speed`, braking within the limits would end too near a known robot.
    fn would_hit(&self, world: &Surroundings, speed: f64) -> bool {
        let braking =
            speed * (REACTION_TIME + speed.abs() / (2.0 * self.settings.limits.acceleration));
        let (here, stop) = (position(&world.pose), world.pose * Point::new(braking, 0.0));
        let too_near = |&at: &Point| {
            closest_approach(here, stop, at) < LEAST_GAP.min(distance(here, at) - 1e-4)
        };
        world.robots.iter().any(too_near)
    }
}
