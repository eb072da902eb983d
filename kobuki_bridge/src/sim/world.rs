//! Simulated bases: solid discs that obey velocity commands as the Kobuki driver does.

use crate::kobuki::{
    DIAMETER, Hazards, Point, Pose, TOP_SPEED, TOP_TURN_RATE, Velocity, bearing, pose, position,
    side,
};
use linar_core::geometry::distance;
use rand::{Rng, SeedableRng};
use std::{collections::BTreeSet, f64::consts::FRAC_PI_2, time::Duration};

/// The driver stops the wheels when commands stay away for this long.
const COMMAND_TIMEOUT: Duration = Duration::from_millis(600);
const LONGEST_STEP: Duration = Duration::from_millis(20);
/// Discs nearer than this touch; the millimetre is the bumper's travel.
const TOUCHING: f64 = DIAMETER + 0.001;
/// The centre bumper covers this many radians to each side; the others reach on to the wheels.
const CENTRE_BUMPER: f64 = 0.4;

/// A base's systematic odometry errors.
#[derive(Clone, Copy, Default)]
pub(crate) struct Drift {
    distance_share: f64,
    turn_share: f64,
    radians_per_metre: f64,
}

impl Drift {
    /// Each error is drawn evenly from `-most..=most`, and depends on `seed` and `robot` alone.
    pub(crate) fn random(most: f64, seed: u64, robot: usize) -> Self {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(robot as u64);
        let mut draw = || most * random.random_range(-1.0..=1.0);
        Self { distance_share: draw(), turn_share: draw(), radians_per_metre: draw() }
    }
}

pub(crate) struct Base {
    pub(crate) truth: Pose,
    pub(crate) odometry: Pose,
    pub(crate) velocity: Velocity,
    /// Sensors that are held triggered from outside.
    pub(crate) forced: Hazards,
    bumper: u8,
    drift: Drift,
    command: Velocity,
    command_expires: Duration,
}

impl Base {
    pub(crate) fn new(start: Pose, drift: Drift) -> Self {
        Self {
            truth: start,
            odometry: Pose::identity(),
            velocity: Velocity::ZERO,
            forced: Hazards::default(),
            bumper: 0,
            drift,
            command: Velocity::ZERO,
            command_expires: Duration::ZERO,
        }
    }

    pub(crate) fn hazards(&self) -> Hazards {
        let bumped = Hazards { bumper: self.bumper, ..Hazards::default() };
        self.forced | bumped
    }
}

pub(crate) struct World {
    pub(crate) bases: Vec<Base>,
    /// How many times two discs have come to touch.
    pub(crate) contacts: u32,
    touching: BTreeSet<(usize, usize)>,
    new_contacts: Vec<(usize, usize)>,
    now: Duration,
}

impl World {
    pub(crate) fn new(bases: Vec<Base>) -> Self {
        let mut world = Self {
            bases,
            contacts: 0,
            touching: BTreeSet::new(),
            new_contacts: Vec::new(),
            now: Duration::ZERO,
        };
        (0..world.bases.len()).for_each(|index| world.feel(index));
        world
    }

    pub(crate) fn command(&mut self, index: usize, velocity: Velocity) {
        let base = &mut self.bases[index];
        base.command = velocity.clamped(TOP_SPEED, TOP_TURN_RATE);
        base.command_expires = self.now + COMMAND_TIMEOUT;
    }

    /// Puts a base down elsewhere, which its odometry does not notice.
    pub(crate) fn carry(&mut self, index: usize, to: Point) {
        self.bases[index].truth.translation = to.into();
        self.feel(index);
    }

    /// The pairs that have come to touch since the last call.
    pub(crate) fn take_new_contacts(&mut self) -> Vec<(usize, usize)> {
        std::mem::take(&mut self.new_contacts)
    }

    pub(crate) fn advance_to(&mut self, now: Duration) {
        while self.now < now {
            let step_end = now.min(self.now + LONGEST_STEP);
            let mut any_moving = false;
            for index in 0..self.bases.len() {
                let base = &mut self.bases[index];
                let driven = step_end.min(base.command_expires).saturating_sub(self.now);
                base.velocity = Velocity::ZERO;
                if base.command != Velocity::ZERO && !driven.is_zero() {
                    self.roll(index, driven.as_secs_f64());
                    any_moving = true;
                }
            }
            self.now = if any_moving { step_end } else { now };
        }
    }

    fn roll(&mut self, index: usize, seconds: f64) {
        let Base { truth, command, drift, .. } = self.bases[index];
        let turn = command.angular * seconds;
        let wanted = truth * arc(command.linear * seconds, turn);
        let others = self.bases.iter().enumerate().filter(|&(other, _)| other != index);
        let free_share = others
            .map(|(_, other)| {
                free_share(position(&truth), position(&wanted), position(&other.truth))
            })
            .fold(1.0, f64::min);
        let length = command.linear * seconds * free_share;
        let base = &mut self.bases[index];
        base.truth *= arc(length, turn);
        base.odometry *= arc(
            length * (1.0 + drift.distance_share),
            turn * (1.0 + drift.turn_share) + length * drift.radians_per_metre,
        );
        base.velocity = Velocity { linear: length / seconds, angular: command.angular };
        self.feel(index);
    }

