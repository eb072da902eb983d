//! Short routes round other robots, on a visibility graph of polygons drawn about them.

use crate::kobuki::{DIAMETER, Point};
use linar_core::geometry::distance;
use nalgebra::Vector2;
use petgraph::{algo::astar, graph::UnGraph};
use std::f64::consts::{PI, TAU};

/// The distance kept from another robot's centre, and the one accepted where that leaves no way.
const BERTHS: [f64; 2] = [DIAMETER + 0.13, DIAMETER + 0.06];
/// No target may be nearer to another robot's centre.
const LEAST_TARGET_GAP: f64 = DIAMETER + 0.02;
/// How much of its berth a route may lose, to tracking error and jitter, before it is redrawn.
const SLACK: f64 = 0.03;
const CORNERS: usize = 12;
/// A route that must dodge more robots than this is not looked for, which bounds the time taken.
const MOST_DODGED: usize = 32;

#[derive(Debug, PartialEq)]
pub(super) enum NoRoute {
    TargetOccupied,
    Enclosed,
}

#[derive(Debug)]
pub(super) struct Route {
    /// The corners still ahead, and then the target.
    pub(super) waypoints: Vec<Point>,
    berth: f64,
}

impl Route {
    pub(super) fn plan(from: Point, to: Point, obstacles: &[Point]) -> Result<Self, NoRoute> {
        if obstacles.iter().any(|&at| distance(at, to) < LEAST_TARGET_GAP) {
            return Err(NoRoute::TargetOccupied);
        }
        let with_berth = |berth| {
            let waypoints = plan_with_berth(from, to, obstacles, berth)?;
            Some(Self { waypoints, berth })
        };
        BERTHS.into_iter().find_map(with_berth).ok_or(NoRoute::Enclosed)
    }

    pub(super) fn length(&self, from: Point) -> f64 {
        legs(from, &self.waypoints).map(|(a, b)| distance(a, b)).sum()
    }

    pub(super) fn is_open(&self, from: Point, obstacles: &[Point]) -> bool {
        legs(from, &self.waypoints).all(|(a, b)| is_clear(a, b, obstacles, self.berth - SLACK))
    }

    /// Drops the corners that are reached, or near and safe to cut.
    pub(super) fn advance(&mut self, here: Point, obstacles: &[Point]) {
        while let [corner, after, ..] = self.waypoints[..] {
            let gap = distance(here, corner);
            if gap > 0.02
                && (gap > 0.2 || !is_clear(here, after, obstacles, self.berth - SLACK / 2.0))
            {
                return;
            }
            self.waypoints.remove(0);
        }
    }
}

/// The nearest that the way from `a` to `b` comes to `obstacle`.
pub(super) fn closest_approach(a: Point, b: Point, obstacle: Point) -> f64 {
    let along = b - a;
    let share = (obstacle - a).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
    distance(a + along * share.clamp(0.0, 1.0), obstacle)
}

/// A leg that starts or ends inside a berth passes if it comes no nearer than that end is.
fn is_clear(a: Point, b: Point, obstacles: &[Point], berth: f64) -> bool {
    obstacles.iter().all(|&at| {
        let allowed = berth.min(distance(a, at)).min(distance(b, at));
        closest_approach(a, b, at) >= allowed - 1e-6
    })
}

fn legs(from: Point, waypoints: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let starts = std::iter::once(from).chain(waypoints.iter().copied());
    starts.zip(waypoints.iter().copied())
}

/// Most robots are nowhere near the way, so each joins the search only once a route meets it.
fn plan_with_berth(from: Point, to: Point, obstacles: &[Point], berth: f64) -> Option<Vec<Point>> {
    let mut dodged = Vec::new();
    while dodged.len() <= MOST_DODGED {
        let waypoints = shortest(from, to, &dodged, berth)?;
        let (_, corners) = waypoints.split_last()?;
        let is_met = |&at: &Point| {
            corners.iter().any(|&corner| distance(corner, at) < berth)
                || legs(from, &waypoints).any(|(a, b)| !is_clear(a, b, &[at], berth))
        };
        let before = dodged.len();
        dodged.extend(obstacles.iter().copied().filter(is_met));
        if dodged.len() == before {
            return Some(waypoints);
        }
    }
    None
}

