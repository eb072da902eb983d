//! The Kobuki base: its limits, its motion and its hazard sensors.

use nalgebra::{Isometry2, Vector2};
use std::{ops::BitOr, time::Duration};

pub(crate) use linar_core::Point;

/// A place and a heading on the floor.
pub(crate) type Pose = Isometry2<f64>;

/// Metres a second.
pub(crate) const TOP_SPEED: f64 = 0.7;
/// Radians a second.
pub(crate) const TOP_TURN_RATE: f64 = std::f64::consts::PI;
/// The driver stops the wheels when commands stay away for this long.
pub(crate) const COMMAND_TIMEOUT: Duration = Duration::from_millis(600);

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

/// What the base is plugged into.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Charger {
    #[default]
    None,
    Dock,
    Cable,
}

/// The base's supply.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Power {
    /// `None` if the reading cannot be that of a running base.
    pub(crate) volts: Option<f32>,
    /// From 0 to 1.
    pub(crate) level: Option<f32>,
    pub(crate) charger: Charger,
    pub(crate) is_charging: bool,
}

impl Power {
    /// The `charger` byte of a base that charges from its cable.
    pub(crate) const CHARGING_BY_CABLE: u8 = 22;

    /// From the `charger` and `battery` bytes of the base's sensors.
    pub(crate) fn from_bytes(charger: u8, battery: u8) -> Self {
        let volts = Some(f32::from(battery) / 10.0).filter(|volts| (10.0..=18.0).contains(volts));
        Self {
            volts,
            // The driver's line: 5% at 13.2 V, and full at 16.5 V.
            level: volts.map(|volts| (0.05 + 0.95 * (volts - 13.2) / 3.3).clamp(0.0, 1.0)),
            charger: match charger {
                0 => Charger::None,
                _ if charger & 16 == 0 => Charger::Dock,
                _ => Charger::Cable,
            },
            is_charging: charger & 4 != 0,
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
