//! Checks that everyone on the roster is in touch or dead.
//!
//! The witnesses of one failure can vouch for its neighbours. When failures overlap, a witness may
//! die or restart before it has done so, and only a roll call finds those who were cut off.

use std::time::Duration;

use super::atlas::Atlas;
use super::losses::Losses;
use super::roster::Roster;
use super::view::{Incomplete, View};
use crate::body::Body;
use crate::config::Config;
use crate::geometry::{Point, distance};
use crate::message::Place;

/// The nearest absentees that are offered to the rescue.
const MAX_LEADS: usize = 12;
/// A roll call gives up after this many drives.
const MAX_VISITS: usize = 48;

/// At the edge of range, the errors of two poses can hide a robot, so one visit proves little.
const VISITS_AT_THE_EDGE: usize = 3;

#[derive(Debug, Default)]
pub(super) struct RollCall {
    /// It stays open until then, and for as long as anyone is absent.
    open_until: Option<Duration>,
    /// Where drives have ended since it began.
    visited: Vec<Point>,
    /// Where the absent were last seen.
    pub leads: Vec<Place>,
}

/// By then, an inquiry that begins now has been made, or the failure of its maker has been noticed.
pub(super) fn inquiry_ends(body: &Body) -> Duration {
    body.now + body.config.failure_timeout * 3 / 2
}

/// Whether a robot that was last seen at `place` is among the `wrecks`. One that fell silent
/// somewhere else may have been carried off.
fn is_wreck(body: &Body, place: Place, wrecks: &[Place]) -> bool {
    let is_near =
        |wreck: &Place| distance(wreck.position, place.position) <= body.config.range / 10.0;
    wrecks.iter().any(|wreck| wreck.id == place.id && is_near(wreck))
}

impl RollCall {
    pub(super) fn open(&mut self, body: &Body) {
        self.open_until = Some(inquiry_ends(body));
    }

    pub(super) fn is_open(&self) -> bool {
        self.open_until.is_some()
    }

    pub(super) fn prolong(&mut self, body: &Body) {
        if self.is_open() {
            self.open(body);
        }
    }

    pub(super) fn note_visit(&mut self, goal: Point) {
        if self.is_open() && self.visited.len() < MAX_VISITS {
            self.visited.push(goal);
        }
    }

    pub(super) fn forget_visits(&mut self) {
        self.visited.clear();
    }

    fn has_visited(&self, body: &Body, place: Point) -> bool {
        let within = |reach| {
            self.visited.iter().filter(|&&goal| body.links.links_within(goal, place, reach)).count()
        };
        let Config { range, pose_tolerance, .. } = body.config;
        within(range * (1.0 - 2.0 * pose_tolerance)) > 0 || within(range) >= VISITS_AT_THE_EDGE
    }

    /// Those who are not known to be dead, and at whose places nobody listens or has listened.
    fn absentees(&self, body: &Body, view: &View, roster: &Roster, wrecks: &[Place]) -> Vec<Place> {
        let is_absent = |place: &Place| {
            view.vertex(place.id).is_none()
                && !is_wreck(body, *place, wrecks)
                && !view.records().any(|record| body.links.links(record.position, place.position))
                && !self.has_visited(body, place.position)
        };
        let goes_on = self.visited.len() < MAX_VISITS;
        roster.places().filter(|place| goes_on && is_absent(place)).collect()
    }

    /// Grows the view until nobody is absent, or it holds everyone in touch.
    pub(super) fn search(
        &self,
        body: &Body,
        view: &mut View,
        atlas: &Atlas,
        roster: &Roster,
        losses: &Losses,
    ) -> Result<(), Incomplete> {
        while self.is_open()
            && !self.absentees(body, view, roster, &view.wrecks(losses.wrecks())).is_empty()
            && view.grow_towards(atlas, roster.sightings().map(|sighting| sighting.id))?
        {}
        Ok(())
    }

    /// After [`Self::search`]: works out the leads. Returns when the roll call can be closed.
    pub(super) fn conclude(
        &mut self,
        body: &Body,
        view: &View,
        roster: &Roster,
        wrecks: &[Place],
    ) -> Option<Duration> {
        let open_until = self.open_until?;
        let gap = |place: &Place| {
            let gaps = view.records().map(|record| distance(record.position, place.position));
            gaps.fold(f64::MAX, f64::min)
        };
        self.leads = self.absentees(body, view, roster, wrecks);
        self.leads.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
        self.leads.truncate(MAX_LEADS);
        if self.leads.is_empty() && open_until <= body.now {
            *self = Self::default();
        }
        (body.now < open_until).then_some(open_until)
    }
}
