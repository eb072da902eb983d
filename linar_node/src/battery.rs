//! Decides from `sensors/battery_state` when a robot must leave.

use std::time::Duration;

use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::{QosProfile, sensor_msgs::msg::BatteryState};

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

    /// Whether a reading has just shown that the robot must leave.
    pub(crate) fn poll(&mut self, ros: &mut Ros) -> Result<bool> {
        let now = ros.now();
        match &mut self.listening {
            Listening::From(time) if now < *time => {}
            Listening::From(_) => {
                let latest = QosProfile::default().best_effort().keep_last(1);
                let readings = ros.subscribe("sensors/battery_state", latest)?;
                self.listening = Listening::Now { readings, good: 0, counted_from: now };
            }
            Listening::Now { readings, good, counted_from } => {
                let Some(reading) = readings.drain().last() else { return Ok(false) };
                if self.battery.is_spent(now, &reading) {
                    return Ok(true);
                }
                *good += 1;
                if self.battery.low_since.is_some() || now - *counted_from > BUSY_SPAN {
                    (*good, *counted_from) = (0, now);
                } else if *good >= BUSY_READINGS {
                    self.listening = Listening::From(now + self.battery.low_time * 3);
                }
            }
        }
        Ok(false)
    }
}

struct Battery {
    low: f64,
    low_time: Duration,
    /// The message defines `percentage` as 0 to 1, but the Kobuki driver sends 0 to 100.
    full: f64,
    low_since: Option<Duration>,
}

impl Battery {
    fn new(low: f64, low_time: Duration) -> Self {
        Self { low, low_time, full: 1.0, low_since: None }
    }

    /// Takes a reading, and tells whether the charge has now been low for long enough.
    fn is_spent(&mut self, now: Duration, state: &BatteryState) -> bool {
        // A full battery on the 0 to 1 scale may read a little over 1.
        const SURELY_PERCENT: f64 = 1.5;
        let reading = f64::from(state.percentage);
        if (SURELY_PERCENT..=100.0).contains(&reading) {
            self.full = 100.0;
        }
        let measured = state.present || reading > 0.0;
        let charging =
            state.power_supply_status == BatteryState::POWER_SUPPLY_STATUS_CHARGING as u8;
        if !measured || charging || !(0.0..self.low * self.full).contains(&reading) {
            self.low_since = None;
            return false;
        }
        now - *self.low_since.get_or_insert(now) >= self.low_time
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
        let spent = timed.find(|(at, state)| battery.is_spent(Duration::from_secs(*at), state));
        spent.map(|(at, _)| at)
    }

    #[test]
    fn both_scales_are_understood() {
        assert_eq!(leaves_at([1.02, 0.5, 0.14, 0.14, 0.13].map(reading)), Some(4));
        assert_eq!(leaves_at([100.0, 50.0, 14.0, 14.0, 13.0].map(reading)), Some(4));
        assert_eq!(leaves_at([1.02, 0.5, 0.5, 0.5, 0.5].map(reading)), None);
    }

    #[test]
    fn a_kobuki_below_one_percent_is_not_taken_for_full() {
        assert_eq!(leaves_at([2.0, 0.9, 0.9].map(reading)), Some(2));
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
