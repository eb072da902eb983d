//! Sending and receiving: this robot's own record, and its neighbours' packets.

use std::sync::Arc;

use super::Linar;
use super::atlas::{Relevance, Unreadable};

use super::roll_call::inquiry_ends;
use super::streams::Order;
use super::timers::Timer;
use crate::body::Body;
use crate::message::{Message, Packet, Pause, Record, RobotId, Stamp, SyncReply};
use crate::peers::Peers;

/// With a record, a will, a pause, the sightings and every notice, this many fit in one packet.
const REPLIES_PER_PACKET: usize = 32;

impl Linar {
    pub(super) fn expect(&mut self, body: &Body, from: RobotId, sequence: u32) {
        if let Some(due) =
            self.streams.get_mut(&from).and_then(|stream| stream.expect(body, sequence))
        {
            self.timers.set_by(Timer::Sync, due);
        }
    }

    pub(super) fn receive(&mut self, body: &mut Body, peers: &Peers, packet: &Packet) {
        let from = packet.from;
        let Some(stream) = self.streams.get_mut(&from) else { return };
        let reply = packet.messages.iter().find_map(|message| match message {
            Message::SyncReply(reply) if reply.to == body.id => Some(reply),
            _ => None,
        });
        let order = match reply {
            Some(reply) => stream.take_reply(reply.sequence),
            None => stream.take_numbered(packet.sequence),
        };
        if let Some(reply) = reply.filter(|_| order == Order::Next) {
            self.atlas.unsubscribe_all(from);
            reply.wants.iter().for_each(|&held| self.atlas.subscribe(from, held));
        }
        for message in &packet.messages {
            match message {
                Message::SyncRequest(request) if request.to == body.id => {
                    self.atlas.correct(from, &request.held);
                    self.replies_due.insert(from);
                    self.sightings_due |= request.sightings;
                }
                Message::Sightings(sightings) => self.take_sightings(body, peers, sightings, from),
                _ if order == Order::Old => {}
                Message::Want(want) if want.via == body.id && order == Order::Next => {
                    want.drop.iter().for_each(|&id| self.atlas.unsubscribe(from, id));
                    want.add.iter().for_each(|&held| self.atlas.subscribe(from, held));
                }
                Message::Record(record) if record.id != body.id => {
                    self.take_record(body, peers, record, from, order)
                }
                Message::Amendment(amendment) if amendment.id != body.id => {
                    match self.atlas.amend(*amendment, from) {
                        Ok(Some(record)) => {
                            self.take_record(body, peers, &Arc::new(record), from, order)
                        }
                        Ok(None) => {}
                        Err(Unreadable) => {
                            self.streams.entry(from).or_default().reject(packet.sequence)
                        }
                    }
                }
                Message::Will(will) => self.streams.entry(from).or_default().take_will(*will),
                Message::Notice(notice) => self.take_notice(body, peers, *notice),
                _ => {}
            }
        }
        self.expect(body, from, packet.sequence);
    }

    fn take_record(
        &mut self,
        body: &Body,
        peers: &Peers,
        record: &Arc<Record>,
        from: RobotId,
        order: Order,
    ) {
        let former = self.atlas.record(record.id).filter(|_| record.id == from);
        if former.is_some_and(|former| former.links.iter().any(|&id| !record.links_to(id))) {
            let stream = self.streams.entry(from).or_default();
            stream.busy_until = stream.busy_until.max(inquiry_ends(body));
        }
        match self.atlas.store(record, from, order == Order::Next) {
            Relevance::None => {}
            Relevance::Partial => {
                self.timers.set_by(Timer::Review, body.now + body.config.beacon_period)
            }
            Relevance::Decisive => self.review_soon(body),
        }
        if peers.get(record.id).is_some()
            && self.links.take_record(body.id, self.atlas.record(record.id))
        {
            self.publish_soon(body);
        }
    }

    /// Sends a new record, if anything in it has changed.
    pub(super) fn publish(&mut self, body: &mut Body, peers: &Peers) {
        for last in self.links.refresh(body, peers, &self.atlas) {
            self.losses.note_loss(body.now, last);
        }
        self.timers.set(Timer::Presumption, self.links.deadline());
        let (links, deaf) = self.links.lists();
        let in_alarm = self.notices.alarm().is_some();
        let version = self.own.as_ref().map_or(0, |own| own.stamp.version.wrapping_add(1));
        let record = Record {
            id: body.id,
            stamp: Stamp { boot: body.boot, version },
            position: body.destination(),
            links,
            deaf,
            mobile: self.is_mobile(body),
            // Only a rescue needs this, and any change to it costs a whole record.
            armed: self.is_armed && (in_alarm || self.own.as_ref().is_some_and(|own| own.armed)),
            // A mover must learn of the wreck from whichever witness it meets first.
            wrecks: self.losses.wrecks_to_publish(
                body,
                peers,
                in_alarm || self.notices.repairs().next().is_some(),
            ),
            leads: self.leads(),
        };
        self.announce_place(body);
        if let Some(own) = &self.own {
            // Outside an alarm, a new wreck waits to ride along with another change.
            let is_urgent = (in_alarm && own.wrecks != record.wrecks) || self.losses.disowns(own);
            let is_same = (own.position, own.mobile, own.armed)
                == (record.position, record.mobile, record.armed)
                && (&own.links, &own.deaf, &own.leads)
                    == (&record.links, &record.deaf, &record.leads);
            if is_same && !is_urgent {
                return;
            }
            if own.position != record.position {
                self.set_will(body, None);
            }
        }
        for &id in &record.links {
            self.atlas.follow(id, 0);
        }
        self.atlas.routes_broken = true;
        let record = Arc::new(record);
        let amendment = self.own.as_ref().and_then(|own| record.amendment_of(own));
        body.send_numbered(
            amendment.map_or_else(|| Message::Record(record.clone()), Message::Amendment),
        );
        if self.own.replace(record).is_none() {
            self.gossip_soon(body);
        }
        self.review_soon(body);
    }

    pub(super) fn flush(&mut self, body: &mut Body) {
        let Some(own) = &self.own else { return };
        self.atlas.messages(own).into_iter().for_each(|message| body.send_numbered(message));
        if self.atlas.routes_rough {
            self.timers.set_by(Timer::Reroute, body.now + body.config.beacon_period * 2);
        }
        let askers: Vec<_> = std::mem::take(&mut self.replies_due).into_iter().collect();
        let sightings_due = std::mem::take(&mut self.sightings_due);
        for askers in askers.chunks(REPLIES_PER_PACKET) {
            let reply = |&to| {
                Message::SyncReply(SyncReply {
                    to,
                    sequence: body.sequence,
                    wants: self.atlas.asked_of(to),
                })
            };
            let mut messages: Vec<_> = askers.iter().map(reply).collect();
            messages.push(Message::Record(own.clone()));
            messages.extend(self.will.map(Message::Will));
            messages.extend((body.pause != Pause::default()).then_some(Message::Pause(body.pause)));
            messages.extend(self.notices.current(body.now));
            let own_sighting = Some(self.roster.own).filter(|own| own.moves > 0);
            let others = self.roster.sightings().filter(|_| sightings_due && self.gossips);
            let sightings: Vec<_> = others.chain(own_sighting).collect();
            messages.extend((!sightings.is_empty()).then_some(Message::Sightings(sightings)));
            body.send_together(messages);
        }
    }
}
