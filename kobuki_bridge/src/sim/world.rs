//! Simulated bases: solid discs between walls, which obey velocity commands as the driver does.

use crate::drive::greatest;
use crate::kobuki::{
    COMMAND_TIMEOUT, Hazards, Point, Pose, Power, TOP_SPEED, TOP_TURN_RATE, Velocity, bearing,
    pose, position, side,
};
use linar_core::{geometry::distance, world::Floor};
use rand::{Rng, SeedableRng};
use std::{
    collections::BTreeSet,
    f64::consts::{FRAC_PI_2, TAU},
    time::Duration,
};

const LONGEST_STEP: Duration = Duration::from_millis(20);
/// Things with a smaller gap than this touch: it is the bumper's travel.
const TOUCHING: f64 = 0.001;
/// The centre bumper covers this many radians to each side; the others reach on to the wheels.
const CENTRE_BUMPER: f64 = 0.4;
/// Metres between the wheels, and for each tick of their encoders.
pub(super) const TRACK: f64 = 0.23;
const TICK: f64 = 0.035 * 0.002_436_916_871_363_93;
/// A charged battery, in tenths of a volt.
pub(super) const BATTERY: u8 = 165;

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
    /// What the wheels do, which is more when the body is held.
    pub(crate) wheel_velocity: Velocity,
    /// Sensors that are held triggered from outside.
    pub(crate) forced: Hazards,
    pub(super) is_on_cable: bool,
    /// When it was switched on. `None` while it is off.
    on_since: Option<Duration>,
    /// The metres that the left and the right wheel have counted since then.
    wheels: [f64; 2],
    start: Pose,
    /// The bumpers that walls press, if it touches any; and all that are pressed.
    at_wall: Option<u8>,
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
            wheel_velocity: Velocity::ZERO,
            forced: Hazards::default(),
            is_on_cable: false,
            on_since: Some(Duration::ZERO),
            wheels: [0.0; 2],
            start,
            at_wall: None,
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

    /// The base's own clock, in milliseconds. `None` while it is off.
    pub(super) fn clock(&self, now: Duration) -> Option<u16> {
        self.on_since.map(|since| now.saturating_sub(since).as_millis() as u16)
    }

    /// The left and the right encoder.
    pub(super) fn ticks(&self) -> [u16; 2] {
        self.wheels.map(|metres| (metres / TICK).round() as i64 as u16)
    }

    pub(super) fn charger(&self) -> u8 {
        u8::from(self.is_on_cable) * Power::CHARGING_BY_CABLE
    }

    /// Switching on zeroes the clock, the encoders and the gyro, which the driver takes for a step.
    pub(super) fn switch(&mut self, now: Duration, on: bool) {
        if on && self.on_since.is_none() {
            let [left, right] = self.ticks().map(|ticks| ticks.wrapping_neg().cast_signed());
            let at =
                self.odometry * Point::new(TICK * (f64::from(left) + f64::from(right)) / 2.0, 0.0);
            (self.odometry, self.wheels) = (pose(at.x, at.y, 0.0), [0.0; 2]);
        }
        self.on_since = on.then(|| self.on_since.unwrap_or(now));
        self.command = Velocity::ZERO;
    }
}

/// A base, and the other base that it touches or `None` for a wall.
pub(crate) type Contact = (usize, Option<usize>);

pub(crate) struct World {
    pub(crate) bases: Vec<Base>,
    /// How many times a disc has come to touch a wall or another disc.
    pub(crate) contacts: u32,
    floor: Floor,
    radius: f64,
    touching: BTreeSet<(usize, usize)>,
    new_contacts: Vec<Contact>,
    now: Duration,
}

impl World {
    pub(crate) fn new(bases: Vec<Base>, floor: Floor, radius: f64) -> Self {
        let mut world = Self {
            bases,
            contacts: 0,
            floor,
            radius,
            touching: BTreeSet::new(),
            new_contacts: Vec::new(),
            now: Duration::ZERO,
        };
        (0..world.bases.len()).for_each(|index| world.feel(index));
        world
    }

