//! Keeps the roster filled, and passes it on.

use super::Linar;
use super::timers::Timer;
use crate::body::Body;
use crate::message::{Message, RobotId, Sighting};
use crate::peers::Peers;

impl Linar {
    pub(super) fn take_sightings(
        &mut self,
        body: &Body,
        peers: &Peers,
        sightings: &[Sighting],
        from: RobotId,
    ) {
        let Some(teller) = peers.get(from) else { return };
        let news = sightings.iter().filter(|&&told| self.roster.take(told, teller.position));
        if news.count() > 0 {
            self.gossip_soon(body);
            if self.roll_call.is_open() {
                self.review_soon(body);
            }
        }
    }

    pub(super) fn announce_place(&mut self, body: &mut Body) {
        if let Some(sighting) = self.roster.own_news(body) {
            body.send_numbered(Message::Sightings(vec![sighting]));
        }
    }

    /// Neighbours wait for different times, so that the first can speak for the others.
    pub(super) fn gossip_soon(&mut self, body: &Body) {
        if self.gossips && self.own.is_some() {
            let turn = (body.id ^ body.boot).wrapping_mul(0x9E37_79B9) >> 24;
            let wait = body.config.beacon_period / 1024 * (128 + turn);
            self.timers.set_by(Timer::Gossip, body.now + wait);
        }
    }

    pub(super) fn gossip(&mut self, body: &mut Body, peers: &Peers) {
        let news = self.roster.news(body, peers);
        if !news.is_empty() {
            body.send_numbered(Message::Sightings(news));
        }
        self.announce_place(body);
    }
}
