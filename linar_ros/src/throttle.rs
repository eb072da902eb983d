//! Keeps a flood of bad input from becoming a flood of log lines.

use std::fmt::Display;
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(10);

/// One kind of warning, logged at most once every ten seconds.
#[derive(Default)]
pub struct Throttle {
    last: Option<Instant>,
    held_back: u64,
}

impl Throttle {
    /// Logs the warning, or counts it towards the next one that is logged.
    pub fn warn(&mut self, warning: impl Display) {
        if self.last.is_some_and(|last| last.elapsed() < QUIET) {
            self.held_back += 1;
            return;
        }
        self.last = Some(Instant::now());
        match std::mem::take(&mut self.held_back) {
            0 => tracing::warn!("{warning}"),
            others => tracing::warn!("{warning} (and {others} more like it)"),
        }
    }
}
