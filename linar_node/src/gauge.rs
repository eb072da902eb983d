//! Reads a battery's charge from its reports. Leaving cannot be undone, so a reading that may be
//! a slip of the driver's counts for nothing.

use r2r::sensor_msgs::msg::BatteryState;

/// A full battery on the 0 to 1 scale may read a little over 1.
const SURELY_PERCENT: f64 = 1.5;
/// From this share of a full charge, a battery may well be flat by the next reading.
const NEARLY_FLAT: f64 = 0.05;
/// So many readings in percent are no glitch.
const HABIT: u32 = 10;
/// The share of its voltage that a battery loses as it runs flat.
const RUNNING_FLAT: std::ops::Range<f64> = 0.03..0.25;

/// The message defines `percentage` as 0 to 1, but the Kobuki driver sends 0 to 100.
#[derive(Default)]
pub(crate) struct Gauge {
    /// The last reading that was believed, from 0 to 1.
    level: Option<f64>,
    /// How many in a row were in percent.
    in_percent: u32,
    /// The voltage at the last reading that needed no other evidence.
    voltage: f64,
}

impl Gauge {
    /// The charge from 0 to 1, if it is measured. `is_flat` is the word of another witness.
    pub(crate) fn read(&mut self, state: &BatteryState, is_flat: bool) -> Option<f64> {
        let (reading, voltage) = (f64::from(state.percentage), f64::from(state.voltage));
        if !(0.0..=100.0).contains(&reading) {
            return None;
        }
        let has_sagged = RUNNING_FLAT.contains(&(1.0 - voltage / self.voltage));
        let was_nearly_flat = self.level.is_some_and(|level| level <= NEARLY_FLAT);
        // Zero is also what a driver sends that has no measurement, or leaves the field unset.
        let is_zero_true = state.present && (was_nearly_flat || has_sagged || is_flat);
        if reading == 0.0 && !is_zero_true {
            return None;
        }
        let is_tail = self.in_percent > 0
            && (has_sagged || is_flat || (was_nearly_flat && self.in_percent >= HABIT));
        let is_percent = reading >= SURELY_PERCENT || is_tail;
        if reading >= SURELY_PERCENT || (reading > 0.0 && !is_tail) {
            self.voltage = voltage;
        }
        self.in_percent = if is_percent { self.in_percent.saturating_add(1) } else { 0 };
        self.level = Some(if is_percent { reading / 100.0 } else { reading.min(1.0) });
        self.level
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last level, in percent, of readings that are a percentage and a voltage each.
    fn last_level(readings: &[(f32, f32)]) -> Option<f64> {
        let mut gauge = Gauge::default();
        let levels = readings.iter().map(|&(percentage, voltage)| {
            let state = BatteryState { percentage, voltage, present: true, ..Default::default() };
            gauge.read(&state, false)
        });
        levels.fold(None, |_, level| level).map(|level| (level * 1000.0).round() / 10.0)
    }

    #[test]
    fn a_glitch_does_not_fix_the_scale() {
        assert_eq!(last_level(&[(24.3, 15.0), (24.3, 15.0), (0.9, 16.0)]), Some(90.0));
        assert_eq!(last_level(&[(0.9, 0.0), (3.0, 0.0), (0.9, 0.0)]), Some(90.0));
        assert_eq!(last_level(&[(1.02, 16.5)]), Some(100.0));
    }

    #[test]
    fn a_kobuki_below_one_percent_is_not_taken_for_full() {
        let fading = [[(2.0, 13.1); 10].as_slice(), &[(0.9, 13.06); 3]].concat();
        assert_eq!(last_level(&fading), Some(0.9));
        assert_eq!(last_level(&[(50.0, 14.8), (0.9, 13.06), (0.9, 13.06)]), Some(0.9));
    }

    #[test]
    fn zero_is_believed_only_with_other_evidence() {
        for voltage in [0.0, 16.0, f32::NAN] {
            assert_eq!(last_level(&[(0.0, voltage)]), None);
            assert_eq!(last_level(&[(0.9, 16.0), (0.0, voltage), (0.0, voltage)]), None);
        }
        assert_eq!(last_level(&[(0.04, 0.0), (0.0, 0.0)]), Some(0.0));
        assert_eq!(last_level(&[(0.9, 16.0), (0.0, 13.0)]), Some(0.0));
        let flat = BatteryState { present: true, ..Default::default() };
        assert_eq!(Gauge::default().read(&flat, true), Some(0.0));
    }

    #[test]
    fn a_number_off_both_scales_is_no_reading() {
        for percentage in [f32::NAN, f32::INFINITY, -1.0, 255.0] {
            assert_eq!(last_level(&[(percentage, 16.0)]), None);
        }
    }
}
