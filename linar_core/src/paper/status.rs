//! DetectState (lines 13 to 23): a status from the 2-hop view and its imaginary edges.

use rustc_hash::FxHashMap;

use super::tables::Tables;
use crate::geometry::{Point, distance};
use crate::graph::{CutFinder, Graph};
use crate::message::MAX_EXCLUDED;
use crate::message::{Place, RobotId};

const SELF: usize = 0;
/// A robot stays Joint rather than go past one of these, so that forged lists cannot stall it.
const MAX_COMPLETED_VIEW: usize = 2048;
const MAX_BRIDGED_CUTS: usize = 256;
const MAX_SEARCHES: usize = 64;

/// A path that the view lacks.
#[derive(Debug)]
pub(super) struct MissingPath {
    pub source: RobotId,
    pub target: RobotId,
    pub excluded: Vec<RobotId>,
}

/// The robot itself, then its neighbours, then the rim: the robots two hops away.
#[derive(Debug)]
pub(super) struct View {
    graph: Graph,
    robots: Vec<Place>,
    rim_start: usize,
}

impl View {
    pub(super) fn new(own: Place, tables: &Tables) -> Self {
        let mut robots: Vec<_> = std::iter::once(own).chain(tables.told.places()).collect();
        let rim_start = robots.len();
        let mut vertices: FxHashMap<_, _> = robots.iter().map(|robot| robot.id).zip(0..).collect();
        let mut graph = Graph::new(rim_start);
        for neighbour in 1..rim_start {
            graph.add_edge(SELF, neighbour);
            let table = tables.heard.get(&robots[neighbour].id);
            for place in table.into_iter().flat_map(|table| table.places()) {
                let vertex = *vertices.entry(place.id).or_insert_with(|| {
                    robots.push(place);
                    graph.add_vertex()
                });
                graph.add_edge(neighbour, vertex);
            }
        }
        Self { graph, robots, rim_start }
    }

    pub(super) fn len(&self) -> usize {
        self.graph.len()
    }

    pub(super) fn support_times_k(&self) -> u32 {
        self.graph.support_degree(SELF, 1) as u32
    }

    /// The paths that must all be found for the robot to be Trusted, or `None` if it is Joint.
    pub(super) fn missing_paths(mut self, k: usize) -> Option<Vec<MissingPath>> {
        let neighbours: Vec<_> = (1..self.rim_start).collect();
        // Lemma 4: a neighbour of degree k settles it.
        if neighbours.len() < k || neighbours.iter().any(|&vertex| self.degree(vertex) <= k) {
            return None;
        }
        let mut finder = CutFinder::default();
        // Imaginary edges only add paths, so a view that passes without them needs none.
        if finder.find(&self.graph, &neighbours, &[SELF], k).is_some() {
            self.add_imaginary_edges(k)?;
        }
        let mut missing = Vec::new();
        while let Some(cut) = finder.find(&self.graph, &neighbours, &[SELF], k) {
            let [source, target] = cut.sides(&self.graph, &[SELF]).map(|side| {
                let neighbours = side.into_iter().filter(|&vertex| vertex < self.rim_start);
                neighbours.min_by_key(|&vertex| (self.degree(vertex), vertex))
            });
            let (source, target) = source.zip(target).filter(|_| missing.len() < MAX_SEARCHES)?;
            let used = self.graph.disjoint_paths(source, target, &[SELF], k).concat();
            if used.len() > MAX_EXCLUDED {
                return None;
            }
            missing.push(MissingPath {
                source: self.robots[source].id,
                target: self.robots[target].id,
                excluded: used.into_iter().map(|vertex| self.robots[vertex].id).collect(),
            });
            self.graph.add_edge(source, target);
        }
        Some(missing)
    }

    fn degree(&self, vertex: usize) -> usize {
        self.graph.neighbours(vertex).len()
    }

    fn place(&self, vertex: usize) -> Point {
        self.robots[vertex].position
    }

    /// Line 17, greedily: makes the view k-connected with edges between rim robots that have fewer
    /// than k paths. The shortest such edge goes first, as it opens the fewest new ways round.
    fn add_imaginary_edges(&mut self, k: usize) -> Option<()> {
        if self.len() > MAX_COMPLETED_VIEW {
            return None;
        }
        let rim = self.rim_start..self.len();
        // Too low a degree is the commonest cut, and needs no search.
        for vertex in rim.clone() {
            let lacking = k.saturating_sub(self.degree(vertex));
            let mut others: Vec<_> = (rim.clone())
                .filter(|&other| {
                    lacking > 0 && other != vertex && !self.graph.has_edge(vertex, other)
                })
                .map(|other| (distance(self.place(vertex), self.place(other)), other))
                .collect();
            others.sort_by(|a, b| a.0.total_cmp(&b.0));
            for &(_, other) in others.get(..lacking)? {
                self.graph.add_edge(vertex, other);
            }
        }
        for _ in 0..MAX_BRIDGED_CUTS {
            let Some(cut) = self.graph.cut_below(k, &[]) else { return Some(()) };
            let (near, far): (Vec<_>, Vec<_>) = (rim.clone())
                .filter(|vertex| !cut.vertices.contains(vertex))
                .partition(|vertex| cut.side.contains(vertex));
            let length = |&(a, b): &(usize, usize)| distance(self.place(a), self.place(b));
            let pairs = near.iter().flat_map(|&a| far.iter().map(move |&b| (a, b)));
            let (a, b) = pairs.min_by(|one, other| length(one).total_cmp(&length(other)))?;
            self.graph.add_edge(a, b);
        }
        None
    }
}
