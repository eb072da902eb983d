//! Warnings and errors on `/rosout`, which r2r does not publish. Lesser lines stay off the radio.

use std::collections::VecDeque;
use std::fmt::{Debug, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use r2r::{Node, Publisher, QosProfile, builtin_interfaces::msg::Time, rcl_interfaces::msg::Log};
use tracing::{Event, Level, Subscriber, field::Field};
use tracing_subscriber::{Layer, layer::Context};

// Humble's Log.msg has these as bytes, and Jazzy's as numbers.
const WARN: u8 = 30;
const ERROR: u8 = 40;
/// So many lines go out at once, or wait. Beyond that, one goes out in each [`PACE`].
const BURST: u32 = 20;
const PACE: Duration = Duration::from_millis(500);
const LONGEST_LINE: usize = 1024;

/// The lines that have yet to be published. In a flood, the oldest warnings make room.
#[derive(Clone, Default)]
pub(crate) struct Backlog(Arc<Mutex<VecDeque<Log>>>);

impl Backlog {
    fn lines(&self) -> MutexGuard<'_, VecDeque<Log>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Subscriber> Layer<S> for Backlog {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let source = event.metadata();
        let level = match *source.level() {
            Level::ERROR => ERROR,
            Level::WARN => WARN,
            _ => return,
        };
        let mut text = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "message" {
                let _ = write!(text, "{value:?}");
            }
        });
        let mut lines = self.lines();
        if lines.len() == BURST as usize {
            let oldest_warning = lines.iter().position(|line| line.level == WARN);
            lines.remove(oldest_warning.unwrap_or(0));
        }
        lines.push_back(Log {
            level,
            // r2r panics on a NUL.
            msg: text.chars().filter(|&letter| letter != '\0').take(LONGEST_LINE).collect(),
            file: source.file().unwrap_or_default().into(),
            line: source.line().unwrap_or_default(),
            ..Log::default()
        });
    }
}

pub(crate) struct Rosout {
    publisher: Publisher<Log>,
    logger: String,
    backlog: Backlog,
    allowance: Allowance,
}

impl Rosout {
    pub(crate) fn new(node: &mut Node, backlog: Backlog) -> r2r::Result<Self> {
        // As rcl's own, but for the depth.
        let qos = QosProfile::default().keep_last(BURST as usize).transient_local();
        let publisher = node.create_publisher("/rosout", qos.lifespan(Duration::from_secs(10)))?;
        let allowance = Allowance { spent_until: Instant::now() };
        Ok(Self { publisher, logger: node.logger().into(), backlog, allowance })
    }

    /// Publishes as much of the backlog as the pace allows.
    pub(crate) fn publish(&mut self, stamp: impl Fn() -> Time) {
        while !self.backlog.lines().is_empty() && self.allowance.take(Instant::now()) {
            self.publish_oldest(stamp());
        }
    }

    /// Publishes the rest, and stays a moment if anyone is there to hear it.
    pub(crate) fn finish(&mut self, stamp: &Time) {
        let count = self.backlog.lines().len();
        (0..count).for_each(|_| self.publish_oldest(stamp.clone()));
        if count > 0 && self.publisher.get_inter_process_subscription_count().is_ok_and(|n| n > 0) {
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    fn publish_oldest(&self, stamp: Time) {
        let Some(line) = self.backlog.lines().pop_front() else { return };
        // A warning of the failure would only fail in turn.
        let _ = self.publisher.publish(&Log { stamp, name: self.logger.clone(), ..line });
    }
}

struct Allowance {
    spent_until: Instant,
}

impl Allowance {
    fn take(&mut self, now: Instant) -> bool {
        let spent_until = self.spent_until.max(now) + PACE;
        let is_allowed = spent_until <= now + PACE * BURST;
        if is_allowed {
            self.spent_until = spent_until;
        }
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tracing_subscriber::prelude::*;

    #[test]
    fn a_flood_of_warnings_is_bounded_and_displaces_no_error() {
        let backlog = Backlog::default();
        tracing::subscriber::with_default(
            tracing_subscriber::registry().with(backlog.clone()),
            || {
                tracing::info!("not worth the radio");
                tracing::error!("gra\0ve");
                (0..100).for_each(|number| tracing::warn!("warning {number}"));
            },
        );
        let lines = backlog.lines();
        assert_eq!((lines.len(), lines[0].level, lines[0].msg.as_str()), (20, ERROR, "grave"));
        assert_eq!(lines[19].msg, "warning 99");
    }

    #[test]
    fn a_burst_goes_out_at_once_and_the_rest_at_a_pace() {
        let start = Instant::now();
        let mut allowance = Allowance { spent_until: start };
        let mut allowed_at = |seconds| {
            (0..100).filter(|_| allowance.take(start + Duration::from_secs(seconds))).count()
        };
        assert_eq!([0, 1, 600].map(&mut allowed_at), [20, 2, 20]);
    }
}
