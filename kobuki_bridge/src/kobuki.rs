//! The Kobuki base: its limits, its motion and its hazard sensors.

use nalgebra::{Isometry2, Vector2};
use std::ops::BitOr;

pub(crate) use linar_core::Point;

/// A place and a heading on the floor.
pub(crate) type Pose = Isometry2<f64>;

/// Metres a second.
pub(crate) const TOP_SPEED: f64 = 0.7;
/// Radians a second.
pub(crate) const TOP_TURN_RATE: f64 = std::f64::consts::PI;

pub(crate) fn pose(x: f64, y: f64, yaw: f64) -> Pose {
    Pose::new(Vector2::new(x, y), yaw)
}

pub(crate) fn position(pose: &Pose) -> Point {
    pose.translation.vector.into()
}

/// The angle at which `point` is seen from `pose`; positive is to the left.
pub(crate) fn bearing(pose: &Pose, point: Point) -> f64 {
    let seen = pose.inverse_transform_point(&point);
    seen.y.atan2(seen.x)
}

/// Forward speed in metres a second, and turn rate in radians a second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Velocity {
    pub(crate) linear: f64,
    pub(crate) angular: f64,
}

impl Velocity {
    pub(crate) const ZERO: Self = Self { linear: 0.0, angular: 0.0 };

    /// Within the given limits, and zero if either part is not a number.
    pub(crate) fn clamped(self, speed: f64, turn_rate: f64) -> Self {
        if !(self.linear.is_finite() && self.angular.is_finite()) {
            return Self::ZERO;
        }
        Self {
            linear: self.linear.clamp(-speed, speed),
            angular: self.angular.clamp(-turn_rate, turn_rate),
        }
    }
}

/// The bits of a bumper or cliff mask, as in the driver's `sensors/core`.
pub(crate) mod side {
    pub(crate) const RIGHT: u8 = 1;
    pub(crate) const CENTRE: u8 = 2;
    pub(crate) const LEFT: u8 = 4;
    pub(crate) const ALL: u8 = LEFT | CENTRE | RIGHT;
    /// The driver's events number the sides differently: this is indexed by an event's number.
    pub(crate) const BY_EVENT: [u8; 3] = [LEFT, CENTRE, RIGHT];
    /// The same for the wheels, whose bits are 1 for right and 2 for left.
    pub(crate) const WHEEL_BY_EVENT: [u8; 2] = [2, 1];
}

/// Which sensors are triggered, as bit masks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Hazards {
    pub(crate) bumper: u8,
    pub(crate) cliff: u8,
    pub(crate) wheel_drop: u8,
}

impl Hazards {
    pub(crate) fn any(self) -> bool {
        self != Self::default()
    }

    /// The gravest of them, in words.
    pub(crate) fn describe(self) -> Option<&'static str> {
        [
            (self.wheel_drop, "a wheel has dropped"),
            (self.cliff, "a cliff sensor sees no floor"),
            (self.bumper, "the bumper is pressed"),
        ]
        .into_iter()
        .find_map(|(mask, words)| (mask != 0).then_some(words))
    }
}

impl BitOr for Hazards {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            bumper: self.bumper | other.bumper,
            cliff: self.cliff | other.cliff,
            wheel_drop: self.wheel_drop | other.wheel_drop,
        }
    }
}
