//! Where every robot truly is, and which links truly exist.

use linar_core::world::LinkModel;
use linar_core::{Config, Graph, Point};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Life {
    NotYetOn,
    On,
    /// It is on, but has another's id or other settings, and so is no part of the swarm.
    Misfit,
    Off,
}

#[derive(Clone, Debug)]
pub(super) struct Body {
    pub place: Point,
    pub life: Life,
    pub is_leaving: bool,
}

/// What puts a link in doubt.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Interference {
    /// Pairs of a sender and a robot that cannot hear it.
    pub blocked: Vec<(usize, usize)>,
    /// The greatest error of a pose, in metres.
    pub noise: f64,
}

/// The live robots at one moment. A vertex is a position in `robots`.
#[derive(Debug)]
pub(super) struct Scene {
    pub robots: Vec<usize>,
    /// The links that exist or are in doubt.
    pub possible: Graph,
    /// Those beyond doubt, if they are fewer.
    sure: Option<Graph>,
}

impl Scene {
    pub(super) fn new(bodies: &[Body], config: &Config, interference: &Interference) -> Self {
        let robots: Vec<_> = (0..bodies.len()).filter(|&at| bodies[at].life == Life::On).collect();
        let places: Vec<_> = robots.iter().map(|&robot| bodies[robot].place).collect();
        let graph =
            |range| LinkModel::new(range, config.wall_loss, config.floor.clone()).graph(&places);
        let Interference { blocked, noise } = interference;
        let sure = (*noise > 0.0 || !blocked.is_empty()).then(|| {
            let mut sure = Graph::new(robots.len());
            for (a, b) in graph(config.range - 2.0 * noise).edges() {
                let ways = [(robots[a], robots[b]), (robots[b], robots[a])];
                if !ways.iter().any(|way| blocked.contains(way)) {
                    sure.add_edge(a, b);
                }
            }
            sure
        });
        Self { possible: graph(config.range + 2.0 * noise), sure, robots }
    }

    pub(super) fn sure(&self) -> &Graph {
        self.sure.as_ref().unwrap_or(&self.possible)
    }

    pub(super) fn vertex(&self, robot: usize) -> Option<usize> {
        self.robots.binary_search(&robot).ok()
    }

    /// The robots that are surely in touch with `robot`, itself included, in rising order.
    pub(super) fn in_touch_with(&self, robot: usize) -> Vec<usize> {
        let part = self.vertex(robot).map(|vertex| part_of(self.sure(), vertex));
        part.into_iter().flatten().map(|vertex| self.robots[vertex]).collect()
    }
}

/// The number of links from `start` to each vertex that it reaches without entering `avoided`.
pub(super) fn hops(graph: &Graph, start: usize, avoided: &[usize]) -> Vec<Option<u32>> {
    let mut hops = vec![None; graph.len()];
    hops[start] = Some(0);
    let mut queue = std::collections::VecDeque::from([(start, 0)]);
    while let Some((vertex, count)) = queue.pop_front() {
        for &next in graph.neighbours(vertex) {
            if hops[next].is_none() && !avoided.contains(&next) {
                hops[next] = Some(count + 1);
                queue.push_back((next, count + 1));
            }
        }
    }
    hops
}

/// The vertices that `start` reaches, in rising order.
pub(super) fn part_of(graph: &Graph, start: usize) -> Vec<usize> {
    let hops = hops(graph, start, &[]);
    (0..graph.len()).filter(|&vertex| hops[vertex].is_some()).collect()
}

/// The parts into which a graph falls without the vertices `removed`, each in rising order.
pub(super) fn parts(graph: &Graph, removed: &[usize]) -> Vec<Vec<usize>> {
    let mut rest: Vec<_> = (0..graph.len()).filter(|vertex| !removed.contains(vertex)).collect();
    let mut parts = Vec::new();
    while let Some(&first) = rest.first() {
        let hops = hops(graph, first, removed);
        parts.push(rest.extract_if(.., |vertex| hops[*vertex].is_some()).collect());
    }
    parts
}

/// The graph among `vertices`, which are in rising order.
pub(super) fn among(graph: &Graph, vertices: &[usize]) -> Graph {
    let mut among = Graph::new(vertices.len());
    for (a, b) in graph.edges() {
        if let (Ok(a), Ok(b)) = (vertices.binary_search(&a), vertices.binary_search(&b)) {
            among.add_edge(a, b);
        }
    }
    among
}

/// The connectivity among `vertices`, which are in rising order, up to `k`.
pub(super) fn strength(graph: &Graph, vertices: &[usize], k: usize) -> usize {
    let of = |graph: &Graph| (1..=k).rev().find(|&k| graph.is_k_connected(k)).unwrap_or(0);
    if vertices.len() == graph.len() { of(graph) } else { of(&among(graph, vertices)) }
}
