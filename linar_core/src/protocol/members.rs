//! The one table: every member of the swarm, with its last place and its state.
//!
//! It starts as the fleet, and stores only the rows that differ. Changed rows are flooded, and the
//! higher stamp holds. Anyone may worsen a member's state, but only the member can raise its own
//! count, which is how it tells of a new place or denies its death.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::body::Body;
use crate::fleet::Fleet;
use crate::geometry::{Point, distance};
use crate::message::{MAX_SIGHTINGS, MAX_VIEW, Place, RobotId, Sighting};
use crate::timing::Deadline;

/// Places that differ by less than this, in metres, are the same.
const SAME_PLACE: f64 = 0.002;
/// The stamps that each count of a member's own takes up.
const STATES: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    /// It has never been heard.
    Expected,
    InTouch,
    /// It is out of touch, and may be alive.
    Silent,
    Dead,
    /// It said farewell, or the operator has dismissed it.
    Left,
}

impl State {
    const ALL: [Self; 5] = [Self::Expected, Self::InTouch, Self::Silent, Self::Dead, Self::Left];

    pub(super) fn is_missing(self) -> bool {
        matches!(self, Self::Expected | Self::Silent)
    }

    pub(super) fn is_gone(self) -> bool {
        self >= Self::Dead
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Row {
    count: u32,
    state: State,
    place: Point,
}

impl Row {
    /// The place breaks ties, so that all robots agree and each of two twins hears of the other.
    fn outranks(&self, other: &Row) -> bool {
        let rank = |row: &Row| (row.count, row.state, row.place.x, row.place.y);
        rank(self) > rank(other)
    }

    fn sighting(&self, id: RobotId) -> Sighting {
        Sighting { id, moves: self.count * STATES + self.state as u32, position: self.place }
    }
}

pub(super) fn is_same_place(a: Point, b: Point) -> bool {
    distance(a, b) < SAME_PLACE
}

#[derive(Debug)]
pub(super) struct Members {
    fleet: Fleet,
    rows: BTreeMap<RobotId, Row>,
    /// Rows to pass on.
    due: BTreeSet<RobotId>,
    /// Deaths that have harmed nobody. They are not worth a flood until there is an alarm.
    unshared: BTreeSet<RobotId>,
    /// Rises with each change.
    version: u64,
    /// When this robot last outbid a row that put it in touch somewhere else.
    outbid_at: Option<Duration>,
    /// Whether there is such a row now.
    has_rival: bool,
    twin_until: Deadline,
}

impl Members {
    pub(super) fn new(fleet: Fleet) -> Self {
        let (rows, due, unshared, twin_until) = Default::default();
        Self {
            fleet,
            rows,
            due,
            unshared,
            version: 0,
            outbid_at: None,
            has_rival: false,
            twin_until,
        }
    }

    /// None for a stranger, and for a member of which nothing was ever worth telling.
    pub(super) fn state(&self, id: RobotId) -> Option<State> {
        Some(self.rows.get(&id)?.state)
    }

    pub(super) fn is_gone(&self, id: RobotId) -> bool {
        self.state(id).is_some_and(State::is_gone)
    }

    pub(super) fn place(&self, id: RobotId) -> Option<Point> {
        self.rows.get(&id).map(|row| row.place).or_else(|| self.fleet.mark(id))
    }

    /// Everyone, dead or alive.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> + '_ {
        let unchanged = self.fleet.members().iter().filter(|it| !self.rows.contains_key(&it.id));
        unchanged.copied().chain(self.those(|_| true))
    }

    /// The members whose rows have such a state.
    pub(super) fn those(&self, has: impl Fn(State) -> bool) -> impl Iterator<Item = Place> {
        let rows = self.rows.iter().filter(move |(_, row)| has(row.state));
        rows.map(|(&id, row)| Place { id, position: row.place })
    }

    pub(super) fn any(&self, has: impl Fn(State) -> bool) -> bool {
        self.those(has).next().is_some()
    }

    pub(super) fn version(&self) -> u64 {
        self.version
    }

    /// Whether another robot keeps claiming this one's id.
    pub(super) fn has_twin(&self) -> bool {
        self.twin_until.is_set()
    }

    /// Returns whether `row` is news.
    fn write(&mut self, id: RobotId, row: Row) -> bool {
        let is_news = match self.rows.get(&id) {
            Some(held) => row.outranks(held),
            None => self.rows.len() < MAX_VIEW,
        };
        if is_news {
            self.rows.insert(id, row);
            self.version += 1;
            self.share(id);
        }
        is_news
    }

    /// Worsens a member's state.
    pub(super) fn mark(&mut self, id: RobotId, state: State) {
        if let Some(place) = self.place(id) {
            self.mark_at(id, state, place);
        }
    }

    fn mark_at(&mut self, id: RobotId, state: State, place: Point) -> bool {
        let count = self.rows.get(&id).map_or(0, |row| row.count);
        self.state(id) < Some(state) && self.write(id, Row { count, state, place })
    }

    /// Notes a neighbour that the fleet lacks, or has somewhere else. Fleets need therefore not agree.
    pub(super) fn meet(&mut self, id: RobotId, place: Point) {
        if self.state(id).is_none() && !self.place(id).is_some_and(|it| is_same_place(it, place)) {
            self.mark_at(id, State::InTouch, place);
        }
    }

    /// Notes an end that this robot has seen. Others hear of it at once only if it `is_urgent`, or
    /// leaves a wreck where they expect none.
    pub(super) fn witness(&mut self, id: RobotId, state: State, place: Point, is_urgent: bool) {
        let was_there = self.place(id).is_some_and(|it| is_same_place(it, place));
        if self.mark_at(id, state, place) && was_there && !is_urgent {
            self.due.remove(&id);
            self.unshared.insert(id);
        }
    }

    pub(super) fn share(&mut self, id: RobotId) {
        self.unshared.remove(&id);
        self.due.extend(self.rows.contains_key(&id).then_some(id));
    }

    /// Tells a robot that is in touch after all what is thought of it, so that it can deny it.
    pub(super) fn challenge(&mut self, id: RobotId) {
        if self.unshared.contains(&id) {
            self.share(id);
        }
    }

    pub(super) fn share_all(&mut self) {
        self.due.append(&mut self.unshared);
    }

    /// Takes a row that a neighbour has sent, and returns whether it is news.
    pub(super) fn take(&mut self, body: &Body, told: Sighting) -> bool {
        let Some(&state) = State::ALL.get((told.moves % STATES) as usize) else { return false };
        let row = Row { count: told.moves / STATES, state, place: told.position };
        if self.rows.get(&told.id) == Some(&row) {
            self.challenge(told.id);
        }
        let is_news = self.write(told.id, row);
        if is_news && told.id == body.id && state == State::InTouch {
            // A former life leaves one such row. Only a twin answers the correction with another.
            self.has_rival = !is_same_place(row.place, body.destination());
            if self.has_rival
                && self.outbid_at.is_some_and(|at| body.now < at + body.timing.conflict)
            {
                self.twin_until = Some(body.now + body.timing.conflict).into();
            }
        }
        is_news
    }

    /// Makes this robot's own row true. Returns when to call again at the latest.
    pub(super) fn speak_for_self(&mut self, body: &Body) -> Deadline {
        self.twin_until.fires(body.now);
        let (place, mut wake) = (body.destination(), self.twin_until);
        let is_true = self.state(body.id).is_none_or(|state| state == State::InTouch)
            && self.place(body.id).is_some_and(|it| is_same_place(it, place));
        let next_bid = self.outbid_at.filter(|_| self.has_rival).map(|at| at + body.timing.outbid);
        if !is_true && next_bid.is_none_or(|due| wake.has_passed(body.now, due)) {
            if std::mem::take(&mut self.has_rival) {
                self.outbid_at = Some(body.now);
            }
            let count = self.rows.get(&body.id).map_or(0, |row| row.count + 1);
            let count = count.min(u32::MAX / STATES);
            self.write(body.id, Row { count, state: State::InTouch, place });
        }
        wake
    }

    pub(super) fn has_news(&self) -> bool {
        !self.due.is_empty()
    }

    /// As many of the rows to pass on as fit in a packet.
    pub(super) fn news(&mut self) -> Vec<Sighting> {
        let due = std::iter::from_fn(|| self.due.pop_first()).take(MAX_SIGHTINGS);
        due.filter_map(|id| Some(self.rows.get(&id)?.sighting(id))).collect()
    }

    /// Every row that has been passed on, for a neighbour that may have missed one.
    pub(super) fn shared(&self) -> Vec<Sighting> {
        let shared = self.rows.iter().filter(|(id, _)| !self.unshared.contains(id));
        shared.map(|(&id, row)| row.sighting(id)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{at, body, fleet};
    use super::*;

    fn tell(from: &mut Members, to: &mut Members, listener: &Body) {
        from.news().into_iter().for_each(|row| _ = to.take(listener, row));
        to.speak_for_self(listener);
    }

    #[test]
    fn a_fleet_on_its_marks_has_nothing_to_say() {
        let mut members = Members::new(fleet(3));
        members.speak_for_self(&body(1, at(10.0)));
        members.meet(2, at(20.0));
        assert_eq!((members.has_news(), members.places().count()), (false, 3));
        members.meet(9, at(5.0));
        assert_eq!(members.news(), [Sighting { id: 9, moves: 1, position: at(5.0) }]);
    }

    #[test]
    fn a_harmless_death_is_kept_until_an_alarm_and_a_wreck_off_its_place_is_not() {
        let mut members = Members::new(fleet(3));
        members.witness(2, State::Dead, at(20.0), false);
        assert!(members.is_gone(2) && members.news().is_empty() && members.shared().is_empty());
        members.witness(3, State::Dead, at(27.0), false);
        assert_eq!(members.news().len(), 1);
        members.share_all();
        assert_eq!(members.news()[0].id, 2);
    }

    #[test]
    fn a_robot_denies_its_death_and_old_news_does_not_kill_it_again() {
        let (mut witness, mut subject) = (Members::new(fleet(2)), Members::new(fleet(2)));
        witness.mark(2, State::Dead);
        let old_news = witness.shared()[0];
        tell(&mut witness, &mut subject, &body(2, at(20.0)));
        tell(&mut subject, &mut witness, &body(1, at(10.0)));
        assert!(!witness.take(&body(1, at(10.0)), old_news));
        assert_eq!(witness.state(2), Some(State::InTouch));
    }

    #[test]
    fn a_restart_elsewhere_is_no_twin_but_an_answer_to_its_correction_is() {
        let (mut first, mut second) = (Members::new(fleet(2)), Members::new(fleet(2)));
        let (here, mut there) = (body(1, at(10.0)), body(1, at(50.0)));
        second.speak_for_self(&there);
        tell(&mut second, &mut first, &here);
        tell(&mut first, &mut second, &there);
        assert!(!first.has_twin() && !second.has_twin());
        tell(&mut second, &mut first, &here);
        assert!(first.has_twin());
        there.now += there.timing.conflict;
        first.speak_for_self(&there);
        assert!(!first.has_twin());
    }
}
