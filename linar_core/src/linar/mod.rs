//! The default algorithm. This file holds its state and routes each stimulus: `exchange` keeps
//! the records flowing, `gossip` the sightings, `neighbours` notes who comes and goes, `review`
//! draws the conclusions, and `response` acts on the news.

mod atlas;
mod exchange;
mod gossip;
mod job;
mod leads;
mod links;
mod losses;
mod neighbours;
mod notices;
mod response;
mod review;
mod roll_call;
mod roster;
mod streams;
mod timers;
mod view;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

pub use job::{Job, Planned};

use self::atlas::Atlas;
use self::links::Links;
use self::losses::Losses;
use self::notices::{Key, Notices};
use self::review::Conclusions;
use self::roll_call::{RollCall, inquiry_ends};
use self::roster::Roster;
use self::streams::Stream;
use self::timers::{Timer, Timers};
use crate::body::Body;
use crate::message::{Record, RobotId, Will};
use crate::peers::Peers;
use crate::report::{Health, Report, Status, Trouble};
use crate::strategy::{Stimulus, Strategy};

#[derive(Debug, Default)]
pub(crate) struct Linar {
    timers: Timers,
    streams: FxHashMap<RobotId, Stream>,
    /// The neighbours that have asked for a sync.
    replies_due: BTreeSet<RobotId>,
    /// Whether one of them has asked for the sightings too.
    sightings_due: bool,
    links: Links,
    atlas: Atlas,
    /// This robot's latest record. There is none until it has listened for a beacon period.
    own: Option<Arc<Record>>,
    will: Option<Will>,
    losses: Losses,
    roster: Roster,
    /// Whether it passes sightings on. Above k = 1 a split is so rare that this waits for an alarm.
    gossips: bool,
    roll_call: RollCall,
    /// Until then, any robot may still be looking into the swarm's last trouble.
    uneasy_until: Duration,
    notices: Notices,
    conclusions: Conclusions,
    /// The last serial used for a will or a notice.
    serial: u32,
    /// The repair that this robot is driving for.
    errand: Option<Key>,
    own_alarm: Option<Key>,
    own_conflict: Option<Key>,
    /// Drives that failed in a row.
    failed_drives: u32,
    is_leaving: bool,
    /// See [`Record::armed`].
    is_armed: bool,
    health: Health,
}

impl Linar {
    pub(crate) fn new(body: &Body) -> Self {
        let mut linar = Self {
            serial: body.boot >> 12,
            roster: Roster::new(body),
            gossips: body.config.k == 1,
            ..Self::default()
        };
        linar.timers.set_by(Timer::Publish, body.now + body.config.beacon_period * 5 / 4);
        linar
    }

    fn next_serial(&mut self) -> u32 {
        self.serial = self.serial.wrapping_add(1);
        self.serial
    }

    /// Changes come in bursts, so each of these waits a little for the rest.
    fn publish_soon(&mut self, body: &Body) {
        if self.own.is_some() {
            self.timers.set_by(Timer::Publish, body.now + body.config.beacon_period / 10);
        }
    }

    fn review_soon(&mut self, body: &Body) {
        self.timers.set_by(Timer::Review, body.now + body.config.beacon_period / 8);
    }

    /// Whatever accounted for the robots so far may be about to change.
    fn stay_wary(&mut self, body: &Body) {
        self.losses.keep_open(body);
        self.roll_call.prolong(body);
        self.uneasy_until = inquiry_ends(body);
    }

    fn wake(&mut self, body: &mut Body, peers: &Peers) {
        while let Some(timer) = self.timers.pop_due(body.now).filter(|_| !body.has_left) {
            match timer {
                Timer::Lapse => self.expire_notices(body, peers),
                Timer::Presumption | Timer::Publish | Timer::Rest => self.publish(body, peers),
                Timer::Review | Timer::Recheck | Timer::Aftermath => self.review(body, peers),
                Timer::Reroute => self.atlas.routes_broken = true,
                Timer::Flush => self.flush(body),
                Timer::Gossip => self.gossip(body, peers),
                Timer::Sync => {
                    let is_curious = !self.roster.is_full() || self.notices.alarm().is_some();
                    let next =
                        streams::request_syncs(&mut self.streams, body, &self.atlas, is_curious);
                    self.timers.set(Timer::Sync, next);
                }
                Timer::Renew => self.renew_notices(body, peers),
                Timer::Arrival => self.finish_errand(body, peers),
                Timer::Departure => body.leave(),
            }
        }
    }