fn shortest(from: Point, to: Point, obstacles: &[Point], berth: f64) -> Option<Vec<Point>> {
    let reach = berth / (PI / CORNERS as f64).cos() + 1e-3;
    let corners = obstacles.iter().flat_map(|&centre| {
        let angles = (0..CORNERS).map(|corner| TAU * corner as f64 / CORNERS as f64);
        angles.map(move |angle| centre + Vector2::new(angle.cos(), angle.sin()) * reach)
    });
    let mut graph = UnGraph::<Point, f64>::default();
    let (start, end) = (graph.add_node(from), graph.add_node(to));
    for corner in corners {
        if obstacles.iter().all(|&at| distance(corner, at) >= berth) {
            graph.add_node(corner);
        }
    }
    for a in graph.node_indices() {
        for b in graph.node_indices().skip(a.index() + 1) {
            if is_clear(graph[a], graph[b], obstacles, berth) {
                graph.add_edge(a, b, distance(graph[a], graph[b]));
            }
        }
    }
    let estimate = |node| distance(graph[node], to);
    let (_, path) = astar(&graph, start, |node| node == end, |edge| *edge.weight(), estimate)?;
    Some(path[1..].iter().map(|&node| graph[node]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FROM: Point = Point::new(0.0, 0.0);
    const TO: Point = Point::new(4.0, 0.0);

    fn least_gap(route: &Route, obstacles: &[Point]) -> f64 {
        let gaps = legs(FROM, &route.waypoints)
            .flat_map(|(a, b)| obstacles.iter().map(move |&at| closest_approach(a, b, at)));
        gaps.fold(f64::INFINITY, f64::min)
    }

    fn ring(radius: f64, count: u8) -> Vec<Point> {
        let angles = (0..count).map(|index| TAU * f64::from(index) / f64::from(count));
        angles.map(|angle| Point::new(radius * angle.cos(), radius * angle.sin())).collect()
    }

    #[test]
    fn an_open_floor_gives_a_straight_line() {
        let far_away: Vec<_> = (0..1000).map(|x| Point::new(f64::from(x), 3.0)).collect();
        assert_eq!(Route::plan(FROM, TO, &far_away).unwrap().waypoints, [TO]);
    }

    #[test]
    fn a_robot_in_the_way_costs_a_short_detour() {
        let obstacles = [Point::new(2.0, 0.0)];
        let route = Route::plan(FROM, TO, &obstacles).unwrap();
        assert!(least_gap(&route, &obstacles) >= BERTHS[0] - 1e-6);
        assert!(route.length(FROM) < 4.15);
    }

    #[test]
    fn a_narrow_gap_serves_when_there_is_no_other() {
        let obstacles = ring(0.9, 6);
        let gap = least_gap(&Route::plan(FROM, TO, &obstacles).unwrap(), &obstacles);
        assert!((BERTHS[1] - 1e-6..BERTHS[0]).contains(&gap), "{gap}");
    }

    #[test]
    fn a_robot_that_starts_too_near_comes_no_nearer() {
        let obstacles = [Point::new(0.37, 0.0)];
        let route = Route::plan(FROM, TO, &obstacles).unwrap();
        assert!(least_gap(&route, &obstacles) >= 0.37 - 1e-6);
    }

    #[test]
    fn there_may_be_no_route() {
        assert_eq!(Route::plan(FROM, TO, &ring(0.9, 9)).unwrap_err(), NoRoute::Enclosed);
        let on_target = [Point::new(4.2, 0.0)];
        assert_eq!(Route::plan(FROM, TO, &on_target).unwrap_err(), NoRoute::TargetOccupied);
    }
}
