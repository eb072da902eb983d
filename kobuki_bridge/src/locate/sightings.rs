//! Poses from outside, held against what they say of themselves and against the wheels.

use super::reckoning::is_within;
use super::trust::{Doubt, Trust};
use crate::kobuki::{Point, Pose, position};
use linar_core::geometry::{closest_approach, distance};
use std::time::Duration;

/// The body is held if the wheels count the first of these, in metres, and the fixes show no more
/// than the second.
const HELD: (f64, f64) = (0.25, 0.06);
/// A held body comes free within this time, as the robot backs off. A frozen source does not.
const TIME_TO_COME_FREE: Duration = Duration::from_secs(4);
/// A fix leaps if it is so many metres or radians further off than the wheels can explain.
const LEAP: (f64, f64) = (0.5, 1.0);
/// A leap is believed once it has stood for this long.
const SETTLING: Duration = Duration::from_secs(1);
/// Fixes and wheels are compared over stretches of so many metres, and of so many radians.
const STRETCH: (f64, f64) = (0.3, 1.0);
/// One bad stretch may be a localiser's correction.
const BAD_STRETCHES: u8 = 2;
/// No marker on a robot is more metres above or below the floor than this.
const MOST_HEIGHT: f64 = 1.0;
/// Radians by which the robot's nose may point off the floor.
const MOST_PITCH: f64 = 0.6;

/// What an outside source says of the robot.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Fix {
    /// In seconds, by the source's clock.
    pub(crate) stamp: f64,
    pub(crate) pose: Pose,
    /// Metres above the floor.
    pub(crate) height: f64,
    pub(crate) pitch: f64,
    /// The standard deviation that it owns to, in metres.
    pub(crate) spread: f64,
    /// Its frame, if that cannot be the shared one.
    pub(crate) wrong_frame: Option<String>,
}

impl Fix {
    pub(crate) fn is_off_the_floor(&self) -> bool {
        self.height.abs() > MOST_HEIGHT
    }

    pub(super) fn testify(&self, trust: &mut Trust, max_error: f64) {
        // A tracker whose up axis is y gives the marker's height for y, and the floor's y for z.
        let has_height_for_y = (-0.1..MOST_HEIGHT).contains(&self.pose.translation.y);
        trust.set(Doubt::YUp(self.height), self.is_off_the_floor() && has_height_for_y);
        trust.set(Doubt::Tilted, self.pitch.abs() > MOST_PITCH);
        trust.set(Doubt::Vague(self.spread), self.spread.is_nan() || self.spread > max_error);
        let frame = self.wrong_frame.clone();
        trust.set(Doubt::Frame(frame.unwrap_or_default()), self.wrong_frame.is_some());
    }
}

/// A pose as seen from outside, and the odometry of its time.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) seen: Pose,
    pub(super) counted: Pose,
}

impl Sighting {
    /// Where it puts the origin of the odometry.
    fn origin(&self) -> Pose {
        self.seen * self.counted.inverse()
    }
}

#[derive(Default)]
struct Stretches {
    start: Option<Sighting>,
    bad_in_a_row: u8,
}

impl Stretches {
    /// `judge` gets the motion as seen and as counted. It gives whether they agree, once it can tell.
    fn note(&mut self, now: Sighting, judge: impl Fn(Pose, Pose) -> Option<bool>) {
        let start = *self.start.get_or_insert(now);
        let motion = (start.seen.inv_mul(&now.seen), start.counted.inv_mul(&now.counted));
        if let Some(agree) = judge(motion.0, motion.1) {
            self.bad_in_a_row = if agree { 0 } else { self.bad_in_a_row.saturating_add(1) };
            self.start = Some(now);
        }
    }
}

