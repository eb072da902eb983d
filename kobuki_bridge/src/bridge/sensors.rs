//! The bumper, cliff and wheel-drop sensors. Events tell of changes at once; `sensors/core` tells
//! the present state, which alone shows a sensor that was triggered before the bridge started.

use crate::kobuki::{Hazards, side};
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::QosProfile;
use r2r::kobuki_ros_interfaces::msg::{BumperEvent, CliffEvent, SensorState, WheelDropEvent};
use std::time::Duration;

/// A driver whose odometry has come is given this long to show that it has sensors too.
const DISCOVERY: Duration = Duration::from_secs(1);

pub(super) struct Sensors {
    core: Inbox<SensorState>,
    bumper: Inbox<BumperEvent>,
    cliff: Inbox<CliffEvent>,
    wheel_drop: Inbox<WheelDropEvent>,
    state: Hazards,
    /// All that was triggered since the last look, however briefly.
    seen: Hazards,
    core_at: Option<Duration>,
    timeout: Duration,
    first_pose_at: Option<Duration>,
    warned_of_none: bool,
}

impl Sensors {
    pub(super) fn new(ros: &mut Ros, odometry_timeout: Duration) -> Result<Self> {
        Ok(Self {
            core: ros.subscribe("sensors/core", QosProfile::sensor_data().keep_last(1))?,
            bumper: ros.subscribe("events/bumper", QosProfile::default())?,
            cliff: ros.subscribe("events/cliff", QosProfile::default())?,
            wheel_drop: ros.subscribe("events/wheel_drop", QosProfile::default())?,
            state: Hazards::default(),
            seen: Hazards::default(),
            core_at: None,
            timeout: 2 * odometry_timeout,
            first_pose_at: None,
            warned_of_none: false,
        })
    }

    /// Gives whether a sensor has just been triggered.
    pub(super) fn receive(&mut self, now: Duration, has_pose: bool) -> bool {
        if has_pose {
            self.first_pose_at.get_or_insert(now);
        }
        let (state, before) = (&mut self.state, self.seen);
        for SensorState { bumper, cliff, wheel_drop, .. } in self.core.drain() {
            *state = Hazards { bumper, cliff, wheel_drop };
            self.core_at = Some(now);
        }
        self.seen = self.seen | *state;
        for event in self.bumper.drain() {
            apply(&mut state.bumper, &side::BY_EVENT, event.bumper, event.state);
        }
        for event in self.cliff.drain() {
            apply(&mut state.cliff, &side::BY_EVENT, event.sensor, event.state);
        }
        for event in self.wheel_drop.drain() {
            apply(&mut state.wheel_drop, &side::WHEEL_BY_EVENT, event.wheel, event.state);
        }
        self.seen = self.seen | *state;
        self.seen != before
    }

    pub(super) fn present(&self) -> Hazards {
        self.state
    }

    /// It counts as pressed through a flicker.
    pub(super) fn is_bumper_pressed(&self) -> bool {
        self.seen.bumper != 0
    }

    pub(super) fn take_seen(&mut self) -> Hazards {
        std::mem::replace(&mut self.seen, self.state)
    }

    /// Whether the sensors' state is known, or the base has none.
    pub(super) fn check(&mut self, ros: &Ros) -> Result<(), &'static str> {
        let now = ros.now();
        let is_known = match self.core_at {
            Some(at) => now <= at + self.timeout,
            None => {
                self.first_pose_at.is_some_and(|at| now > at + DISCOVERY) && !is_advertised(ros)
            }
        };
        if is_known && self.core_at.is_none() && !std::mem::replace(&mut self.warned_of_none, true)
        {
            tracing::warn!(
                "nobody publishes `sensors/core`: driving as if no bumper, cliff or wheel-drop sensor were triggered. Without a bumper or an outside pose, pushing against something looks like driving"
            );
        }
        is_known.then_some(()).ok_or("the hazard sensors on `sensors/core` are silent")
    }
}

fn is_advertised(ros: &Ros) -> bool {
    let namespace = ros.node.namespace().unwrap_or_default();
    let topic = format!("{}/sensors/core", namespace.trim_end_matches('/'));
    let publishers = ros.node.get_publishers_info_by_topic(&topic, false);
    publishers.is_ok_and(|publishers| !publishers.is_empty())
}

/// An unknown sensor number counts as all of them, and an unknown state as triggered.
fn apply(mask: &mut u8, bits: &[u8], number: u8, state: u8) {
    let bit = bits.get(usize::from(number)).copied();
    if state == 0 {
        *mask &= !bit.unwrap_or(0);
    } else {
        *mask |= bit.unwrap_or_else(|| bits.iter().sum());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn event_numbers_become_the_masks_of_the_sensor_state() {
        let mut mask = 0;
        apply(&mut mask, &side::BY_EVENT, BumperEvent::LEFT as u8, BumperEvent::PRESSED as u8);
        assert_eq!(mask, SensorState::BUMPER_LEFT as u8);
        apply(&mut mask, &side::BY_EVENT, BumperEvent::LEFT as u8, BumperEvent::RELEASED as u8);
        apply(
            &mut mask,
            &side::WHEEL_BY_EVENT,
            WheelDropEvent::RIGHT as u8,
            WheelDropEvent::DROPPED as u8,
        );
        assert_eq!(mask, SensorState::WHEEL_DROP_RIGHT as u8);
    }

    #[test]
    fn nonsense_errs_on_the_safe_side() {
        let mut mask = 0;
        apply(&mut mask, &side::BY_EVENT, 200, 9);
        apply(&mut mask, &side::BY_EVENT, 200, 0);
        assert_eq!(mask, 7);
    }
}
