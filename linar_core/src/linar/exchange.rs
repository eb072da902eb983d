//! Sending and receiving: this robot's own record, and its neighbours' packets.

use std::sync::Arc;

use super::Linar;
use super::atlas::{Relevance, Unreadable};
use super::streams::{Order, Stream};
use super::timers::Timer;
use crate::body::Body;
use crate::message::{Message, Packet, Pause, Place, Record, RobotId, Stamp, SyncReply};
use crate::peers::{PeerChange, Peers};

/// With a record, a will, a pause and every notice, this many still fit in one packet.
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
                }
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

    pub(super) fn peer_changed(&mut self, body: &mut Body, peers: &Peers, change: PeerChange) {
        self.publish_soon(body);
        let id = match change {
            PeerChange::Moved => return,
            PeerChange::Appeared(id) | PeerChange::Departed(id) | PeerChange::Failed(id, _) => id,
        };
        let will = self.streams.remove(&id).and_then(|stream| stream.will);
        self.replies_due.remove(&id);
        self.atlas.unsubscribe_all(id);
        match change {
            PeerChange::Appeared(_) => {
                self.streams.insert(id, Stream::default());
                self.losses.note_alive(id);
            }
            PeerChange::Failed(_, position) => {
                // Whoever reports a wreck answers for its neighbours, even if it was never linked.
                let last = self.atlas.record(id);
                let witnesses = last.map(|record| record.links.clone()).unwrap_or_default();
                self.losses.note_wreck(body.now, Place { id, position }, witnesses);
                // At k = 1 even a robot that never told its links may have held the swarm together.
                let blank = || (body.config.k == 1).then(|| Arc::new(Record::blank(id, position)));
                if let Some(last) =
                    last.filter(|last| !last.links.is_empty()).cloned().or_else(blank)
                {
                    self.losses.note_loss(body.now, last);
                }
                self.review_soon(body);
                self.is_armed = true;
                self.answer_failure(body, peers, id, will);
            }
            _ => {}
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
            leads: self.losses.leads.clone(),
        };
        if let Some(own) = &self.own {
            // Outside an alarm, a change of wrecks waits to ride along with another.
            let is_urgent = in_alarm && own.wrecks != record.wrecks;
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
        self.own = Some(record);
        self.review_soon(body);
    }

    pub(super) fn flush(&mut self, body: &mut Body) {
        let Some(own) = &self.own else { return };
        self.atlas.messages(own).into_iter().for_each(|message| body.send_numbered(message));
        if self.atlas.routes_rough {
            self.timers.set_by(Timer::Reroute, body.now + body.config.beacon_period * 2);
        }
        let askers: Vec<_> = std::mem::take(&mut self.replies_due).into_iter().collect();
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
            body.send_together(messages);
        }
    }
}
