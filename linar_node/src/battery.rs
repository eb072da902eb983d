//! Decides from `sensors/battery_state` when a robot must leave.

use std::time::Duration;

use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::{QosProfile, sensor_msgs::msg::BatteryState};

use crate::gauge::Gauge;

/// A charge is low only after this many low readings in a row, however slowly they come.
const LOW_READINGS: u32 = 3;
/// A level is shown for this long after its reading, and any rest.
const FRESH: Duration = Duration::from_secs(60);
/// This many readings, none of them low, earn a rest if they came within [`BUSY_SPAN`].
const BUSY_READINGS: u32 = 100;
const BUSY_SPAN: Duration = Duration::from_secs(5);

/// Listens to the battery. The Kobuki driver reports 50 times a second, which would be most of an
/// idle node's work, so a busy topic with good news is dropped for a while.
pub(crate) struct BatteryWatch {
    battery: Battery,
    listening: Listening,
}

enum Listening {
    From(Duration),
    Now { readings: Inbox<BatteryState>, good: u32, counted_from: Duration },
}

impl BatteryWatch {
    pub(crate) fn new(low: f64, low_time: Duration) -> Self {
        Self { battery: Battery::new(low, low_time), listening: Listening::From(Duration::ZERO) }
    }

    /// Subscribes, once a rest is over.
    pub(crate) fn resume(&mut self, ros: &mut Ros) -> Result<()> {
        if matches!(self.listening, Listening::From(time) if time <= ros.now()) {
            let latest = QosProfile::default().best_effort().keep_last(1);
            let readings = ros.subscribe("sensors/battery_state", latest)?;
            self.listening = Listening::Now { readings, good: 0, counted_from: ros.now() };
        }
        Ok(())
    }

    pub(crate) async fn next(&mut self) -> BatteryState {
        match &mut self.listening {
            Listening::Now { readings, .. } => readings.latest().await,
            Listening::From(_) => std::future::pending().await,
        }
    }

    /// Whether this reading shows that the robot must leave. `witness` is the bridge's own level.
    pub(crate) fn hear(
        &mut self,
        now: Duration,
        state: &BatteryState,
        witness: Option<f32>,
    ) -> bool {
        let is_spent = self.battery.is_spent(now, state, witness);
        if let Listening::Now { good, counted_from, .. } = &mut self.listening {
            *good += 1;
            if self.battery.low_since.is_some() || now - *counted_from > BUSY_SPAN {
                (*good, *counted_from) = (0, now);
            } else if *good >= BUSY_READINGS {
                self.listening = Listening::From(now + self.battery.rest());
            }
        }
        is_spent
    }

    /// The charge from 0 to 1, if it is known.
    pub(crate) fn level(&self, now: Duration) -> Option<f64> {
        let (read_at, level) = self.battery.level?;
        (now < read_at + self.battery.rest() + FRESH).then_some(level)
    }
}

struct Battery {
    low: f64,
    low_time: Duration,
    gauge: Gauge,
    level: Option<(Duration, f64)>,
    /// With the number of low readings since.
    low_since: Option<(Duration, u32)>,
    has_warned: bool,
}

impl Battery {
    fn new(low: f64, low_time: Duration) -> Self {
        Self {
            low,
            low_time,
            gauge: Gauge::default(),
            level: None,
            low_since: None,
            has_warned: false,
        }
    }

    fn rest(&self) -> Duration {
        self.low_time * 3
    }

    /// Takes a reading, and tells whether the charge has now been low for long enough.
    fn is_spent(&mut self, now: Duration, state: &BatteryState, witness: Option<f32>) -> bool {
        let level =
            self.gauge.read(state, witness.is_some_and(|level| f64::from(level) < self.low));
        self.level = level.map(|level| (now, level));
        if level.is_none() && state.present && !std::mem::replace(&mut self.has_warned, true) {
            let BatteryState { percentage, voltage, .. } = state;
            tracing::warn!(
                "the battery reads {percentage} at {voltage} V, which is no measurement"
            );
        }
        let is_powered = [
            BatteryState::POWER_SUPPLY_STATUS_CHARGING as u8,
            BatteryState::POWER_SUPPLY_STATUS_FULL as u8,
        ]
        .contains(&state.power_supply_status);
        if is_powered || level.is_none_or(|level| level >= self.low) {
            self.low_since = None;
            return false;
        }
        let (since, readings) = self.low_since.get_or_insert((now, 0));
        *readings = readings.saturating_add(1);
        now - *since >= self.low_time && *readings >= LOW_READINGS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(percentage: f32) -> BatteryState {
        BatteryState { percentage, present: true, ..Default::default() }
    }

    /// The first second, at one reading a second, at which the robot would leave.
    fn leaves_at(readings: impl IntoIterator<Item = BatteryState>) -> Option<u64> {
        let mut battery = Battery::new(0.15, Duration::from_secs(2));
        let mut timed = (0..).zip(readings);
        let spent =
            timed.find(|(at, state)| battery.is_spent(Duration::from_secs(*at), state, None));
        spent.map(|(at, _)| at)
    }

    #[test]
    fn both_scales_are_understood() {
        assert_eq!(leaves_at([1.02, 0.5, 0.14, 0.14, 0.13].map(reading)), Some(4));
        assert_eq!(leaves_at([100.0, 50.0, 14.0, 14.0, 13.0].map(reading)), Some(4));
        assert_eq!(leaves_at([1.02, 0.5, 0.5, 0.5, 0.5].map(reading)), None);
    }

    #[test]
    fn two_low_readings_are_too_few_however_far_apart() {
        let mut battery = Battery::new(0.15, Duration::from_secs(2));
        let is_spent = |at| battery.is_spent(Duration::from_secs(at), &reading(0.1), None);
        assert_eq!([0, 60, 120].map(is_spent), [false, false, true]);
    }

    #[test]
    fn a_sag_under_load_is_not_a_low_battery() {
        assert_eq!(leaves_at([30.0, 10.0, 10.0, 30.0, 10.0, 10.0].map(reading)), None);
    }

    #[test]
    fn an_unmeasured_or_charging_battery_is_never_spent() {
        let charging = BatteryState {
            power_supply_status: BatteryState::POWER_SUPPLY_STATUS_CHARGING as u8,
            ..reading(0.05)
        };
        for state in [reading(f32::NAN), reading(-1.0), BatteryState::default(), charging] {
            assert_eq!(leaves_at(vec![state; 5]), None);
        }
    }
}
