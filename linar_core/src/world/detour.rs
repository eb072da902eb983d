//! Short ways round robots on an open floor, on a visibility graph of polygons drawn about them.

use std::f64::consts::{PI, TAU};

use petgraph::{algo::astar, graph::UnGraph};

use crate::geometry::{Point, distance, keeps_away, unit_vector};

const CORNERS: usize = 12;
/// A way that must dodge more robots than this is not looked for, which bounds the time taken.
const MOST_DODGED: usize = 32;

/// Most robots are nowhere near the way, so each joins the search only once a way meets it.
pub(super) fn detour(from: Point, to: Point, robots: &[Point], berth: f64) -> Option<Vec<Point>> {
    let mut dodged = Vec::new();
    while dodged.len() <= MOST_DODGED {
        let way = shortest(from, to, &dodged, berth)?;
        let is_met = |&at: &Point| {
            way[1..way.len() - 1].iter().any(|&corner| distance(corner, at) < berth)
                || way.windows(2).any(|leg| !keeps_away(leg[0], leg[1], &[at], berth))
        };
        let before = dodged.len();
        dodged.extend(robots.iter().copied().filter(is_met));
        if dodged.len() == before {
            return Some(way);
        }
    }
    None
}

fn shortest(from: Point, to: Point, robots: &[Point], berth: f64) -> Option<Vec<Point>> {
    let reach = berth / (PI / CORNERS as f64).cos() + 1e-3;
    let corners = robots.iter().flat_map(|&centre| {
        let angles = (0..CORNERS).map(|corner| TAU * corner as f64 / CORNERS as f64);
        angles.map(move |angle| centre + unit_vector(angle) * reach)
    });
    let mut graph = UnGraph::<Point, f64>::default();
    let (start, end) = (graph.add_node(from), graph.add_node(to));
    for corner in corners {
        if robots.iter().all(|&at| distance(corner, at) >= berth) {
            graph.add_node(corner);
        }
    }
    for a in graph.node_indices() {
        for b in graph.node_indices().skip(a.index() + 1) {
            if keeps_away(graph[a], graph[b], robots, berth) {
                graph.add_edge(a, b, distance(graph[a], graph[b]));
            }
        }
    }
    let estimate = |node| distance(graph[node], to);
    let (_, way) = astar(&graph, start, |node| node == end, |edge| *edge.weight(), estimate)?;
    Some(way.into_iter().map(|node| graph[node]).collect())
}
