//! The last known places of the nearest robots, passed from neighbour to neighbour.
//!
//! Records tell a robot only of those that its status rests on. When several robots fail together,
//! the ones that they cut off lie further out, and nobody would know whom to look for, or where.

use crate::body::Body;
use crate::geometry::{Point, distance};
use crate::message::{Place, RobotId, Sighting};
use crate::peers::Peers;

/// Every entry costs bytes at start-up, and one further out is rarely the first to be cut off.
const MAX_ENTRIES: usize = 32;
/// More than these would hardly reach anyone new.
const MAX_TELLERS: usize = 8;

#[derive(Debug)]
struct Entry {
    sighting: Sighting,
    /// Where the robots stood that have told of it. Whoever is in range of one has heard it too.
    tellers: Vec<Point>,
    /// Whether this robot has still to see if a neighbour needs it.
    is_due: bool,
    /// Another place that was given for this id. It counts only if two robots have shared the id.
    other_place: Option<Point>,
    has_twin: bool,
}

impl Entry {
    fn new(sighting: Sighting, teller: Point) -> Self {
        Self { sighting, tellers: vec![teller], is_due: true, other_place: None, has_twin: false }
    }

    fn places(&self) -> impl Iterator<Item = Place> + use<> {
        let Sighting { id, position, .. } = self.sighting;
        let places = [Some(position), self.other_place.filter(|_| self.has_twin)];
        places.into_iter().flatten().map(move |position| Place { id, position })
    }

    /// Returns whether `told` is news.
    fn update(&mut self, told: Sighting, teller: Point) -> bool {
        let held = self.sighting;
        if told == held && self.tellers.len() < MAX_TELLERS {
            self.tellers.push(teller);
        }
        if told.moves > held.moves {
            *self = Self {
                other_place: self.other_place,
                has_twin: self.has_twin,
                ..Self::new(told, teller)
            };
        }
        if told.position != held.position {
            self.other_place = Some(if told.moves > held.moves { held } else { told }.position);
        }
        told.moves > held.moves
    }
}

#[derive(Debug, Default)]
pub(super) struct Roster {
    entries: Vec<Entry>,
    /// The first needs no message: the neighbours take it from the beacons.
    pub own: Sighting,
    /// The highest count that others hold for another place of this robot, as after a restart.
    rival: Option<u32>,
    /// Twins would outbid each other for ever, so each place is defended once.
    has_outbid: bool,
}

impl Roster {
    pub(super) fn new(body: &Body) -> Self {
        let own = Sighting { id: body.id, moves: 0, position: body.position };
        Self { own, ..Self::default() }
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries.len() >= MAX_ENTRIES
    }

    /// Takes what a robot at `teller` says, and returns whether it is news.
    pub(super) fn take(&mut self, told: Sighting, teller: Point) -> bool {
        if told.id == self.own.id {
            let is_rival = told.position != self.own.position && told.moves >= self.own.moves;
            self.rival = self.rival.max(is_rival.then_some(told.moves));
            return is_rival;
        }
        if let Some(entry) = self.entry(told.id) {
            return entry.update(told, teller);
        }
        if !self.is_full() {
            self.entries.push(Entry::new(told, teller));
            return true;
        }
        let gap = |sighting: &Sighting| (sighting.position - self.own.position).norm_squared();
        let entries = self.entries.iter_mut();
        let furthest = entries.max_by(|a, b| gap(&a.sighting).total_cmp(&gap(&b.sighting)));
        let further = furthest.filter(|furthest| gap(&told) < gap(&furthest.sighting));
        further.map(|entry| *entry = Entry::new(told, teller)).is_some()
    }

    /// This robot's own sighting, if the last one no longer holds.
    pub(super) fn own_news(&mut self, body: &Body) -> Option<Sighting> {
        let position = body.destination();
        let has_moved = self.own.position != position;
        let rival = self.rival.take();
        if !has_moved && (rival.is_none() || self.has_outbid) {
            return None;
        }
        self.has_outbid = !has_moved;
        let moves = self.own.moves.max(rival.unwrap_or(0)).saturating_add(1);
        self.own = Sighting { moves, position, ..self.own };
        Some(self.own)
    }

    /// The news that some neighbour cannot have heard from its tellers.
    pub(super) fn news(&mut self, body: &Body, peers: &Peers) -> Vec<Sighting> {
        let neighbours: Vec<_> = peers.iter().map(|(_, peer)| peer.position).collect();
        let gaps = self.sightings().map(|sighting| distance(sighting.position, body.position));
        // A neighbour's roster reaches about as far as this one.
        let horizon = gaps.fold(if self.is_full() { 0.0 } else { f64::INFINITY }, f64::max);
        let mut news = Vec::new();
        for entry in self.entries.iter_mut().filter(|entry| entry.is_due) {
            let can_do_without = |&neighbour: &Point| {
                let is_near = |&teller: &Point| body.links.links(teller, neighbour);
                distance(neighbour, entry.sighting.position) > horizon
                    || entry.tellers.iter().any(is_near)
            };
            if !neighbours.iter().all(can_do_without) {
                news.push(entry.sighting);
                entry.tellers.push(body.position);
            }
            entry.is_due = false;
        }
        news
    }

    fn entry(&mut self, id: RobotId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.sighting.id == id)
    }

    /// A neighbour that was heard late may need what the others did not.
    pub(super) fn reconsider(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.is_due = true);
    }

    /// A conflict has named this robot or stood when it failed, so there may be two of it.
    pub(super) fn note_twin(&mut self, id: RobotId) {
        if let Some(entry) = self.entry(id) {
            entry.has_twin = true;
        }
    }

    pub(super) fn sightings(&self) -> impl Iterator<Item = Sighting> + '_ {
        self.entries.iter().map(|entry| entry.sighting)
    }

    /// The places where robots may still stand.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.entries.iter().flat_map(Entry::places)
    }

    pub(super) fn place_of(&self, id: RobotId) -> Option<Point> {
        self.sightings().find(|sighting| sighting.id == id).map(|sighting| sighting.position)
    }
}
