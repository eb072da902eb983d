//! What a robot does when a neighbour comes, goes, restarts or fails.

use std::sync::Arc;

use super::Linar;
use super::losses::is_nearest;
use super::roll_call::inquiry_ends;
use super::streams::Stream;
use crate::body::Body;
use crate::geometry::Point;
use crate::message::{Place, Record, RobotId, Sighting};
use crate::peers::{PeerChange, Peers};

impl Linar {
    pub(super) fn peer_changed(&mut self, body: &mut Body, peers: &Peers, change: PeerChange) {
        self.publish_soon(body);
        let id = match change {
            PeerChange::Moved => return,
            PeerChange::Appeared(id) | PeerChange::Departed(id) | PeerChange::Failed(id, _) => id,
        };
        let stream = self.streams.remove(&id).unwrap_or_default();
        self.replies_due.remove(&id);
        self.atlas.unsubscribe_all(id);
        match change {
            PeerChange::Appeared(_) => self.greet(body, peers, id),
            PeerChange::Failed(_, position) => {
                self.witness(body, peers, Place { id, position }, &stream);
                self.answer_failure(body, peers, id, stream.will);
            }
            // Nobody else may know that it is there.
            PeerChange::Departed(_) if stream.is_passed_by => self.roll_call.open(body),
            _ => {}
        }
    }

    fn greet(&mut self, body: &Body, peers: &Peers, id: RobotId) {
        let stream = self.streams.entry(id).or_default();
        self.losses.note_alive(id);
        let Some(peer) = peers.get(id) else { return };
        let is_young = body.age() < body.config.failure_timeout * 2;
        if is_young {
            // Later on, a new neighbour has missed packets, and asks for everything.
            self.roster.reconsider();
        } else {
            let is_out_of_range = |goal: Point| !body.links.links(goal, peer.destination());
            stream.is_passed_by = body.goal.is_some_and(is_out_of_range);
            // If it was carried here, its inquiry waits for its old neighbours to miss it.
            stream.busy_until = inquiry_ends(body) + body.config.failure_timeout;
        }
        let has_restarted = match self.atlas.record(id) {
            Some(record) => record.stamp.boot != peer.boot(),
            None => peer.is_fresh() && !is_young && self.roster.place_of(id).is_some(),
        };
        if has_restarted {
            // It has forgotten whatever it was still looking into.
            self.roll_call.open(body);
            self.review_soon(body);
        }
        let sighting = Sighting { id, moves: 0, position: peer.position };
        if self.roster.take(sighting, peer.position) || is_young {
            self.gossip_soon(body);
        }
    }

    fn witness(&mut self, body: &Body, peers: &Peers, wreck: Place, stream: &Stream) {
        // Whoever reports a wreck answers for its neighbours, even if it was never linked.
        let last = self.atlas.record(wreck.id);
        let witnesses = last.map(|record| record.links.clone()).unwrap_or_default();
        // At k = 1 even a robot that never told its links may have held the swarm together.
        let blank =
            || (body.config.k == 1).then(|| Arc::new(Record::blank(wreck.id, wreck.position)));
        if let Some(last) = last.filter(|last| !last.links.is_empty()).cloned().or_else(blank) {
            self.losses.note_loss(body.now, last);
        }
        if self.notices.conflict().is_some() {
            self.roster.note_twin(wreck.id);
        }
        // One that fails soon after other trouble takes with it whatever it was looking into.
        if self.notices.any_is_open() || body.now < stream.busy_until.max(self.uneasy_until) {
            if is_nearest(body, peers, wreck.position, &witnesses) {
                self.roll_call.open(body);
            } else {
                // The nearer witness may be dead already.
                self.uneasy_until = inquiry_ends(body);
            }
        }
        // Those whom a scout has found may be cut off again, in places that count as searched.
        self.losses.forget_visits();
        self.roll_call.forget_visits();
        self.losses.note_wreck(body.now, wreck, witnesses);
        self.is_armed = true;
        self.review_soon(body);
    }
}