#[derive(Default)]
pub(super) struct Sightings {
    /// The metres and radians that the wheels have counted since the last fix.
    blind: (f64, f64),
    /// The origin that the fixes have leapt to, while it is not yet believed.
    rival: Option<Pose>,
    leapt: Option<(Duration, f64)>,
    travel: Stretches,
    turns: Stretches,
    /// The last fix that showed the body to have moved, and the odometry at the last verdict.
    last_moved: Option<(Point, Point)>,
    /// Since when the body seems held, and whether it has been found so again.
    held: Option<(Duration, bool)>,
    is_newly_held: bool,
}

impl Sightings {
    pub(super) fn note_step(&mut self, step: &Pose) {
        self.blind.0 += step.translation.vector.norm();
        self.blind.1 += step.rotation.angle().abs();
    }

    pub(super) fn blind_distance(&self) -> f64 {
        self.blind.0
    }

    pub(super) fn take_held(&mut self) -> bool {
        std::mem::take(&mut self.is_newly_held)
    }

    /// Gives the new origin of the odometry, unless the sighting leaps from the present `origin`.
    pub(super) fn take(
        &mut self,
        now: Duration,
        sighting: Sighting,
        origin: Option<Pose>,
    ) -> Option<Pose> {
        let (metres, radians) = std::mem::take(&mut self.blind);
        let error = |origin: Pose| (origin * sighting.counted).inv_mul(&sighting.seen);
        let fits = |origin| is_within(&error(origin), (LEAP.0 + metres, LEAP.1 + radians / 2.0));
        if let Some(origin) = origin.filter(|&origin| !fits(origin)) {
            if !self.rival.replace(sighting.origin()).is_some_and(fits) {
                self.leapt = Some((now, error(origin).translation.vector.norm()));
            }
            return None;
        }
        self.rival = None;
        self.watch_for_standstill(now, position(&sighting.seen), position(&sighting.counted));
        self.travel.note(sighting, travel_agrees);
        self.turns.note(sighting, turn_agrees);
        Some(sighting.origin())
    }

    /// Gives the origin that the fixes leapt to, once they have kept to it.
    pub(super) fn settle(&mut self, now: Duration) -> Option<Pose> {
        self.leapt.take_if(|(at, _)| now > *at + SETTLING)?;
        let origin = self.rival.take()?;
        (self.travel.start, self.turns.start, self.last_moved, self.held) = Default::default();
        Some(origin)
    }

    pub(super) fn testify(&self, now: Duration, trust: &mut Trust) {
        let is_frozen =
            self.held.is_some_and(|(since, again)| again || now > since + TIME_TO_COME_FREE);
        let bad_stretches = self.travel.bad_in_a_row.max(self.turns.bad_in_a_row);
        trust.set(Doubt::Frozen, is_frozen);
        trust.set(Doubt::Disagrees, bad_stretches >= BAD_STRETCHES);
        trust.set(Doubt::Leapt(self.leapt.map_or(0.0, |leap| leap.1)), self.leapt.is_some());
    }

    fn watch_for_standstill(&mut self, now: Duration, seen: Point, counted: Point) {
        let (last_seen, last_counted) = *self.last_moved.get_or_insert((seen, counted));
        if distance(seen, last_seen) > HELD.1 {
            (self.last_moved, self.held) = (Some((seen, counted)), None);
        } else if distance(counted, last_counted) > HELD.0 {
            self.held = Some((now, self.held.is_some()));
            (self.last_moved, self.is_newly_held) = (Some((seen, counted)), true);
        }
    }
}

/// Wheels slip, so the body may fall short of their count by any amount.
fn travel_agrees(seen: Pose, counted: Pose) -> Option<bool> {
    let metres = counted.translation.vector.norm();
    let error = closest_approach(Point::origin(), position(&counted), position(&seen));
    (metres >= STRETCH.0).then_some(error < 0.05 + metres / 2.0)
}

fn turn_agrees(seen: Pose, counted: Pose) -> Option<bool> {
    let (metres, radians) = (counted.translation.vector.norm(), counted.rotation.angle().abs());
    let error = seen.rotation.angle_to(&counted.rotation).abs();
    (radians >= STRETCH.1).then_some(error < 0.35 + (radians + metres) / 2.0)
}
