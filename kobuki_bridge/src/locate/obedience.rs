//! Odometry held against the commands: whether the base does as it is told, and who tells it.

use super::{reckoning::is_within, trust::Doubt};
use crate::kobuki::{COMMAND_TIMEOUT, Pose, Velocity};
use std::{collections::VecDeque, time::Duration};

/// The share of each commanded step by which a base may miss it.
const TOLERATED: f64 = 0.3;
/// So many metres and radians beyond that, it does not obey. They leave room for a slow smoother.
const MOST_MISSED: (f64, f64) = (0.5, 2.0);
/// Over a step of more seconds than this, the commands may have gone astray too.
const LONGEST_STEP: f64 = 0.3;
/// A base may roll on for so many seconds of odometry after its last command.
const COAST: f64 = 2.0;
/// On a busy computer, a command may show in the odometry this much later.
const LATE: Duration = Duration::from_secs(3);
/// More commands than are given before a silence stops the robot.
const MOST_COMMANDS: usize = 500;
/// More metres or radians than this within `WINDOW` are not drift.
const STIR: (f64, f64) = (0.03, 0.1);
const WINDOW: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Obedience {
    /// The bridge's last command, while the bridge alone drives.
    command: Option<(Duration, Velocity)>,
    /// The seconds of odometry that may still show the bridge's own drive.
    coasting: f64,
    /// The metres and radians of each recent command, with the time of its end.
    driven: VecDeque<(Duration, f64, f64)>,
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
        self.driven.extend(self.under_way(now));
        if self.driven.len() > MOST_COMMANDS {
            self.driven.pop_front();
        }
        self.command = command.map(|command| (now, command));
        if command != Some(Velocity::ZERO) {
            self.coasting = COAST;
        }
    }

    pub(super) fn note_other_driver(&mut self, now: Duration) {
        (self.other_at, self.command) = (Some(now), None);
    }

    /// When somebody else last drove the base.
    pub(super) fn other_at(&self) -> Option<Duration> {
        self.other_at
    }

    /// The most metres and radians of the bridge's commands that odometry from `since` on may show.
    pub(super) fn driven(&self, since: Duration, now: Duration) -> (f64, f64) {
        let commands = self.under_way(now).into_iter().chain(self.driven.iter().rev().copied());
        let recent = commands.take_while(|&(at, ..)| at + LATE > since);
        recent.fold((0.0, 0.0), |sum, (_, metres, radians)| (sum.0 + metres, sum.1 + radians))
    }

    fn under_way(&self, now: Duration) -> Option<(Duration, f64, f64)> {
        let (at, last) = self.command.filter(|&(_, last)| last != Velocity::ZERO)?;
        let held = now.saturating_sub(at).min(COMMAND_TIMEOUT);
        let seconds = held.as_secs_f64();
        Some((at + held, last.linear.abs() * seconds, last.angular.abs() * seconds))
    }

    pub(super) fn note_step(&mut self, now: Duration, step: Pose, seconds: f64) -> Option<Doubt> {
        if self.coasting <= 0.0 {
            // What a silence hid may be the end of the bridge's own drive.
            if seconds <= WINDOW.as_secs_f64() {
                self.watch_at_rest(now, step);
            }
            (self.missed, self.counted) = Default::default();
            return None;
        }
        self.coasting -= seconds.min(LONGEST_STEP);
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
