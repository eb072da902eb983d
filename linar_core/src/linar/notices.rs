//! News that the whole swarm shares: repairs, alarms and conflicts. Each notice is flooded once
//! and lapses unless its author renews it, so a dead robot's word never stands for ever.

use std::collections::BTreeMap;
use std::mem::discriminant;
use std::time::Duration;

use crate::body::Body;
use crate::config::Config;
use crate::geometry::distance;
use crate::message::{Message, Move, News, Notice, RobotId};
use crate::report::{Conflict, Trouble};

const MAX_NOTICES: usize = 64;
/// Closes a matter for good.
const LAST_STEP: u16 = u16::MAX;
/// A forged order for a very long drive holds the swarm up no longer than one of this many ranges.
const LONGEST_AWAITED_DRIVE: f64 = 20.0;

/// A matter's author and serial.
pub(super) type Key = (RobotId, u32);

#[derive(Debug)]
struct Posting {
    step: u16,
    /// A lapsed notice is remembered for a while, or copies still in the air would revive it.
    news: Option<News>,
    posted_at: Duration,
    expires_at: Duration,
}

impl Posting {
    fn is_open(&self) -> bool {
        self.news.is_some_and(|news| !is_closing(news))
    }

    fn lapse(&mut self, body: &Body) {
        (self.news, self.expires_at) = (None, body.now + body.config.failure_timeout);
    }
}

#[derive(Debug, Default)]
pub(super) struct Notices {
    table: BTreeMap<Key, Posting>,
}

/// How long a notice holds. A repair's must outlast the drive: across a split, no renewal comes.
pub(super) fn lease(config: &Config, news: News) -> Duration {
    let longest = config.max_move.unwrap_or(f64::MAX).min(config.range * LONGEST_AWAITED_DRIVE);
    let drive = match news {
        News::Repair(drive) => distance(drive.from, drive.goal).min(longest),
        News::Done | News::Abandoned => longest,
        News::Alarm(_) | News::Conflict(_) => 0.0,
    };
    config.failure_timeout * 3 + Duration::from_secs_f64(1.5 * drive / config.speed)
}

fn is_closing(news: News) -> bool {
    matches!(news, News::Done | News::Abandoned)
}

impl Notices {
    pub(super) fn news(&self, key: Key) -> Option<News> {
        self.table.get(&key)?.news
    }

    pub(super) fn any_is_open(&self) -> bool {
        self.table.values().any(Posting::is_open)
    }

    pub(super) fn repairs(&self) -> impl Iterator<Item = (Key, Move)> + '_ {
        self.table.iter().filter_map(|(&key, posting)| match posting.news? {
            News::Repair(drive) => Some((key, drive)),
            _ => None,
        })
    }

    pub(super) fn alarm(&self) -> Option<(Key, Trouble)> {
        self.table.iter().find_map(|(&key, posting)| match posting.news? {
            News::Alarm(trouble) => Some((key, trouble)),
            _ => None,
        })
    }

    pub(super) fn conflict(&self) -> Option<(Key, Conflict)> {
        self.table.iter().find_map(|(&key, posting)| match posting.news? {
            News::Conflict(conflict) => Some((key, conflict)),
            _ => None,
        })
    }

    /// Takes a notice and passes it on, if it is news. Returns whether it was.
    pub(super) fn accept(&mut self, body: &mut Body, notice: Notice) -> bool {
        let key = (notice.author, notice.serial);
        let held = self.table.get(&key);
        if notice.lifetime_ms == 0 || held.is_some_and(|held| held.step >= notice.step) {
            return false;
        }
        if matches!(notice.news, News::Alarm(_) | News::Conflict(_)) {
            // One alarm and one conflict are enough: the lowest author's.
            let kind = Some(discriminant(&notice.news));
            let is_rival = |posting: &Posting| posting.news.as_ref().map(discriminant) == kind;
            if self.table.range(..key).any(|(_, posting)| is_rival(posting)) {
                return false;
            }
            for posting in self.table.values_mut().filter(|posting| is_rival(posting)) {
                posting.lapse(body);
            }
        }
        if !self.table.contains_key(&key) && !self.make_room(notice.news) {
            return false;
        }
        let lifetime =
            Duration::from_millis(notice.lifetime_ms.into()).min(lease(&body.config, notice.news));
        self.table.insert(
            key,
            Posting {
                step: notice.step,
                news: Some(notice.news),
                posted_at: body.now,
                expires_at: body.now + lifetime,
            },
        );
        body.send_numbered(Message::Notice(notice));
        true
    }

    /// Only an open matter pushes out a closed one, or closed ones would chase each other for ever.
    fn make_room(&mut self, news: News) -> bool {
        if self.table.len() < MAX_NOTICES || is_closing(news) {
            return self.table.len() < MAX_NOTICES;
        }
        let closed = self.table.iter().filter(|(_, posting)| !posting.is_open());
        let oldest = closed.min_by_key(|(_, posting)| posting.posted_at).map(|(&key, _)| key);
        oldest.and_then(|key| self.table.remove(&key)).is_some()
    }

    /// The notice that takes a matter to its next step.
    pub(super) fn next_step(&self, body: &Body, key: Key, news: News) -> Notice {
        let held = self.table.get(&key);
        let (step, lifetime) = if is_closing(news) {
            // It must outlive every copy of what it closes.
            let remaining =
                held.map_or(Duration::ZERO, |held| held.expires_at.saturating_sub(body.now));
            (LAST_STEP, remaining + body.config.failure_timeout)
        } else {
            (
                held.map_or(0, |held| held.step.saturating_add(1).min(LAST_STEP - 1)),
                lease(&body.config, news),
            )
        };
        Notice { author: key.0, serial: key.1, step, lifetime_ms: milliseconds(lifetime), news }
    }

    /// Everything that still holds, for a neighbour that may have missed it.
    pub(super) fn current(&self, now: Duration) -> impl Iterator<Item = Message> + '_ {
        self.table.iter().filter_map(move |(&(author, serial), posting)| {
            let lifetime_ms = milliseconds(posting.expires_at.saturating_sub(now));
            let (step, news) = (posting.step, posting.news?);
            Some(Message::Notice(Notice { author, serial, step, lifetime_ms, news }))
        })
    }

    /// Lets old notices lapse, and returns whether any of them was still open.
    pub(super) fn expire(&mut self, body: &Body) -> bool {
        let mut was_open = false;
        self.table.retain(|_, posting| {
            if posting.expires_at <= body.now && posting.news.is_some() {
                was_open |= posting.is_open();
                posting.lapse(body);
            }
            posting.expires_at > body.now
        });
        was_open
    }

    pub(super) fn deadline(&self) -> Option<Duration> {
        self.table.values().map(|posting| posting.expires_at).min()
    }
}

fn milliseconds(duration: Duration) -> u32 {
    duration.as_millis().try_into().unwrap_or(u32::MAX)
}
