//! The base's sensors. Events tell of a hazard at once; `sensors/core` tells the present state, which
//! alone shows a sensor that was triggered before the bridge started, and the supply.

use super::settings::Settings;
use super::troubles::{self, Troubles};
use crate::convert::read_seconds;
use crate::kobuki::{Charger, Hazards, Power, side};
use crate::locate::Localizer;
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::kobuki_ros_interfaces::msg::{BumperEvent, CliffEvent, SensorState, WheelDropEvent};
use r2r::{QosProfile, sensor_msgs::msg::BatteryState};
use std::time::Duration;

/// A driver whose odometry has come is given this long to show that it has sensors too.
const DISCOVERY: Duration = Duration::from_secs(1);
/// A reading of the supply holds for this long.
const POWER_HOLDS: Duration = Duration::from_secs(10);
/// A wheel may turn by these 15 cm while its base is set down.
const FEW_TICKS: u16 = 1750;

pub(super) struct Sensors {
    core: Inbox<SensorState>,
    bumper: Inbox<BumperEvent>,
    cliff: Inbox<CliffEvent>,
    wheel_drop: Inbox<WheelDropEvent>,
    /// Until `sensors/core` shows that it has the battery too.
    battery: Option<Inbox<BatteryState>>,
    state: Hazards,
    /// All that was triggered since the last look, however briefly.
    seen: Hazards,
    power: Option<(Duration, Power)>,
    uptime: Uptime,
    has_restarted: bool,
    encoders: Option<[u16; 2]>,
    core_at: Option<Duration>,
    timeout: Duration,
    are_required: bool,
    may_leave_dock: bool,
    /// When to look next whether anybody publishes `sensors/core`, and whether nobody did.
    next_look: Option<Duration>,
    are_absent: bool,
}

impl Sensors {
    pub(super) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        let newest = || QosProfile::sensor_data().keep_last(1);
        Ok(Self {
            core: ros.subscribe("sensors/core", newest())?,
            bumper: ros.subscribe("events/bumper", QosProfile::default())?,
            cliff: ros.subscribe("events/cliff", QosProfile::default())?,
            wheel_drop: ros.subscribe("events/wheel_drop", QosProfile::default())?,
            battery: Some(ros.subscribe("sensors/battery_state", newest())?),
            state: Hazards::default(),
            seen: Hazards::default(),
            power: None,
            uptime: Uptime::default(),
            has_restarted: false,
            encoders: None,
            core_at: None,
            timeout: 2 * settings.odometry_timeout,
            are_required: settings.require_sensors,
            may_leave_dock: settings.leave_dock,
            next_look: None,
            are_absent: false,
        })
    }

    /// Waits for an event, and notes it. It is cancel-safe.
    pub(super) async fn next_event(&mut self) {
        let state = &mut self.state;
        tokio::select! {
            event = self.bumper.next() => {
                apply(&mut state.bumper, &side::BY_EVENT, event.bumper, event.state);
            }
            event = self.cliff.next() => {
                apply(&mut state.cliff, &side::BY_EVENT, event.sensor, event.state);
            }
            event = self.wheel_drop.next() => {
                apply(&mut state.wheel_drop, &side::WHEEL_BY_EVENT, event.wheel, event.state);
            }
        }
        self.seen = self.seen | self.state;
    }

    /// Gives whether a sensor has just been triggered.
    pub(super) fn receive(&mut self, now: Duration) -> bool {
        let before = self.seen;
        for core in self.core.drain() {
            let SensorState { bumper, cliff, wheel_drop, .. } = core;
            (self.state, self.core_at) = (Hazards { bumper, cliff, wheel_drop }, Some(now));
            self.encoders = Some([core.left_encoder, core.right_encoder]);
            let times = [now.as_secs_f64(), read_seconds(&core.header.stamp)];
            self.has_restarted |= self.uptime.has_begun_again(times, core.time_stamp);
            if (core.charger, core.battery) != (0, 0) {
                self.power = Some((now, Power::from_bytes(core.charger, core.battery)));
                self.battery = None;
            }
        }
        if let Some(battery) = self.battery.as_mut().and_then(|inbox| inbox.drain().last()) {
            self.power = Some((now, read_battery(&battery)));
        }
        self.seen = self.seen | self.state;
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

    pub(super) fn power(&self, now: Duration) -> Power {
        self.power.filter(|&(at, _)| now < at + POWER_HOLDS).map_or_else(Power::default, |it| it.1)
    }

    pub(super) fn is_tethered(&self, now: Duration) -> bool {
        self.power(now).charger == Charger::Cable
    }

    /// Tells what bears on the pose.
    pub(super) fn testify(&mut self, localizer: &mut Localizer) {
        if self.core_at.is_some() || self.are_absent {
            localizer.note_wheels(self.seen.wheel_drop != 0);
        }
        if let Some(ticks) = self.encoders.take() {
            let is_near_zero = |ticks: u16| ticks.cast_signed().unsigned_abs() < FEW_TICKS;
            localizer.note_encoders(ticks.into_iter().all(is_near_zero));
        }
        if std::mem::take(&mut self.has_restarted) {
            localizer.note_base_restart();
        }
    }

    /// A running move deals with a bump by itself.
    pub(super) fn report(
        &mut self,
        ros: &Ros,
        has_pose: bool,
        is_moving: bool,
        all: &mut Troubles,
    ) {
        let (now, Hazards { bumper, cliff, wheel_drop }) = (ros.now(), self.state);
        let none = Hazards::default();
        for (trouble, hazard) in [
            (troubles::WHEEL_DROP, Hazards { wheel_drop, ..none }),
            (troubles::CLIFF, Hazards { cliff, ..none }),
            (troubles::BUMPER, Hazards { bumper: if is_moving { 0 } else { bumper }, ..none }),
        ] {
            hazard.describe().into_iter().for_each(|text| all.add(trouble.clone().saying(text)));
        }
        let power = self.power(now);
        match power.charger {
            Charger::Cable => all.add(troubles::ON_CABLE),
            Charger::Dock if power.is_charging && !self.may_leave_dock => {
                all.add(troubles::CHARGING_ON_DOCK);
            }
            Charger::Dock => all.add(troubles::DOCKED),
            Charger::None => {}
        }
        // Without a pose, the silence of the sensors would be one more word for a silent base.
        if has_pose && self.core_at.is_none_or(|at| now > at + self.timeout) {
            if self.core_at.is_none() && now >= *self.next_look.get_or_insert(now + DISCOVERY) {
                (self.are_absent, self.next_look) = (!is_advertised(ros), Some(now + DISCOVERY));
            }
            let goes_without = self.core_at.is_none() && self.are_absent && !self.are_required;
            all.add(if goes_without { troubles::NO_SENSORS } else { troubles::SENSORS_SILENT });
        }
    }
}

