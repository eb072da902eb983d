//! Lasting troubles, logged without flooding.

use std::time::Duration;

/// Discovery takes a moment, so a trouble must last this long to be worth a word.
const GRACE: Duration = Duration::from_secs(3);
const REPEAT: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct Warning {
    due: Option<Duration>,
}

impl Warning {
    pub(super) fn update(&mut self, now: Duration, trouble: Option<&str>) {
        let Some(trouble) = trouble else {
            self.due = None;
            return;
        };
        if now >= *self.due.get_or_insert(now + GRACE) {
            tracing::warn!("{trouble}");
            self.due = Some(now + REPEAT);
        }
    }
}
