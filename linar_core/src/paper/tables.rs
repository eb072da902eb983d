//! The paper's `I`, `V` and `E`: what each neighbour has said of itself and of its own neighbours.
//!
//! An election for a robot's place reads that robot's table alone. All its neighbours hold the
//! same one, so they agree on the mover even if the failure has split them.

use std::collections::{BTreeMap, BTreeSet};

use crate::body::Body;
use crate::geometry::Point;
use crate::message::{MAX_NEIGHBOURS, Place, RobotId};
use crate::message::{PaperMessage, Standing};
use crate::peers::Peers;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Entry {
    pub position: Option<Point>,
    pub standing: Option<Standing>,
}

/// One robot's account of itself and its neighbours.
#[derive(Debug, Default)]
pub(super) struct Table {
    pub owner: Option<Standing>,
    pub neighbours: BTreeMap<RobotId, Entry>,
}

impl Table {
    fn entry(&mut self, id: RobotId) -> Option<&mut Entry> {
        let fits = self.neighbours.len() < MAX_NEIGHBOURS || self.neighbours.contains_key(&id);
        fits.then(|| self.neighbours.entry(id).or_default())
    }

    pub(super) fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.neighbours
            .iter()
            .filter_map(|(&id, entry)| Some(Place { id, position: entry.position? }))
    }

    fn standings(&self) -> impl Iterator<Item = Standing> + '_ {
        self.neighbours.values().filter_map(|entry| entry.standing)
    }
}

#[derive(Debug, Default)]
pub(super) struct Tables {
    /// One per neighbour at most.
    pub heard: BTreeMap<RobotId, Table>,
    /// This robot's table, as its neighbours hold it.
    pub told: Table,
    /// Neighbours that came into range after some of it was told.
    pub strangers: BTreeSet<RobotId>,
}

impl Tables {
    pub(super) fn hear_places(&mut self, from: RobotId, places: &[Place]) {
        let table = self.heard.entry(from).or_default();
        for place in places.iter().filter(|place| place.id != from) {
            if let Some(entry) = table.entry(place.id) {
                entry.position = Some(place.position);
            }
        }
    }

    /// Returns whether the sender's own standing was among them.
    pub(super) fn hear_standings(&mut self, from: RobotId, standings: &[Standing]) -> bool {
        let table = self.heard.entry(from).or_default();
        for &standing in standings {
            if standing.id == from {
                table.owner = Some(standing);
            } else if let Some(entry) = table.entry(standing.id) {
                entry.standing = Some(standing);
            }
        }
        standings.iter().any(|standing| standing.id == from)
    }

    pub(super) fn hear_gone(&mut self, from: RobotId, ids: &[RobotId]) {
        if let Some(table) = self.heard.get_mut(&from) {
            for id in ids {
                table.neighbours.remove(id);
            }
        }
    }

    /// The table that a neighbour leaves behind when it drives off. Its standing goes with it.
    pub(super) fn vacate(&mut self, id: RobotId) -> Table {
        let Some(table) = self.heard.get_mut(&id) else { return Table::default() };
        Table { owner: table.owner, neighbours: std::mem::take(&mut table.neighbours) }
    }

    pub(super) fn forget(&mut self, id: RobotId) -> Table {
        self.strangers.remove(&id);
        self.heard.remove(&id).unwrap_or_default()
    }

    /// Tells what has changed, or everything if somebody lacks it. A driving robot is no neighbour.
    pub(super) fn tell(
        &mut self,
        body: &mut Body,
        peers: &Peers,
        own: Option<Standing>,
        is_setup: bool,
    ) {
        let at_rest = peers.iter().filter(|(_, peer)| peer.goal.is_none()).map(|(id, peer)| {
            let standing = self.heard.get(&id).and_then(|table| table.owner);
            (id, Entry { position: Some(peer.position), standing })
        });
        let present = Table { owner: own, neighbours: at_rest.collect() };
        let mut told = std::mem::take(&mut self.told);
        let is_present = |id: &RobotId| present.neighbours.contains_key(id);
        let gone: Vec<_> = told.neighbours.keys().copied().filter(|id| !is_present(id)).collect();
        if is_setup || self.strangers.iter().any(is_present) {
            told = Table::default();
            self.strangers.retain(|id| !is_present(id));
        }
        let known = |id| told.neighbours.get(&id).copied().unwrap_or_default();
        let neighbours: Vec<_> = present
            .places()
            .filter(|place| known(place.id).position != Some(place.position))
            .collect();
        let standings: Vec<_> = (own.filter(|_| own != told.owner).into_iter())
            .chain(
                present
                    .standings()
                    .filter(|&standing| known(standing.id).standing != Some(standing)),
            )
            .collect();
        if !gone.is_empty() {
            body.send_paper(PaperMessage::Gone(gone));
        }
        if is_setup || !neighbours.is_empty() {
            body.send_paper(PaperMessage::Ngb { is_setup, neighbours });
        }
        for part in standings.chunks(MAX_NEIGHBOURS) {
            body.send_paper(PaperMessage::Stat(part.to_vec()));
        }
        self.told = present;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_run_of_lists_grows_a_table_past_its_limit() {
        let mut tables = Tables::default();
        for id in 0..5000 {
            tables.hear_places(1, &[Place { id, position: Point::origin() }]);
            let forged =
                Standing { id: id + 5000, trusted: true, mobile: true, support_times_k: 0 };
            tables.hear_standings(1, &[forged]);
        }
        assert_eq!(tables.heard[&1].neighbours.len(), MAX_NEIGHBOURS);
    }
}