    pub(crate) fn command(&mut self, index: usize, velocity: Velocity) {
        let base = &mut self.bases[index];
        if base.on_since.is_some() {
            base.command = velocity.clamped(TOP_SPEED, TOP_TURN_RATE);
        }
        base.command_expires = self.now + COMMAND_TIMEOUT;
    }

    /// Puts a base down elsewhere, which its odometry does not notice.
    pub(crate) fn carry(&mut self, index: usize, to: Point) {
        self.bases[index].truth.translation = to.into();
        self.feel(index);
    }

    /// Puts every base back at its start, at rest and with its odometry at zero.
    pub(crate) fn reset(&mut self) {
        for base in &mut self.bases {
            *base = Base { at_wall: base.at_wall, ..Base::new(base.start, base.drift) };
        }
        (0..self.bases.len()).for_each(|index| self.feel(index));
    }

    /// The contacts that have begun since the last call.
    pub(crate) fn take_new_contacts(&mut self) -> Vec<Contact> {
        std::mem::take(&mut self.new_contacts)
    }

    pub(crate) fn advance_to(&mut self, now: Duration) {
        while self.now < now {
            let step_end = now.min(self.now + LONGEST_STEP);
            let mut any_moving = false;
            for index in 0..self.bases.len() {
                let base = &mut self.bases[index];
                let driven = step_end.min(base.command_expires).saturating_sub(self.now);
                (base.velocity, base.wheel_velocity) = (Velocity::ZERO, Velocity::ZERO);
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
        let (length, turn) = (command.linear * seconds, command.angular * seconds);
        let (from, to) = (position(&truth), position(&(truth * arc(length, turn))));
        let others = self.bases.iter().enumerate().filter(|&(other, _)| other != index);
        let free_share = others
            .map(|(_, other)| free_share(from, to, position(&other.truth), 2.0 * self.radius))
            .fold(self.share_before_wall(from, to), f64::min);
        let base = &mut self.bases[index];
        base.truth *= arc(length * free_share, turn);
        let metres = length * (1.0 + drift.distance_share);
        let radians = turn * (1.0 + drift.turn_share) + length * drift.radians_per_metre;
        base.odometry *= arc(metres, radians);
        base.wheels[0] += metres - radians * TRACK / 2.0;
        base.wheels[1] += metres + radians * TRACK / 2.0;
        base.velocity = Velocity { linear: command.linear * free_share, ..command };
        base.wheel_velocity = command;
        self.feel(index);
    }

    /// A body that overlaps a wall may leave it, but goes no deeper.
    fn share_before_wall(&self, from: Point, to: Point) -> f64 {
        let room = |at| {
            self.floor.nearest_wall(at, self.radius).map_or(self.radius, |wall| distance(at, wall))
        };
        let least = room(from) - 1e-12;
        let is_free = |at| !self.floor.is_in_wall(at) && room(at) >= least;
        greatest(1.0, |share| is_free(from.lerp(&to, share)))
    }

    /// The bumpers that walls press, or `None` if the body touches none.
    fn feel_walls(&self, body: &Pose) -> Option<u8> {
        const PROBES: u8 = 12;
        let (centre, reach) = (position(body), self.radius + TOUCHING);
        let nearest = self.floor.nearest_wall(centre, reach)?;
        // Seen from a little off the centre, the other wall of a corner is the nearest.
        let others = (0..PROBES).filter_map(|probe| {
            let (sin, cos) = (TAU * f64::from(probe) / f64::from(PROBES)).sin_cos();
            self.floor.nearest_wall(body * (Point::new(cos, sin) * self.radius / 4.0), reach)
        });
        let touched = others.filter(|&wall| distance(centre, wall) <= reach);
        Some(touched.fold(bumper_at(body, nearest), |mask, wall| mask | bumper_at(body, wall)))
    }

    /// Brings the contacts and the bumpers up to date after one base has moved.
    fn feel(&mut self, moved: usize) {
        let known = self.new_contacts.len();
        let at_wall = self.feel_walls(&self.bases[moved].truth);
        if std::mem::replace(&mut self.bases[moved].at_wall, at_wall).is_none() && at_wall.is_some()
        {
            self.new_contacts.push((moved, None));
        }
        let here = position(&self.bases[moved].truth);
        for (other, base) in self.bases.iter().enumerate() {
            let pair = (moved.min(other), moved.max(other));
            let gap = distance(here, position(&base.truth)) - 2.0 * self.radius;
            if other == moved || gap > TOUCHING {
                self.touching.remove(&pair);
            } else if self.touching.insert(pair) {
                self.new_contacts.push((pair.0, Some(pair.1)));
            }
        }
        self.contacts += (self.new_contacts.len() - known) as u32;
        self.bases.iter_mut().for_each(|base| base.bumper = base.at_wall.unwrap_or(0));
        for (own, other) in self.touching.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            let pressed = bumper_at(&self.bases[own].truth, position(&self.bases[other].truth));
            self.bases[own].bumper |= pressed;
        }
    }
}

/// The bumper that faces `point`. The back has none.
fn bumper_at(body: &Pose, point: Point) -> u8 {
    match bearing(body, point) {
        angle if angle.abs() >= FRAC_PI_2 => 0,
        angle if angle.abs() <= CENTRE_BUMPER => side::CENTRE,
        angle if angle > 0.0 => side::LEFT,
        _ => side::RIGHT,
    }
}

/// A short stretch of a curve, as seen from its start.
fn arc(length: f64, turn: f64) -> Pose {
    let (sin, cos) = (turn / 2.0).sin_cos();
    pose(length * cos, length * sin, turn)
}

/// The share of the way from `from` to `to` that a disc can go before it meets the one at `other`.
fn free_share(from: Point, to: Point, other: Point, diameter: f64) -> f64 {
    let (along, toward) = (to - from, other - from);
    let closing = along.dot(&toward);
    let room = toward.norm_squared() - diameter * diameter;
    let discriminant = closing * closing - along.norm_squared() * room;
    if closing <= 0.0 || discriminant < 0.0 {
        return 1.0;
    }
    ((closing - discriminant.sqrt()) / along.norm_squared()).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drive::tests::draw;
    use linar_core::world::KOBUKI_RADIUS;

    fn world(starts: &[Pose], drift: Drift) -> World {
        let bases = starts.iter().map(|&start| Base::new(start, drift));
        World::new(bases.collect(), Floor::default(), KOBUKI_RADIUS)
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
        assert!((true_x(&world) - (1.0 - 2.0 * KOBUKI_RADIUS)).abs() < 1e-9);
        assert!((world.bases[0].odometry.translation.x - 2.1).abs() < 1e-9, "the wheels ran on");
        assert_eq!(world.bases[0].hazards().bumper, side::CENTRE);
        assert_eq!(world.bases[1].hazards().bumper, 0, "it was hit from behind");
        drive(&mut world, -0.1, 1);
        assert_eq!(world.bases[0].hazards().bumper, 0);
        assert_eq!((world.contacts, world.take_new_contacts()), (1, vec![(0, Some(1))]));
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
    fn a_wall_holds_the_body_and_presses_the_bumper_that_faces_it() {
        let floor = draw(3.0, 6.0, &[[2.0, 0.0, 2.1, 6.0]], &[]);
        let cases = [
            (0.0, 0.7, side::CENTRE),
            (-0.8, 0.7, side::LEFT),
            (0.8, 0.7, side::RIGHT),
            (3.0, -0.7, 0),
        ];
        for (yaw, speed, bumper) in cases {
            let base = Base::new(pose(1.0, 3.0, yaw), Drift::default());
            let mut world = World::new(vec![base], floor.clone(), KOBUKI_RADIUS);
            drive(&mut world, speed, 4);
            assert!((true_x(&world) - (2.0 - KOBUKI_RADIUS)).abs() < 1e-4, "{yaw}");
            assert!((world.bases[0].odometry.translation.x - 4.0 * speed).abs() < 1e-9);
            assert_eq!(world.bases[0].hazards().bumper, bumper);
            drive(&mut world, -speed, 1);
            assert_eq!(world.bases[0].hazards().bumper, 0);
            assert_eq!(world.take_new_contacts(), [(0, None)]);
            world.reset();
            assert_eq!((true_x(&world), world.bases[0].odometry), (1.0, Pose::identity()));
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
