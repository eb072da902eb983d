//! What a central algorithm sends, hop by hop, in the encoding of the robots' own packets.
//!
//! Messages follow a shortest-hop tree, and all that cross one link together share one packet.

use std::collections::BTreeMap;

use linar_core::message::{Beacon, PROTOCOL_VERSION, Packet, Place};
use linar_core::wire::encoded_len;
use linar_core::world::LinkModel;
use linar_core::{Config, Graph, Point, RobotId};
use pathfinding::prelude::bfs_reach;
use serde::Serialize;

use crate::run::Drive;

/// The simulated radio's delay.
const HOP_SECONDS: f64 = 0.005;

#[derive(Serialize)]
enum Message {
    /// Flooded once, so that each robot learns its way to the sink.
    Route {
        hops: usize,
    },
    Neighbours {
        of: Place,
        links: Vec<RobotId>,
    },
    Failed(RobotId),
    Order(Place),
}

fn id(robot: usize) -> RobotId {
    robot as RobotId + 1
}

fn header_len(robot: usize) -> usize {
    encoded_len(&Packet { from: id(robot), boot: 0, sequence: 0, messages: Vec::new() })
}

pub(super) fn beacon_len(robot: usize, position: Point, config: &Config) -> usize {
    encoded_len(&Beacon {
        version: PROTOCOL_VERSION,
        from: id(robot),
        boot: 0,
        sequence: 0,
        beat: 0,
        algorithm: config.algorithm,
        k: config.k as u16,
        range: config.range,
        position,
        goal: None,
        farewell: false,
    })
}

/// The routes from before a failure. They may pass through the failed robot, so a sink that is
/// cut off is given the benefit of the doubt.
pub(super) struct Tree {
    /// The robot at each vertex, in rising order.
    members: Vec<usize>,
    places: Vec<Point>,
    graph: Graph,
    sink: usize,
    parents: Vec<Option<usize>>,
}

impl Tree {
    pub(super) fn new(
        members: &[usize],
        places: Vec<Point>,
        links: &LinkModel,
        sink: usize,
    ) -> Self {
        let graph = links.graph(&places);
        let mut parents = vec![None; graph.len()];
        for vertex in bfs_reach(sink, |&vertex| graph.neighbours(vertex).iter().copied()) {
            for &child in graph.neighbours(vertex).iter().filter(|&&child| child != sink) {
                parents[child].get_or_insert(vertex);
            }
        }
        Self { members: members.to_vec(), places, graph, sink, parents }
    }

    /// The links from `vertex` to the sink, each as its child and its parent.
    fn hops(&self, vertex: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let up = |child: usize| Some((child, self.parents[child]?));
        std::iter::successors(up(vertex), move |&(_, parent)| up(parent))
    }

    fn vertex(&self, robot: usize) -> Option<usize> {
        self.members.binary_search(&robot).ok()
    }

    /// Each sender's payload, with a header.
    fn packets_len(&self, payloads: impl Iterator<Item = (usize, usize)>) -> usize {
        let mut packets = BTreeMap::new();
        for (sender, len) in payloads {
            *packets.entry(sender).or_insert_with(|| header_len(self.members[sender])) += len;
        }
        packets.values().sum()
    }

    /// Building the tree, and bringing every place and neighbour list to the sink.
    pub(super) fn gather_len(&self) -> usize {
        let reached = || {
            (0..self.graph.len())
                .filter(|&vertex| vertex == self.sink || self.parents[vertex].is_some())
        };
        let routes = reached().map(|vertex| {
            (vertex, encoded_len(&Message::Route { hops: self.hops(vertex).count() }))
        });
        let reports = reached().flat_map(|vertex| {
            let of = Place { id: id(self.members[vertex]), position: self.places[vertex] };
            let links = self
                .graph
                .neighbours(vertex)
                .iter()
                .map(|&other| id(self.members[other]))
                .collect();
            let len = encoded_len(&Message::Neighbours { of, links });
            self.hops(vertex).map(move |(child, _)| (child, len))
        });
        self.packets_len(routes) + self.packets_len(reports)
    }

    /// Every neighbour of a failed robot reports it, and a relay passes each name on once.
    pub(super) fn alarm_len(&self, failed: &[usize]) -> usize {
        self.packets_len(failed.iter().flat_map(|&robot| {
            let witnesses =
                self.vertex(robot).map_or(&[][..], |vertex| self.graph.neighbours(vertex));
            let mut senders: Vec<_> =
                witnesses.iter().flat_map(|&witness| self.hops(witness)).map(|hop| hop.0).collect();
            senders.sort_unstable();
            senders.dedup();
            let len = encoded_len(&Message::Failed(id(robot)));
            senders.into_iter().map(move |sender| (sender, len))
        }))
    }

    /// A spare stands beside the sink, one hop away.
    pub(super) fn orders_len(&self, moves: &[Drive]) -> usize {
        self.packets_len(moves.iter().flat_map(|drive| {
            let senders = match self.vertex(drive.robot) {
                Some(mover) => self.hops(mover).map(|(_, parent)| parent).collect(),
                None => vec![self.sink],
            };
            let len =
                encoded_len(&Message::Order(Place { id: id(drive.robot), position: drive.to }));
            senders.into_iter().map(move |sender| (sender, len))
        }))
    }

    /// From a failure being noticed to the last order arriving.
    pub(super) fn round_trip_seconds(&self, failed: &[usize], moves: &[Drive]) -> f64 {
        let depth = |robot| self.vertex(robot).map_or(1, |vertex| self.hops(vertex).count());
        let up = failed.iter().map(|&robot| depth(robot)).max().unwrap_or(0);
        let down = moves.iter().map(|drive| depth(drive.robot)).max().unwrap_or(0);
        (up + down) as f64 * HOP_SECONDS
    }
}
