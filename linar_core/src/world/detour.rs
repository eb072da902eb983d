//! Short ways round robots on an open floor, on a visibility graph of polygons drawn about them.

use std::f64::consts::{PI, TAU};

use petgraph::{algo::astar, graph::UnGraph};

use crate::geometry::{Point, distance, keeps_away, unit_vector};

const CORNERS: usize = 12;
/// A way that must dodge more robots than this is found in halves, which bounds the time taken.
const MOST_DODGED: usize = 32;
const MOST_HALVINGS: u32 = 5;
/// The halves meet at most this many berths to one side of the straight line.
const MOST_SIDESTEPS: i32 = 8;

pub(super) fn detour(from: Point, to: Point, robots: &[Point], berth: f64) -> Option<Vec<Point>> {
    in_halves([from, to], robots, berth, MOST_HALVINGS)
}

/// Most robots are nowhere near the way, so each joins the search only once a way meets it.
fn in_halves(ends: [Point; 2], robots: &[Point], berth: f64, halvings: u32) -> Option<Vec<Point>> {
    let [from, to] = ends;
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
    let (halvings, ahead) = (halvings.checked_sub(1)?, (to - from).try_normalize(0.0)?);
    let aside = Point::new(-ahead.y, ahead.x).coords * berth;
    let middle = (0..=MOST_SIDESTEPS)
        .flat_map(|steps| [steps, -steps])
        .map(|steps| from.lerp(&to, 0.5) + aside * f64::from(steps))
        .find(|&middle| robots.iter().all(|&at| distance(middle, at) >= berth))?;
    let mut way = in_halves([from, middle], robots, berth, halvings)?;
    way.extend(&in_halves([middle, to], robots, berth, halvings)?[1..]);
    Some(way)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_way_leads_past_a_long_row_of_robots() {
        let row: Vec<_> = (1..80).map(|at| Point::new(3.0 * f64::from(at), 0.0)).collect();
        let way = detour(Point::origin(), Point::new(240.0, 0.0), &row, 0.4).unwrap();
        assert!(way.windows(2).all(|leg| keeps_away(leg[0], leg[1], &row, 0.4)));
        assert!(way.windows(2).map(|leg| distance(leg[0], leg[1])).sum::<f64>() < 241.0);
    }
}
