//! Odometry made continuous: what the wheels counted, less what the body cannot have done.

use crate::kobuki::{Pose, Velocity};
use nalgebra::Vector2;
use std::{collections::VecDeque, time::Duration};

/// Two seconds of the driver's odometry, for placing fixes that arrive late.
const HISTORY: usize = 100;
/// A fix stamped further than this many seconds from all odometry is on another clock.
const STAMP_TOLERANCE: f64 = 0.1;
/// A simulator was reset if stamps go back by more seconds than the first, to less than the second.
const REWIND: (f64, f64) = (0.5, 5.0);
/// No step is faster than this, with some reserve over a Kobuki's top speeds.
const FASTEST: Velocity = Velocity { linear: 1.0, angular: 4.5 };
/// A step of so many metres and radians is believed however soon it comes, as messages bunch.
const ANY_STEP: (f64, f64) = (0.1, 0.3);
/// A base that is at rest may still count so many metres and radians, as its gyro drifts.
const AT_REST: (f64, f64) = (0.05, 0.15);
const ZERO: (f64, f64) = (0.002, 0.005);
/// Over a silence of more seconds than this, a base goes no further than it was driven.
const SILENCE: f64 = 1.0;
/// Nobody carries a robot off in a silence of fewer seconds than this.
const SHORT_SILENCE: f64 = 3.0;

/// What one odometry message showed.
pub(super) enum Count {
    First,
    /// A step as seen from the last pose, and the seconds that it took.
    Travel(Pose, f64),
    /// The count began again at zero. `is_seamless` if the robot cannot have moved meanwhile.
    Reset {
        is_seamless: bool,
    },
    /// A step of so many metres that no base can make.
    Jump(f64),
}

#[derive(Default)]
pub(super) struct Reckoning {
    /// Stamps in seconds, with their odometry after `correction`. The newest is last.
    history: VecDeque<(f64, Pose)>,
    /// Takes out what the odometry counted but the body did not do.
    correction: Pose,
    arrived_at: Option<Duration>,
    /// The size of the last step's velocity.
    pace: Velocity,
    /// Metres counted since the bumper was pressed, while it still is.
    pushed: Option<f64>,
}

impl Reckoning {
    pub(super) fn pose(&self) -> Option<Pose> {
        self.history.back().map(|&(_, pose)| pose)
    }

    /// The last pose as the driver gave it.
    pub(super) fn raw(&self) -> Option<Pose> {
        Some(self.correction.inv_mul(&self.pose()?))
    }

    pub(super) fn pose_at(&self, stamp: f64) -> Option<Pose> {
        let offset = |entry: &&(f64, Pose)| (entry.0 - stamp).abs();
        let nearest = self.history.iter().rev().min_by(|a, b| offset(a).total_cmp(&offset(b)));
        nearest.filter(|entry| offset(entry) <= STAMP_TOLERANCE).map(|entry| entry.1)
    }

    /// By how many seconds `stamp` lies before the newest odometry's.
    pub(super) fn lag_of(&self, stamp: f64) -> f64 {
        self.history.back().map_or(0.0, |last| last.0 - stamp)
    }

    pub(super) fn arrived_at(&self) -> Option<Duration> {
        self.arrived_at
    }

    pub(super) fn pushed(&self) -> f64 {
        self.pushed.unwrap_or(0.0)
    }

    pub(super) fn is_rewound_by(&self, stamp: f64) -> bool {
        self.history.back().is_some_and(|last| stamp < (last.0 - REWIND.0).min(REWIND.1))
    }

    /// `driven` is the metres and radians that the bridge has lately commanded. `is_pressed` is the
    /// state of the bumper.
    pub(super) fn count(
        &mut self,
        now: Duration,
        stamp: f64,
        raw: Pose,
        driven: (f64, f64),
        is_pressed: bool,
    ) -> Count {
        let waited = now.saturating_sub(self.arrived_at.replace(now).unwrap_or(now)).as_secs_f64();
        let count = match self.history.back() {
            None => Count::First,
            Some(&(last_stamp, last)) => {
                // Either clock may understate the time: messages bunch, and stamps may be absent.
                let seconds = (stamp - last_stamp).clamp(waited, waited + SILENCE);
                let count = self.judge(self.correction.inv_mul(&last), raw, seconds, driven);
                match count {
                    Count::Travel(step, _) => self.travel(last, step, seconds, is_pressed),
                    _ => (self.correction, self.pace) = (last * raw.inverse(), Velocity::ZERO),
                }
                count
            }
        };
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back((stamp, self.correction * raw));
        count
    }

    fn judge(&self, last: Pose, raw: Pose, seconds: f64, driven: (f64, f64)) -> Count {
        let paced = (self.pace.linear * seconds, self.pace.angular * seconds);
        let (slack, most) = if seconds <= SILENCE {
            (ANY_STEP, (FASTEST.linear * seconds, FASTEST.angular * seconds))
        } else {
            // Someone else may have kept it going.
            let (metres, radians) = if driven == (0.0, 0.0) { paced } else { driven };
            (AT_REST, (1.5 * metres, 1.5 * radians))
        };
        let step = last.inv_mul(&raw);
        let is_possible = is_within(&step, (slack.0 + most.0, slack.1 + most.1));
        let near_zero = if seconds < SHORT_SILENCE { ANY_STEP } else { ZERO };
        let is_zeroed = is_within(&raw, ZERO) && !is_within(&last, near_zero);
        // The driver adds a step to the zero before it publishes.
        if is_zeroed || (!is_possible && is_within(&raw, ANY_STEP)) {
            let is_unseen = paced.0 > AT_REST.0 || paced.1 > AT_REST.1;
            let is_at_start = self.pose().is_some_and(|pose| is_within(&pose, AT_REST));
            Count::Reset { is_seamless: !is_unseen && (seconds < SHORT_SILENCE || is_at_start) }
        } else if is_possible {
            Count::Travel(step, seconds)
        } else {
            Count::Jump(step.translation.vector.norm())
        }
    }

    /// Wheels count on while the body is held, so going forward with the bumper pressed is no travel.
    fn travel(&mut self, from: Pose, step: Pose, seconds: f64, is_pressed: bool) {
        let seconds = seconds.max(0.02);
        self.pace = Velocity {
            linear: step.translation.vector.norm() / seconds,
            angular: step.rotation.angle().abs() / seconds,
        };
        let pushed = self.pushed.take();
        if is_pressed {
            let ahead = step.translation.x.max(0.0);
            // The touch came at some time during the first step.
            let slip = if pushed.is_some() { ahead } else { ahead / 2.0 };
            self.correction.append_translation_mut(&(from * Vector2::new(-slip, 0.0)).into());
            self.pushed = Some(pushed.unwrap_or(0.0) + slip);
        }
    }
}

pub(super) fn is_within(pose: &Pose, (metres, radians): (f64, f64)) -> bool {
    pose.translation.vector.norm() < metres && pose.rotation.angle().abs() < radians
}