    fn update_health(&mut self) {
        let is_troubled = self.conclusions.troubled_since.is_some();
        self.health = if let Some((_, conflict)) = self.notices.conflict() {
            Health::Conflict(conflict)
        } else if self.notices.repairs().next().is_some() {
            Health::Repairing
        } else if let Some((_, trouble)) = self.notices.alarm() {
            Health::Degraded(trouble)
        } else if self.timers.is_set(Timer::Aftermath) {
            Health::Repairing
        } else if is_troubled
            || (self.health == Health::Starting && self.conclusions.status == Status::Undecided)
        {
            // Trouble either passes or becomes an alarm within two beacon periods.
            self.health
        } else {
            Health::Healthy
        };
    }
}

impl Strategy for Linar {
    fn react(&mut self, body: &mut Body, peers: &Peers, stimulus: Stimulus<'_>) {
        match stimulus {
            Stimulus::Beacon(beacon) => return self.expect(body, beacon.from, beacon.sequence),
            Stimulus::Packet(packet) => self.receive(body, peers, packet),
            Stimulus::Peer(change) => self.peer_changed(body, peers, change),
            Stimulus::Displaced => self.displaced(body),
            Stimulus::Arrived => self.arrived(body),
            Stimulus::MoveFailed => self.drive_failed(body, peers),
            Stimulus::PermissionChanged => self.permission_changed(body, peers),
            Stimulus::Leave => self.start_leaving(body, peers),
            Stimulus::Planned(planned) => self.take_answer(body, planned),
            Stimulus::Timeout => self.wake(body, peers),
        }
        if self.own.is_some() && (self.atlas.has_work() || !self.replies_due.is_empty()) {
            self.timers.set_by(Timer::Flush, body.now + body.config.beacon_period / 100);
        }
        self.update_health();
    }

    fn deadline(&self) -> Option<Duration> {
        self.timers.next()
    }

    fn verdict(&self) -> (Status, Health) {
        // Nobody's loss is harmless in a swarm that is already short of k.
        let is_short =
            matches!(self.health, Health::Degraded(trouble) if trouble != Trouble::Split);
        (if is_short { Status::Joint } else { self.conclusions.status }, self.health)
    }

    fn is_settled(&self) -> bool {
        use Timer::*;
        let is_busy = [Presumption, Publish, Review, Flush, Gossip, Arrival, Rest, Departure]
            .into_iter()
            .any(|timer| self.timers.is_set(timer));
        let lags = |id: &RobotId| self.streams.get(id).is_some_and(Stream::is_behind);
        let is_waiting = matches!(
            self.health,
            Health::Starting | Health::Repairing | Health::Degraded(Trouble::Searching)
        );
        let is_about_to_raise_alarm =
            self.conclusions.troubled_since.is_some() && self.notices.alarm().is_none();
        !is_busy
            && !is_waiting
            && !is_about_to_raise_alarm
            && self.conclusions.are_final()
            && self
                .own
                .as_ref()
                .is_some_and(|own| !self.timers.is_set(Sync) || !own.links.iter().any(lags))
    }

    fn describe(&self, body: &Body, report: &mut Report) {
        report.leaving = self.is_leaving;
        report.mobile = self.is_mobile(body);
        // Records give a mover's links at its goal, but an operator wants to see the present ones.
        let is_deaf = |id: &RobotId| self.own.as_ref().is_none_or(|own| own.deaf.contains(id));
        report.links = self.streams.keys().copied().filter(|id| !is_deaf(id)).collect();
        report.links.sort_unstable();
        report.support = self.conclusions.support;
        report.plan = self.will.and_then(|will| will.plan);
        report.view = self.conclusions.view_size;
        let told = self
            .streams
            .keys()
            .filter_map(|&id| self.atlas.record(id))
            .flat_map(|record| &record.wrecks);
        let is_alive = |id| id == body.id || self.streams.contains_key(&id);
        report.failed =
            self.losses.wrecks().chain(told.chain(&self.conclusions.wrecks).copied()).collect();
        report.failed.retain(|wreck| !is_alive(wreck.id));
        report.failed.sort_by_key(|wreck| wreck.id);
        report.failed.dedup_by_key(|wreck| wreck.id);
    }
}
