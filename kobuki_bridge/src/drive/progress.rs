//! Whether a move is getting anywhere.

use std::time::Duration;

/// The way must get this much shorter, in metres, to count as progress.
const STRIDE: f64 = 0.05;

pub(super) struct Progress {
    patience: Duration,
    speed: f64,
    started: Duration,
    /// The way's length when progress was last made, and when that was.
    length: f64,
    at: Duration,
    latest_length: f64,
    longest: f64,
}

impl Progress {
    pub(super) fn new(now: Duration, length: f64, patience: Duration, speed: f64) -> Self {
        Self {
            patience,
            speed,
            started: now,
            length,
            at: now,
            latest_length: length,
            longest: length,
        }
    }

    pub(super) fn note(&mut self, now: Duration, length: f64, is_new_way: bool) {
        // A change of way is neither progress nor the loss of it.
        if is_new_way {
            self.length += length - self.latest_length;
            self.longest = self.longest.max(length);
        }
        self.latest_length = length;
        if length < self.length - STRIDE {
            (self.length, self.at) = (length, now);
        }
    }

    /// Time spent on a search that found a way, or on another mover, is not held against the robot.
    pub(super) fn excuse(&mut self, time: Duration) {
        self.at += time;
        self.started += time;
    }

    pub(super) fn is_stuck(&self, now: Duration) -> bool {
        // Moving obstacles could otherwise keep a robot changing ways for ever.
        let generous = Duration::from_secs_f64(5.0 * (self.longest + 3.0) / self.speed);
        now > (self.at + self.patience).min(self.started + generous + 3 * self.patience)
    }
}
