//! What a robot remembers of the neighbours that it has lost.
//!
//! The two halves of a split swarm may each look sound. Only those who knew a lost robot can tell,
//! as some of its neighbours are then nowhere to be found. They also say where to look.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::atlas::Atlas;
use super::leads::Search;
use super::roster::Roster;
use super::view::{Incomplete, SELF, View};
use crate::body::Body;
use crate::geometry::{Point, distance};
use crate::message::{MAX_NEIGHBOURS, MAX_PLACES, Place, Record, RobotId};
use crate::peers::Peers;
use crate::report::Event;
use crate::robot::Output;

/// The most drives made in search of one lost robot's neighbours.
const MAX_VISITS: usize = 24;

#[derive(Debug)]
struct Loss {
    /// It has no links if the robot failed before it told of any.
    last: Arc<Record>,
    at: Duration,
    /// Where scouts have been since.
    visited: Vec<Point>,
}

impl Loss {
    /// The robots that must be either in touch or dead.
    fn concerned(&self) -> impl Iterator<Item = RobotId> + '_ {
        self.last.links.iter().copied().chain([self.last.id])
    }

    /// How many hops from the lost robot to search. Two only if a known neighbour is missing.
    fn hops(&self) -> f64 {
        if self.last.links.is_empty() { 1.0 } else { 2.0 }
    }
}

#[derive(Debug)]
struct Wreck {
    place: Place,
    noticed_at: Duration,
    /// The robots that it was linked to, which all know of it.
    witnesses: Vec<RobotId>,
    /// Since when another robot has claimed a link to it.
    doubted_since: Option<Duration>,
}

/// Whether no neighbour among `witnesses` stands nearer to `place` than this robot.
pub(super) fn is_nearest(body: &Body, peers: &Peers, place: Point, witnesses: &[RobotId]) -> bool {
    let own_distance = distance(body.destination(), place);
    let mut others = witnesses.iter().filter_map(|&id| peers.get(id));
    others.all(|peer| distance(peer.destination(), place) >= own_distance)
}

#[derive(Debug, Default)]
pub(super) struct Losses {
    open: VecDeque<Loss>,
    wrecks: VecDeque<Wreck>,
    /// Where to look for the robots that are out of touch. Empty if none is.
    pub leads: Vec<Place>,
    /// During an alarm, no witness relies on another and no loss is closed.
    pub in_alarm: bool,
    /// No loss is closed before this.
    open_until: Duration,
}

impl Losses {
    pub(super) fn note_loss(&mut self, now: Duration, last: Arc<Record>) {
        self.open.retain(|loss| loss.last != last);
        if self.open.len() >= MAX_NEIGHBOURS {
            self.open.pop_front();
        }
        self.open.push_back(Loss { last, at: now, visited: Vec::new() });
    }

    pub(super) fn note_wreck(&mut self, now: Duration, place: Place, witnesses: Vec<RobotId>) {
        self.note_alive(place.id);
        if self.wrecks.len() >= MAX_PLACES {
            self.wrecks.pop_front();
        }
        self.wrecks.push_back(Wreck { place, noticed_at: now, witnesses, doubted_since: None });
    }

    pub(super) fn note_alive(&mut self, id: RobotId) {
        self.wrecks.retain(|wreck| wreck.place.id != id);
    }

    /// Forgets a wreck that others stay linked to for longer than its death could go unnoticed, as
    /// nobody would search for it. Returns when the next one can be forgotten.
    pub(super) fn forget_the_living(&mut self, body: &Body, view: &View) -> Option<Duration> {
        let forgotten_at =
            |wreck: &Wreck| Some(wreck.doubted_since? + body.config.failure_timeout * 2);
        self.wrecks.retain_mut(|wreck| {
            let since = wreck.doubted_since.unwrap_or(body.now);
            wreck.doubted_since = view.vertex(wreck.place.id).map(|_| since);
            forgotten_at(wreck).is_none_or(|due| body.now < due)
        });
        self.wrecks.iter().filter_map(forgotten_at).min()
    }

    /// Whether `record` names a wreck that this robot no longer believes in.
    pub(super) fn disowns(&self, record: &Record) -> bool {
        record.wrecks.iter().any(|named| self.wrecks().all(|wreck| wreck.id != named.id))
    }

    /// Where a robot was seen to fail, if that was at `since` or later.
    pub(super) fn failed_since(&self, id: RobotId, since: Duration) -> Option<Point> {
        let wreck =
            self.wrecks.iter().find(|wreck| wreck.place.id == id && wreck.noticed_at >= since);
        wreck.map(|wreck| wreck.place.position)
    }

    /// Keeps every loss open a while longer, as what accounts for it may be about to change.
    pub(super) fn keep_open(&mut self, body: &Body) {
        self.open_until = body.now + body.config.failure_timeout;
    }

    pub(super) fn note_visit(&mut self, goal: Point) {
        for loss in self.open.iter_mut().filter(|loss| loss.visited.len() < MAX_VISITS) {
            loss.visited.push(goal);
        }
    }

