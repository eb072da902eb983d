//! The robots that a swarm is meant to have, and where each one starts.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use crate::error::ConfigError;
use crate::geometry::{Point, distance, is_usable};
use crate::graph::Graph;
use crate::identity::{Place, RobotId};
use crate::world::LinkModel;

/// The members of a swarm, each with its mark. The default has none. Clones share the list.
#[derive(Clone, Debug, Default)]
pub struct Fleet(Arc<Members>);

#[derive(Debug, Default)]
struct Members {
    /// In rising order of id.
    marks: Vec<Place>,
    /// The strongest links that join all marks. If every robot that is on has heard its neighbours
    /// in this tree, all are on and in touch, and no message was needed to prove it.
    tree: Graph,
}

impl Fleet {
    /// A fleet of `members`, which `links` is expected to join.
    pub fn new(mut members: Vec<Place>, links: &LinkModel) -> Result<Self, ConfigError> {
        members.sort_by_key(|member| member.id);
        if let Some(pair) = members.windows(2).find(|pair| pair[0].id == pair[1].id) {
            let found = format_args!("{} twice", pair[0].id);
            return Err(ConfigError::new("members", "distinct ids", found));
        }
        if let Some(member) = members.iter().find(|member| !is_usable(member.position)) {
            return Err(ConfigError::new("members", "places within 1e9 m", member.position));
        }
        let places: Vec<_> = members.iter().map(|member| member.position).collect();
        let graph = links.graph(&places);
        let mut edges: Vec<_> =
            graph.edges().map(|(a, b)| (links.span(places[a], places[b]), a, b)).collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut parts, mut tree) = (UnionFind::new(places.len()), Graph::new(places.len()));
        let across_gaps = (1..places.len()).map(|member| (member - 1, member));
        for (a, b) in edges.into_iter().map(|(_, a, b)| (a, b)).chain(across_gaps) {
            if parts.union(a, b) {
                tree.add_new_edge(a, b);
            }
        }
        Ok(Self(Arc::new(Members { marks: members, tree })))
    }

    /// The members and their marks, in rising order of id.
    pub fn members(&self) -> &[Place] {
        &self.0.marks
    }

    fn index(&self, id: RobotId) -> Option<usize> {
        self.members().binary_search_by_key(&id, |member| member.id).ok()
    }

    pub(crate) fn mark(&self, id: RobotId) -> Option<Point> {
        Some(self.members()[self.index(id)?].position)
    }

    /// The members that a robot at `place` must hear when it starts. A guest listens for the nearest.
    pub(crate) fn expected_by(&self, id: RobotId, place: Point) -> Vec<RobotId> {
        let gap = |member: &&Place| distance(member.position, place);
        match self.index(id) {
            Some(own) => {
                self.0.tree.neighbours(own).iter().map(|&at| self.0.marks[at].id).collect()
            }
            None => {
                let nearest = self.members().iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
                nearest.map(|member| member.id).into_iter().collect()
            }
        }
    }

    /// Whether the members would be k-connected on their marks.
    pub(crate) fn is_k_connected(&self, links: &LinkModel, k: usize) -> bool {
        let places: Vec<_> = self.members().iter().map(|member| member.position).collect();
        links.graph(&places).is_k_connected(k)
    }
}

impl PartialEq for Fleet {
    fn eq(&self, other: &Self) -> bool {
        self.members() == other.members()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    fn fleet(members: &[(RobotId, f64)]) -> Result<Fleet, ConfigError> {
        let members = members.iter().map(|&(id, x)| Place { id, position: Point::new(x, 0.0) });
        Fleet::new(members.collect(), &Config::new(1, 10.0).link_model())
    }

    #[test]
    fn members_listen_along_the_strongest_links_and_across_any_gap() {
        let fleet = fleet(&[(4, 100.0), (1, 0.0), (2, 9.0), (3, 4.0)]).unwrap();
        let expected = |id| fleet.expected_by(id, Point::new(90.0, 0.0));
        assert_eq!([1, 2, 3, 4, 5].map(expected), [&[3][..], &[3], &[1, 2, 4], &[3], &[4]]);
    }

    #[test]
    fn a_bad_list_names_its_fault() {
        let error = |members| fleet(members).unwrap_err().to_string();
        assert_eq!(error(&[(1, 0.0), (1, 2.0)]), "`members` must be distinct ids, not 1 twice");
        assert!(error(&[(1, f64::NAN)]).contains("within 1e9 m"));
    }
}