    /// Brings the contacts and the bumpers up to date after one base has moved.
    fn feel(&mut self, moved: usize) {
        let here = position(&self.bases[moved].truth);
        for (other, base) in self.bases.iter().enumerate() {
            let pair = (moved.min(other), moved.max(other));
            if other == moved || distance(here, position(&base.truth)) > TOUCHING {
                self.touching.remove(&pair);
            } else if self.touching.insert(pair) {
                self.contacts += 1;
                self.new_contacts.push(pair);
            }
        }
        self.bases.iter_mut().for_each(|base| base.bumper = 0);
        for (own, other) in self.touching.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            let angle = bearing(&self.bases[own].truth, position(&self.bases[other].truth));
            self.bases[own].bumper |= match angle {
                _ if angle.abs() >= FRAC_PI_2 => 0,
                _ if angle.abs() <= CENTRE_BUMPER => side::CENTRE,
                _ if angle > 0.0 => side::LEFT,
                _ => side::RIGHT,
            };
        }
    }
}

/// A short stretch of a curve, as seen from its start.
fn arc(length: f64, turn: f64) -> Pose {
    let (sin, cos) = (turn / 2.0).sin_cos();
    pose(length * cos, length * sin, turn)
}

/// The share of the way from `from` to `to` that a disc can go before it meets the one at `other`.
fn free_share(from: Point, to: Point, other: Point) -> f64 {
    let (along, toward) = (to - from, other - from);
    let closing = along.dot(&toward);
    let room = toward.norm_squared() - DIAMETER * DIAMETER;
    let discriminant = closing * closing - along.norm_squared() * room;
    if closing <= 0.0 || discriminant < 0.0 {
        return 1.0;
    }
    ((closing - discriminant.sqrt()) / along.norm_squared()).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn world(starts: &[Pose], drift: Drift) -> World {
        World::new(starts.iter().map(|&start| Base::new(start, drift)).collect())
    }

    fn drive(world: &mut World, linear: f64, seconds: u32) {
        for _ in 0..seconds * 10 {
            world.command(0, Velocity { linear, angular: 0.0 });
            world.advance_to(world.now + Duration::from_millis(100));
        }
    }

    fn true_x(world: &World) -> f64 {
        world.bases[0].truth.translation.x
    }

    #[test]
    fn a_command_lasts_for_the_drivers_timeout() {
        let mut world = world(&[Pose::identity()], Drift::default());
        world.command(0, Velocity { linear: 0.5, angular: 0.0 });
        world.advance_to(Duration::from_secs(1_000_000));
        assert!((true_x(&world) - 0.3).abs() < 1e-9);
        assert_eq!(world.bases[0].velocity, Velocity::ZERO);
    }

    #[test]
    fn absurd_commands_are_survived() {
        let mut world = world(&[Pose::identity()], Drift::default());
        drive(&mut world, f64::NAN, 1);
        drive(&mut world, 1e300, 1);
        assert!((true_x(&world) - TOP_SPEED).abs() < 1e-9);
    }

    #[test]
    fn a_disc_stops_at_another_and_can_leave_again() {
        let mut world = world(&[Pose::identity(), pose(1.0, 0.0, 0.0)], Drift::default());
        drive(&mut world, 0.7, 3);
        assert!((true_x(&world) - (1.0 - DIAMETER)).abs() < 1e-9);
        assert_eq!(world.bases[0].hazards().bumper, side::CENTRE);
        assert_eq!(world.bases[1].hazards().bumper, 0, "it was hit from behind");
        drive(&mut world, -0.1, 1);
        assert_eq!(world.bases[0].hazards().bumper, 0);
        assert_eq!((world.contacts, world.take_new_contacts()), (1, vec![(0, 1)]));
    }

    #[test]
    fn a_glancing_hit_presses_that_side() {
        for (y, bumper) in [(0.25, side::LEFT), (-0.25, side::RIGHT), (0.36, 0)] {
            let mut world = world(&[Pose::identity(), pose(1.0, y, 0.0)], Drift::default());
            drive(&mut world, 0.5, 3);
            assert_eq!(world.bases[0].hazards().bumper, bumper);
            assert_eq!(world.contacts, u32::from(bumper != 0));
        }
    }

    #[test]
    fn drift_is_seeded_and_touches_only_the_odometry() {
        let odometry_after_5_m = |seed| {
            let mut world = world(&[Pose::identity()], Drift::random(0.02, seed, 0));
            drive(&mut world, 0.5, 10);
            assert!((true_x(&world) - 5.0).abs() < 1e-9);
            position(&world.bases[0].odometry)
        };
        assert_eq!(odometry_after_5_m(1), odometry_after_5_m(1));
        assert_ne!(odometry_after_5_m(1), odometry_after_5_m(2));
        let error = distance(odometry_after_5_m(1), Point::new(5.0, 0.0));
        assert!((0.001..0.3).contains(&error), "{error}");
    }
}
