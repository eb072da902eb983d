//! Steady time, from this machine or from a simulator's `/clock`.

use crate::Inbox;
use r2r::rosgraph_msgs::msg::Clock as ClockMessage;
use std::time::{Duration, Instant, SystemTime};

const STALLED_CLOCK_WARNING: Duration = Duration::from_secs(10);

pub(crate) struct Clock {
    started: Instant,
    simulated: Option<(Inbox<ClockMessage>, SimulatedTime)>,
    warned_of_stall: bool,
}

impl Clock {
    pub(crate) fn new(simulator: Option<Inbox<ClockMessage>>) -> Self {
        Self {
            started: Instant::now(),
            simulated: simulator.map(|inbox| (inbox, SimulatedTime::default())),
            warned_of_stall: false,
        }
    }

    pub(crate) fn update(&mut self) {
        let Some((inbox, time)) = &mut self.simulated else {
            return;
        };
        for ClockMessage { clock } in inbox.drain() {
            if let Ok(seconds) = u64::try_from(clock.sec) {
                time.observe(Duration::new(seconds, clock.nanosec));
            }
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

    pub(crate) fn ros_time(&self) -> Duration {
        match &self.simulated {
            Some((_, time)) => time.reading.unwrap_or_default(),
            None => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }
}

/// Adds up the clock's forward steps, so that neither joining late nor a reset is a leap in time.
#[derive(Default)]
struct SimulatedTime {
    reading: Option<Duration>,
    elapsed: Duration,
    resets: u32,
}

impl SimulatedTime {
    /// A smaller step back is two sources out of order, not a reset, and must not be counted twice.
    const RESET: Duration = Duration::from_millis(500);

    fn observe(&mut self, reading: Duration) {
        let last = self.reading.unwrap_or(reading);
        if reading >= last || last - reading > Self::RESET {
            self.elapsed = self.elapsed.saturating_add(reading.saturating_sub(last));
            self.resets = self.resets.wrapping_add(u32::from(reading < last));
            self.reading = Some(reading);
        }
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
    fn readings_out_of_order_count_once() {
        assert_eq!(elapsed_after(&[100, 108, 104, 112]), 12);
    }
}
