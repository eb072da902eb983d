//! The messages about relayed records, which Packet.msg holds as flat rows.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use linar_core::RobotId;
use linar_core::message::{Held, Message, Stamp, SyncReply, SyncRequest, Want};
use r2r::linar_msgs::msg;

pub(super) fn rows_out(via: RobotId, held: &[Held]) -> impl Iterator<Item = msg::Relay> {
    held.iter().map(move |&Held { id, stamp }| {
        let Stamp { boot, version } = stamp.unwrap_or(Stamp { boot: 0, version: 0 });
        msg::Relay { via, id, held: stamp.is_some(), boot, version }
    })
}

fn by_neighbour(rows: &[msg::Relay]) -> BTreeMap<RobotId, Vec<Held>> {
    let mut lists = BTreeMap::<_, Vec<_>>::new();
    for &msg::Relay { via, id, held, boot, version } in rows {
        let stamp = held.then_some(Stamp { boot, version });
        lists.entry(via).or_default().push(Held { id, stamp });
    }
    lists
}

pub(super) fn relays_in(packet: &msg::Packet, messages: &mut Vec<Message>) -> Result<()> {
    let mut wanted = by_neighbour(&packet.wanted);
    for (via, unwanted) in by_neighbour(&packet.unwanted) {
        let add = wanted.remove(&via).unwrap_or_default();
        let drop = unwanted.iter().map(|held| held.id).collect();
        messages.push(Message::Want(Want { via, add, drop }));
    }
    let only_adding = |(via, add)| Message::Want(Want { via, add, drop: Vec::new() });
    messages.extend(wanted.into_iter().map(only_adding));

    let mut held = by_neighbour(&packet.sync_held);
    for &to in &packet.sync_requests {
        let held = held.remove(&to).unwrap_or_default();
        let sightings = packet.sync_sightings.contains(&to);
        messages.push(Message::SyncRequest(SyncRequest { to, held, sightings }));
    }
    ensure!(held.is_empty(), "`sync_held` names a neighbour that `sync_requests` does not");

    let mut wants = by_neighbour(&packet.sync_wanted);
    for &msg::SyncReply { to, sequence } in &packet.sync_replies {
        let wants = wants.remove(&to).unwrap_or_default();
        messages.push(Message::SyncReply(SyncReply { to, sequence, wants }));
    }
    ensure!(wants.is_empty(), "`sync_wanted` names a neighbour that `sync_replies` does not");
    Ok(())
}
