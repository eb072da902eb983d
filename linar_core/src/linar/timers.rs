//! The default algorithm's deadlines, so that its driver sees only the next one.

use std::time::Duration;

/// In the order in which timers that are due together fire.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timer {
    /// A notice lapses.
    Lapse,
    /// A link that was presumed mutual has had its time.
    Presumption,
    /// The own record may have changed.
    Publish,
    /// Status, losses and plan may have changed.
    Review,
    /// A look at things that change with time alone. Unlike a review, it is no unfinished work.
    Recheck,
    /// Routes that were extended on the fly are made shortest again.
    Reroute,
    /// Wants, relayed records and sync replies go out.
    Flush,
    /// New sightings are passed on.
    Gossip,
    /// A neighbour is asked to make up for a gap.
    Sync,
    /// This robot's open notices are renewed.
    Renew,
    /// The neighbours at a goal have had time to be heard.
    Arrival,
    /// The swarm has had time to notice what an abandoned repair left undone.
    Aftermath,
    /// A robot whose drive failed may be asked again.
    Rest,
    /// A leaving robot stops waiting for its replacement.
    Departure,
}

const ALL: [Timer; 14] = {
    use Timer::*;
    [
        Lapse,
        Presumption,
        Publish,
        Review,
        Recheck,
        Reroute,
        Flush,
        Gossip,
        Sync,
        Renew,
        Arrival,
        Aftermath,
        Rest,
        Departure,
    ]
};

#[derive(Debug, Default)]
pub(super) struct Timers {
    due: [Option<Duration>; ALL.len()],
    next: Option<Duration>,
}

impl Timers {
    pub(super) fn set(&mut self, timer: Timer, due: Option<Duration>) {
        if std::mem::replace(&mut self.due[timer as usize], due) != due {
            self.next = self.due.iter().flatten().min().copied();
        }
    }

    /// Makes `timer` fire no later than `due`.
    pub(super) fn set_by(&mut self, timer: Timer, due: Duration) {
        self.set(timer, Some(self.due[timer as usize].map_or(due, |held| held.min(due))));
    }

    pub(super) fn is_set(&self, timer: Timer) -> bool {
        self.due[timer as usize].is_some()
    }

    pub(super) fn next(&self) -> Option<Duration> {
        self.next
    }

    pub(super) fn pop_due(&mut self, now: Duration) -> Option<Timer> {
        let timer = ALL
            .into_iter()
            .find(|&timer| self.due[timer as usize].is_some_and(|due| due <= now))?;
        self.set(timer, None);
        Some(timer)
    }
}
