//! Odometry held against the commands: whether the base does as it is told, and who tells it.

use super::{reckoning::is_within, trust::Doubt};
use crate::kobuki::{COMMAND_TIMEOUT, Pose, Velocity};
use std::time::Duration;

/// The share of each commanded step by which a base may miss it.
const TOLERATED: f64 = 0.3;
/// So many metres and radians beyond that, it does not obey. They leave room for a slow smoother.
const MOST_MISSED: (f64, f64) = (0.5, 2.0);
/// Over a step of more seconds than this, the commands may have gone astray too.
const LONGEST_STEP: f64 = 0.3;
/// A base may roll on for this long after its last command.
const COAST: Duration = Duration::from_secs(2);
/// More metres or radians than this within `WINDOW` are not drift.
const STIR: (f64, f64) = (0.03, 0.1);
const WINDOW: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Obedience {
    /// The bridge's last command, while the bridge alone drives.
    command: Option<(Duration, Velocity)>,
    /// When the wheels were last told to turn for the bridge's move.
    urged_at: Option<Duration>,
    /// The metres and radians that were commanded since the last odometry.
    driven: (f64, f64),
    missed: (f64, f64),
    /// The motion since `missed` began to grow.
    counted: Pose,
    /// The start of the present window, and the motion within it that nobody here asked for.
    stir: (Duration, Pose),
    other_at: Option<Duration>,
}

impl Obedience {
    /// `None` if the bridge has someone else drive for it.
    pub(super) fn note_command(&mut self, now: Duration, command: Option<Velocity>) {
        if let Some((at, last)) = self.command {
            let seconds = now.saturating_sub(at).min(COMMAND_TIMEOUT).as_secs_f64();
            self.driven.0 += last.linear.abs() * seconds;
            self.driven.1 += last.angular.abs() * seconds;
        }
        self.command = command.map(|command| (now, command));
        if command != Some(Velocity::ZERO) {
            self.urged_at = Some(now);
        }
    }

    pub(super) fn note_other_driver(&mut self, now: Duration) {
        (self.other_at, self.command) = (Some(now), None);
    }

    /// When somebody else last drove the base.
    pub(super) fn other_at(&self) -> Option<Duration> {
        self.other_at
    }

    /// The most metres and radians that the bridge has driven since the last call, if it drove.
    pub(super) fn take_driven(&mut self, now: Duration) -> Option<(f64, f64)> {
        let (metres, radians) = std::mem::take(&mut self.driven);
        let (at, last) =
            self.command.filter(|it| metres + radians > 0.0 || it.1 != Velocity::ZERO)?;
        let held = now.saturating_sub(at).min(COMMAND_TIMEOUT).as_secs_f64();
        Some((metres + last.linear.abs() * held, radians + last.angular.abs() * held))
    }

    pub(super) fn note_step(&mut self, now: Duration, step: Pose, seconds: f64) -> Option<Doubt> {
        if self.urged_at.is_none_or(|at| now > at + COAST) {
            // What a silence hid may be the end of the bridge's own drive.
            if seconds <= WINDOW.as_secs_f64() {
                self.watch_at_rest(now, step);
            }
            (self.missed, self.counted) = Default::default();
            return None;
        }
        self.stir = (now, Pose::identity());
        let (at, command) = self.command?;
        if seconds > LONGEST_STEP || now > at + COMMAND_TIMEOUT {
            return None;
        }
        let add = |missed: f64, counted: f64, rate: f64| {
            let missed = missed + counted - rate * seconds;
            (missed.abs() - TOLERATED * rate.abs() * seconds).max(0.0).copysign(missed)
        };
        self.missed = (
            add(self.missed.0, step.translation.x, command.linear),
            add(self.missed.1, step.rotation.angle(), command.angular),
        );
        let share =
            (self.missed.0 / MOST_MISSED.0).abs().max((self.missed.1 / MOST_MISSED.1).abs());
        self.counted = if share < 0.2 { Pose::identity() } else { self.counted * step };
        if share < 1.0 {
            return None;
        }
        self.missed = (0.0, 0.0);
        Some(if is_within(&self.counted, STIR) { Doubt::Unmoved } else { Doubt::Disobeys })
    }

    fn watch_at_rest(&mut self, now: Duration, step: Pose) {
        let (since, motion) = &mut self.stir;
        if now > *since + WINDOW {
            (*since, *motion) = (now, Pose::identity());
        }
        *motion *= step;
        if !is_within(motion, STIR) {
            (self.other_at, self.stir) = (Some(now), (now, Pose::identity()));
        }
    }
}
