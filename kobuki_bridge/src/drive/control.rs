//! Steering along a route, and the limits on every command.

use crate::kobuki::{Point, Pose, Velocity, bearing, position};
use linar_core::geometry::distance;
use std::time::Duration;

/// Turn rate per radian of heading error.
const TURN_GAIN: f64 = 3.0;
/// Speed per metre left, which makes the last centimetres gentle despite late odometry.
const APPROACH_GAIN: f64 = 1.5;
/// With a greater heading error, in radians, the robot turns on the spot.
const DRIVING_CONE: f64 = 0.5;
/// Braking is planned with this share of the acceleration limit, to leave room for corrections.
const BRAKING_SHARE: f64 = 0.6;
/// Slower than this, in metres a second, a base may not move at all.
const CRAWL: f64 = 0.02;
/// A corner is taken no faster than lets the robot stop within this many metres.
const CORNER_OVERSHOOT: f64 = 0.06;
/// Seconds from a measurement to the wheels' answer.
const REACTION_TIME: f64 = 0.15;

/// In metres, radians and seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) speed: f64,
    pub(crate) turn_rate: f64,
    pub(crate) acceleration: f64,
    pub(crate) turn_acceleration: f64,
}

/// The velocity that takes `pose` along `waypoints`, of which there is at least one.
pub(super) fn steer(pose: &Pose, waypoints: &[Point], limits: &Limits) -> Velocity {
    let (here, next) = (position(pose), waypoints[0]);
    let ahead = distance(here, next);
    let speed = match waypoints.get(1) {
        Some(after) => {
            let straightness = (next - here).angle(&(after - next)).cos().max(0.0);
            stoppable(ahead + CORNER_OVERSHOOT * straightness, limits.acceleration)
        }
        None => final_speed(ahead, limits),
    };
    head_for(pose, next, speed, limits)
}

/// Turns towards `aim`, and drives at `speed` once it lies ahead.
pub(super) fn head_for(pose: &Pose, aim: Point, speed: f64, limits: &Limits) -> Velocity {
    let error = bearing(pose, aim);
    let alignment = (1.0 - (error / DRIVING_CONE).powi(2)).max(0.0);
    let turn_rate = (TURN_GAIN * error.abs()).min(stoppable(error.abs(), limits.turn_acceleration));
    Velocity {
        linear: speed.max(CRAWL).min(limits.speed) * alignment,
        angular: turn_rate.copysign(error),
    }
}

/// The speed from which gentle braking ends within `room`.
pub(super) fn stoppable(room: f64, acceleration: f64) -> f64 {
    (2.0 * BRAKING_SHARE * acceleration * room).sqrt()
}

/// The speed with `ahead` metres left to the target.
pub(super) fn final_speed(ahead: f64, limits: &Limits) -> f64 {
    stoppable(ahead, limits.acceleration).min(APPROACH_GAIN * ahead)
}

/// How far the robot goes on when it brakes as hard as it may. It has the sign of `speed`.
pub(super) fn braking_distance(speed: f64, limits: &Limits) -> f64 {
    speed * (REACTION_TIME + speed.abs() / (2.0 * limits.acceleration))
}

/// The last gate before the base: whatever is wanted, what comes out is finite and within limits.
pub(crate) struct Smoother {
    limits: Limits,
    last: Velocity,
    last_at: Duration,
}

impl Smoother {
    /// After a longer gap the base has not been speeding up all that time.
    const LONGEST_STEP: Duration = Duration::from_millis(100);

    pub(crate) fn new(limits: Limits) -> Self {
        Self { limits, last: Velocity::ZERO, last_at: Duration::ZERO }
    }

    /// The last command given.
    pub(crate) fn velocity(&self) -> Velocity {
        self.last
    }

    pub(crate) fn approach(&mut self, wanted: Velocity, now: Duration) -> Velocity {
        let wanted = wanted.clamped(self.limits.speed, self.limits.turn_rate);
        let elapsed = now.saturating_sub(self.last_at).min(Self::LONGEST_STEP);
        let toward = |from: f64, to: f64, acceleration: f64| {
            let most = acceleration * elapsed.as_secs_f64();
            to.clamp(from - most, from + most)
        };
        self.last = Velocity {
            linear: toward(self.last.linear, wanted.linear, self.limits.acceleration),
            angular: toward(self.last.angular, wanted.angular, self.limits.turn_acceleration),
        };
        self.last_at = now;
        self.last
    }

    /// Stops at once: safety comes before smoothness.
    pub(crate) fn halt(&mut self, now: Duration) -> Velocity {
        (self.last, self.last_at) = (Velocity::ZERO, now);
        self.last
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drive::tests::LIMITS;

    fn forward(linear: f64) -> Velocity {
        Velocity { linear, angular: 0.0 }
    }

    #[test]
    fn absurd_wishes_give_sane_commands() {
        let mut smoother = Smoother::new(LIMITS);
        for tick in 1..100 {
            smoother.approach(forward(10.0), tick * Duration::from_millis(50));
        }
        assert_eq!(smoother.velocity(), forward(LIMITS.speed));
        for tick in 100..200 {
            smoother.approach(forward(f64::NAN), tick * Duration::from_millis(50));
        }
        assert_eq!(smoother.velocity(), Velocity::ZERO);
    }

    #[test]
    fn a_long_pause_allows_no_leap() {
        let first = Smoother::new(LIMITS).approach(forward(0.3), Duration::from_secs(60));
        assert!(first.linear <= LIMITS.acceleration * 0.1);
    }
}
