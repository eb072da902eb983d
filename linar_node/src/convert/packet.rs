//! Packet.msg: one list for each kind of message.

use std::sync::Arc;

use anyhow::{Result, bail};
use linar_core::message::{
    Amendment, MAX_MESSAGES, MAX_NEIGHBOURS, MAX_PLACES, MAX_SIGHTINGS, MAX_VIEW, Message, Packet,
    Pause, Record, Sighting, Stamp, Will,
};
use r2r::linar_msgs::msg;

use super::notice::{notice_in, notice_out};
use super::paper::{add_paper, check_paper_bounds, paper_in};
use super::relay::{relays_in, rows_out};
use super::{check_length, move_in, move_out, optional, place_in, place_out, point_in, point_out};

pub(crate) fn packet_in(packet: msg::Packet) -> Result<Packet> {
    check_bounds(&packet)?;
    let mut messages = Vec::new();
    relays_in(&packet, &mut messages)?;
    messages.extend(packet.probes.into_iter().map(Message::Probe));
    messages.extend(packet.vouches.into_iter().map(Message::Vouch));
    messages.extend(packet.records.into_iter().map(|r| Message::Record(Arc::new(record_in(r)))));
    for &msg::Amendment { id, boot, version, link } in &packet.amendments {
        messages.push(Message::Amendment(Amendment { id, stamp: Stamp { boot, version }, link }));
    }
    for will in &packet.wills {
        let plan = optional("plan", &will.plan)?.map(move_in);
        messages.push(Message::Will(Will { serial: will.serial, plan }));
    }
    for notice in &packet.notices {
        messages.push(Message::Notice(notice_in(notice)?));
    }
    for &msg::Pause { epoch, paused } in &packet.pauses {
        messages.push(Message::Pause(Pause { epoch, paused }));
    }
    if !packet.sightings.is_empty() {
        messages.push(Message::Sightings(packet.sightings.iter().map(sighting_in).collect()));
    }
    messages.extend(packet.paper.iter().flat_map(paper_in));
    check_length("messages", messages.len(), MAX_MESSAGES)?;
    Ok(Packet { from: packet.sender, boot: packet.boot, sequence: packet.sequence, messages })
}

pub(crate) fn packet_out(packet: &Packet) -> Result<msg::Packet> {
    check_length("messages", packet.messages.len(), MAX_MESSAGES)?;
    let &Packet { from: sender, boot, sequence, .. } = packet;
    let mut wire = msg::Packet { sender, boot, sequence, ..Default::default() };
    for message in &packet.messages {
        add_message(&mut wire, message)?;
    }
    check_bounds(&wire)?;
    Ok(wire)
}

/// The core bounds each list of sightings, but Packet.msg bounds their sum. Those beyond it follow
/// in packets with no number, as the rest of a long table does.
pub(crate) fn split_to_fit(mut packet: Packet) -> Vec<Packet> {
    let mut rows = Vec::new();
    packet.messages.retain_mut(|message| {
        let Message::Sightings(more) = message else { return true };
        rows.append(more);
        false
    });
    let mut lists = rows.chunks(MAX_SIGHTINGS).map(|rows| Message::Sightings(rows.to_vec()));
    packet.messages.extend(lists.next());
    let Packet { from, boot, .. } = packet;
    let rest = lists.map(|list| Packet { from, boot, sequence: 0, messages: vec![list] });
    std::iter::once(packet).chain(rest).collect()
}

fn add_message(wire: &mut msg::Packet, message: &Message) -> Result<()> {
    match message {
        Message::Probe(robot) => wire.probes.push(*robot),
        Message::Vouch(robot) => wire.vouches.push(*robot),
        Message::Record(record) => wire.records.push(record_out(record)),
        &Message::Amendment(Amendment { id, stamp: Stamp { boot, version }, link }) => {
            wire.amendments.push(msg::Amendment { id, boot, version, link });
        }
        Message::Want(want) => {
            wire.wanted.extend(rows_out(want.via, &want.add));
            let row = |&id| msg::Relay { via: want.via, id, held: false, boot: 0, version: 0 };
            wire.unwanted.extend(want.drop.iter().map(row));
        }
        Message::SyncRequest(request) => {
            wire.sync_requests.push(request.to);
            wire.sync_sightings.extend(request.sightings.then_some(request.to));
            wire.sync_held.extend(rows_out(request.to, &request.held));
        }
        Message::SyncReply(reply) => {
            wire.sync_replies.push(msg::SyncReply { to: reply.to, sequence: reply.sequence });
            wire.sync_wanted.extend(rows_out(reply.to, &reply.wants));
        }
        Message::Will(Will { serial, plan }) => {
            let plan = plan.iter().map(move_out).collect();
            wire.wills.push(msg::Will { serial: *serial, plan });
        }
        Message::Notice(notice) => wire.notices.push(notice_out(notice)?),
        &Message::Pause(Pause { epoch, paused }) => wire.pauses.push(msg::Pause { epoch, paused }),
        Message::Sightings(sightings) => wire.sightings.extend(sightings.iter().map(sighting_out)),
        Message::Paper(message) => {
            wire.paper.resize_with(1, Default::default);
            add_paper(&mut wire.paper[0], message)?;
        }
        other => bail!("Packet.msg has no form for {other:?}"),
    }
    Ok(())
}

/// The lists that hold whole messages need no check of their own: the packet's limit covers them.
fn check_bounds(packet: &msg::Packet) -> Result<()> {
    check_length("sightings", packet.sightings.len(), MAX_SIGHTINGS)?;
    check_length("sync_sightings", packet.sync_sightings.len(), MAX_MESSAGES)?;
    check_length("wanted", packet.wanted.len(), MAX_VIEW)?;
    check_length("unwanted", packet.unwanted.len(), MAX_VIEW)?;
    check_length("sync_held", packet.sync_held.len(), MAX_VIEW)?;
    check_length("sync_wanted", packet.sync_wanted.len(), MAX_VIEW)?;
    optional("paper", &packet.paper)?.map_or(Ok(()), check_paper_bounds)?;
    for record in &packet.records {
        check_length("links", record.links.len(), MAX_NEIGHBOURS)?;
        check_length("deaf", record.deaf.len(), MAX_NEIGHBOURS)?;
        check_length("wrecks", record.wrecks.len(), MAX_PLACES)?;
        check_length("leads", record.leads.len(), MAX_PLACES)?;
    }
    Ok(())
}

fn sighting_in(sighting: &msg::Sighting) -> Sighting {
    Sighting { id: sighting.id, moves: sighting.moves, position: point_in(&sighting.position) }
}

fn sighting_out(&Sighting { id, moves, position }: &Sighting) -> msg::Sighting {
    msg::Sighting { id, moves, position: point_out(position) }
}

fn record_in(record: msg::Record) -> Record {
    Record {
        id: record.id,
        stamp: Stamp { boot: record.boot, version: record.version },
        position: point_in(&record.position),
        links: record.links,
        deaf: record.deaf,
        mobile: record.mobile,
        armed: record.armed,
        wrecks: record.wrecks.iter().map(place_in).collect(),
        leads: record.leads.iter().map(place_in).collect(),
    }
}

fn record_out(record: &Record) -> msg::Record {
    msg::Record {
        id: record.id,
        boot: record.stamp.boot,
        version: record.stamp.version,
        position: point_out(record.position),
        links: record.links.clone(),
        deaf: record.deaf.clone(),
        mobile: record.mobile,
        armed: record.armed,
        wrecks: record.wrecks.iter().map(place_out).collect(),
        leads: record.leads.iter().map(place_out).collect(),
    }
}