    pub(super) fn forget_visits(&mut self) {
        self.open.iter_mut().for_each(|loss| loss.visited.clear());
    }

    pub(super) fn wrecks(&self) -> impl Iterator<Item = Place> + '_ {
        self.wrecks.iter().map(|wreck| wreck.place)
    }

    /// The wrecks to put in this robot's record: normally those of which it is the nearest witness.
    pub(super) fn wrecks_to_publish(&self, body: &Body, peers: &Peers, all: bool) -> Vec<Place> {
        self.wrecks
            .iter()
            .filter(|wreck| all || is_nearest(body, peers, wreck.place.position, &wreck.witnesses))
            .map(|wreck| wreck.place)
            .collect()
    }

    fn missing(&self, loss: &Loss, view: &View, wrecks: &[Place]) -> Vec<RobotId> {
        if self.is_covered(loss, view) {
            return Vec::new();
        }
        if loss.last.links.is_empty() {
            return vec![loss.last.id];
        }

        let is_dead = |id| wrecks.binary_search_by_key(&id, |wreck| wreck.id).is_ok();
        loss.concerned().filter(|&id| view.vertex(id).is_none() && !is_dead(id)).collect()
    }

    /// Whether a loss needs no search from here: the robot is in sight, or a fellow witness that
    /// stands nearer, and has not restarted since, sees to it.
    fn is_covered(&self, loss: &Loss, view: &View) -> bool {
        let gap = |record: &Record| distance(record.position, loss.last.position);
        let mut records = view.records().take(1 + view.graph.neighbours(SELF).len());
        let own_gap = records.next().map_or(0.0, |own| gap(own));
        let remembers =
            |id| loss.last.links_to(id) && self.open.iter().all(|other| other.last.id != id);
        view.vertex(loss.last.id).is_some()
            || (!self.in_alarm
                && records.any(|record| gap(record) < own_gap && remembers(record.id)))
    }

    /// Grows the view until everyone concerned in a loss is accounted for, or cannot be.
    pub(super) fn search(&self, view: &mut View, atlas: &Atlas) -> Result<(), Incomplete> {
        for loss in &self.open {
            while !self.missing(loss, view, &view.wrecks(self.wrecks())).is_empty() {
                // The missing are most likely neighbours of those already found.
                if !view.grow_towards(atlas, loss.concerned())? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// After [`Self::search`]: whether a lost robot's neighbour is gone too, dead or not. Its own
    /// neighbours may then have no witness.
    pub(super) fn run_deeper(&self, view: &View) -> bool {
        let mut uncovered = self.open.iter().filter(|loss| !self.is_covered(loss, view));
        uncovered.any(|loss| {
            loss.last.links.is_empty()
                || loss.last.links.iter().any(|&id| view.vertex(id).is_none())
        })
    }

    /// After [`Self::search`]: works out the leads, and closes the losses that need no more.
    /// Returns when the next one can be closed.
    pub(super) fn conclude(
        &mut self,
        body: &mut Body,
        view: &View,
        atlas: &Atlas,
        roster: &Roster,
        wrecks: &[Place],
    ) -> Option<Duration> {
        self.leads.clear();
        if self.open.is_empty() {
            return None;
        }
        // A path that accounts for someone may run through a robot whose death is not yet noticed.
        let hold = body.config.failure_timeout * 3 / 2;
        // A record that was merely overheard may be old, until following it has brought the latest.
        if view.records().skip(1).any(|record| !atlas.is_at_hand(record.id)) {
            self.keep_open(body);
        }
        let open_until = self.open_until;
        let closes_at = |loss: &Loss| open_until.max(loss.at + hold);
        let all_missing: Vec<_> =
            self.open.iter().map(|loss| self.missing(loss, view, wrecks)).collect();
        let mut all_missing = all_missing.into_iter();
        self.open.retain(|loss| {
            let missing = all_missing.next().unwrap_or_default();
            if missing.is_empty() {
                return self.in_alarm || body.now < closes_at(loss);
            }
            let last_seen = |&id: &RobotId| {
                let position = roster.place_of(id).or_else(|| Some(atlas.record(id)?.position))?;
                Some(Place { id, position })
            };
            let last_seen = missing.iter().filter_map(last_seen).collect();
            let search = Search { body, view, wrecks, visited: &loss.visited };
            let is_spent = loss.visited.len() >= MAX_VISITS;
            let leads = if is_spent {
                Vec::new()
            } else {
                search.leads(loss.last.position, loss.hops(), last_seen)
            };
            let stays_open = !leads.is_empty() || body.now < closes_at(loss);
            if !stays_open {
                body.outputs
                    .extend(missing.into_iter().map(|id| Output::Event(Event::Missing(id))));
            }
            self.leads.extend(&leads);
            stays_open
        });
        self.leads.truncate(MAX_PLACES);
        self.open.iter().map(closes_at).filter(|&due| due > body.now).min()
    }
}