/// The base's own clock, which counts milliseconds from when it was switched on.
#[derive(Default)]
struct Uptime {
    /// The last reading, with its times of arrival and of stamping in seconds.
    last: Option<([f64; 2], u16)>,
    /// A simulated base may leave the clock standing.
    has_run: bool,
}

impl Uptime {
    /// A base is silent for longer than this many seconds when it restarts. Its clock may be off by
    /// as much, by both of the other clocks, without having restarted.
    const SLACK: f64 = 0.5;
    const WRAP: f64 = 65.536;

    fn has_begun_again(&mut self, times: [f64; 2], milliseconds: u16) -> bool {
        let Some((before, last)) = self.last.replace((times, milliseconds)) else {
            return false;
        };
        let counted = f64::from(milliseconds.wrapping_sub(last)) / 1000.0;
        let elapsed = [0, 1].map(|clock| times[clock] - before[clock]);
        let is_off = |elapsed: &f64| {
            let error = (elapsed - counted).rem_euclid(Self::WRAP);
            error.min(Self::WRAP - error) > Self::SLACK
        };
        let had_run = self.has_run;
        self.has_run |= counted > 0.0;
        had_run && elapsed[0] > Self::SLACK && elapsed.iter().all(is_off)
    }
}

/// For a base that is no Kobuki. Whatever charges it may be a cable.
fn read_battery(battery: &BatteryState) -> Power {
    let is_charging =
        battery.power_supply_status == BatteryState::POWER_SUPPLY_STATUS_CHARGING as u8;
    let level = battery.percentage / if battery.percentage > 1.0 { 100.0 } else { 1.0 };
    let volts = Some(battery.voltage).filter(|volts| (1.0..1000.0).contains(volts));
    Power {
        volts,
        level: Some(level).filter(|level| (0.0..=1.0).contains(level) && battery.voltage != 0.0),
        charger: if is_charging { Charger::Cable } else { Charger::None },
        is_charging,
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
    fn only_a_clock_that_lost_time_in_a_silence_shows_a_restart() {
        let restarts = |readings: &[([f64; 2], u16)]| {
            let mut uptime = Uptime::default();
            readings.iter().filter(|&&(times, count)| uptime.has_begun_again(times, count)).count()
        };
        let after =
            |times, count| restarts(&[([0.0; 2], 60_000), ([1.0; 2], 61_000), (times, count)]);
        assert_eq!(after([6.0, 6.0], 20), 0, "this is too like the wrap to tell");
        assert_eq!(after([9.0, 9.0], 20), 1);
        assert_eq!(after([101.0, 101.0], 29_928), 0, "a loose cable");
        assert_eq!(after([9.0, 1.02], 61_020), 0, "a late message");
        assert_eq!(after([1.02, 3600.0], 61_020), 0, "a step of the computer's clock");
        assert_eq!(restarts(&[([0.0; 2], 0), ([1.0; 2], 0), ([9.0; 2], 0)]), 0);
    }

    #[test]
    fn a_battery_reading_that_cannot_be_is_unknown() {
        let read = |voltage, percentage| {
            let power = read_battery(&BatteryState { voltage, percentage, ..Default::default() });
            (power.volts, power.level)
        };
        assert_eq!([read(12.0, 0.5), read(12.0, 50.0)], [(Some(12.0), Some(0.5)); 2]);
        assert_eq!([read(0.0, 0.0), read(f32::NAN, 400.0)], [(None, None); 2]);
        assert_eq!([0, 255].map(|tenths| Power::from_bytes(0, tenths).level), [None; 2]);
        let level = Power::from_bytes(0, 140).level.unwrap();
        assert!((level - 0.28).abs() < 0.01, "{level}");
    }

    #[test]
    fn nonsense_errs_on_the_safe_side() {
        let mut mask = 0;
        apply(&mut mask, &side::BY_EVENT, 200, 9);
        apply(&mut mask, &side::BY_EVENT, 200, 0);
        assert_eq!(mask, 7);
    }
}
