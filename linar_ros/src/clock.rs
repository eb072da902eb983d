//! Steady time, from this machine or from a simulator's `/clock`.

use crate::{Inbox, Throttle};
use r2r::builtin_interfaces::msg::Time;
use r2r::rosgraph_msgs::msg::Clock as ClockMessage;
use std::time::{Duration, Instant, SystemTime};

const STALLED_CLOCK_WARNING: Duration = Duration::from_secs(10);

pub(crate) struct Clock {
    started: Instant,
    simulated: Option<(Inbox<ClockMessage>, SimulatedTime)>,
    warned_of_stall: bool,
    oddities: Throttle,
}

impl Clock {
    pub(crate) fn new(simulator: Option<Inbox<ClockMessage>>) -> Self {
        Self {
            started: Instant::now(),
            simulated: simulator.map(|inbox| (inbox, SimulatedTime::default())),
            warned_of_stall: false,
            oddities: Throttle::default(),
        }
    }

    pub(crate) fn update(&mut self) {
        let Some((inbox, time)) = &mut self.simulated else {
            return;
        };
        for ClockMessage { clock } in inbox.drain() {
            let oddity = match u64::try_from(clock.sec) {
                Ok(seconds) if clock.nanosec < 1_000_000_000 => {
                    time.observe(Duration::new(seconds, clock.nanosec))
                }
                _ => Some("ignoring a reading on /clock that is no time"),
            };
            oddity.inspect(|oddity| self.oddities.warn(oddity));
        }
        let stalled = time.elapsed.is_zero() && self.started.elapsed() > STALLED_CLOCK_WARNING;
        if stalled && !std::mem::replace(&mut self.warned_of_stall, true) {
            tracing::warn!(
                "use_sim_time is set, but /clock does not advance: is the simulator running and its clock bridged?"
            );
        }
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.simulated.is_some()
    }

    pub(crate) fn resets(&self) -> u32 {
        self.simulated.as_ref().map_or(0, |(_, time)| time.resets)
    }

    pub(crate) fn elapsed(&self) -> Duration {
        match &self.simulated {
            Some((_, time)) => time.elapsed,
            None => self.started.elapsed(),
        }
    }

    pub(crate) fn stamp(&self) -> Time {
        r2r::Clock::to_builtin_time(&match &self.simulated {
            Some((_, time)) => time.reading.unwrap_or_default(),
            None => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        })
    }
}

/// Adds up the clock's forward steps, so that neither joining late, a reset nor a second clock is a
/// leap in time. A leap would end every timeout at once.
#[derive(Default)]
struct SimulatedTime {
    reading: Option<Duration>,
    /// A reading far from the last, which counts only if the next one bears it out.
    suspect: Option<Duration>,
    elapsed: Duration,
    resets: u32,
}

impl SimulatedTime {
    /// A smaller step back is two sources out of order, not a reset, and must not be counted twice.
    const RESET: Duration = Duration::from_millis(500);
    const LEAP: Duration = Duration::from_secs(5);

    /// Gives what is odd about the clock, if anything.
    fn observe(&mut self, reading: Duration) -> Option<&'static str> {
        let last = *self.reading.get_or_insert(reading);
        let suspect = self.suspect.take();
        if (last.saturating_sub(Self::RESET)..=last + Self::LEAP).contains(&reading) {
            self.elapsed += reading.saturating_sub(last);
            self.reading = Some(reading.max(last));
            return suspect.map(|_| "ignoring a stray reading on /clock: are there two clocks?");
        }
        let Some(confirmed) = suspect.filter(|&suspect| reading >= suspect) else {
            self.suspect = Some(reading);
            return None;
        };
        self.reading = Some(confirmed);
        self.observe(reading);
        if confirmed < last {
            self.resets = self.resets.wrapping_add(1);
        } else if self.suspect.is_some() {
            // Long steps are this clock's habit.
            self.elapsed = self.elapsed.saturating_add(confirmed - last);
        } else {
            return Some("/clock has leapt ahead: the gap does not count as time");
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn elapsed_after(readings_ms: &[u64]) -> u128 {
        let mut time = SimulatedTime::default();
        for &reading in readings_ms {
            time.observe(Duration::from_millis(reading));
        }
        time.elapsed.as_millis()
    }

    #[test]
    fn joining_a_running_simulation_is_no_leap() {
        assert_eq!(elapsed_after(&[90_000, 90_004]), 4);
    }

    #[test]
    fn time_goes_on_after_a_reset() {
        assert_eq!(elapsed_after(&[5_000, 5_010, 0, 20]), 30);
    }

    #[test]
    fn a_second_clock_neither_hurries_the_time_nor_resets_the_world() {
        let mut time = SimulatedTime::default();
        for reading in [50_000, 900_000, 50_010, 7, 50_020, 900_010, 50_030] {
            time.observe(Duration::from_millis(reading));
        }
        assert_eq!((time.elapsed.as_millis(), time.resets), (30, 0));
    }

    #[test]
    fn a_single_leap_is_no_time_but_a_coarse_clock_is_followed() {
        assert_eq!(elapsed_after(&[0, 10, 3_600_000, 3_600_010]), 20);
        assert_eq!(elapsed_after(&[0, 20_000, 40_000, 60_000]), 40_000);
    }

    #[test]
    fn readings_out_of_order_count_once() {
        assert_eq!(elapsed_after(&[100, 108, 104, 112]), 12);
    }
}
