//! Routes round other robots on an open floor.

use crate::kobuki::Point;
use linar_core::geometry::{distance, keeps_away};
use linar_core::world::{Floor, RESERVE};

/// The gap kept from another robot, and those accepted where that leaves no way.
const GAPS: [f64; 3] = [0.13, 0.06, RESERVE];
/// How much of its berth a route may lose, to tracking error and jitter, before it is redrawn.
const SLACK: f64 = 0.03;

#[derive(Debug)]
pub(super) struct Route {
    /// The corners still ahead, and then the target.
    pub(super) waypoints: Vec<Point>,
    berth: f64,
}

impl Route {
    pub(super) fn plan(from: Point, to: Point, obstacles: &[Point], radius: f64) -> Option<Self> {
        GAPS.into_iter().find_map(|gap| {
            let path =
                Floor::default().path(from, to, radius + (gap - RESERVE) / 2.0, obstacles)?;
            Some(Self { waypoints: path[1..].to_vec(), berth: 2.0 * radius + gap })
        })
    }

    pub(super) fn length(&self, from: Point) -> f64 {
        legs(from, &self.waypoints).map(|(a, b)| distance(a, b)).sum()
    }

    pub(super) fn is_open(&self, from: Point, obstacles: &[Point]) -> bool {
        let berth = self.berth - SLACK;
        // A leg may end near a robot, but only the last should.
        let is_free = |&corner: &Point| obstacles.iter().all(|&at| distance(corner, at) >= berth);
        self.waypoints.iter().rev().skip(1).all(is_free)
            && legs(from, &self.waypoints).all(|(a, b)| keeps_away(a, b, obstacles, berth))
    }

    /// Drops the corners that are reached, or near and safe to cut.
    pub(super) fn advance(&mut self, here: Point, obstacles: &[Point]) {
        while let [corner, after, ..] = self.waypoints[..] {
            let gap = distance(here, corner);
            if gap > 0.02
                && (gap > 0.2 || !keeps_away(here, after, obstacles, self.berth - SLACK / 2.0))
            {
                return;
            }
            self.waypoints.remove(0);
        }
    }
}

fn legs(from: Point, waypoints: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let starts = std::iter::once(from).chain(waypoints.iter().copied());
    starts.zip(waypoints.iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use linar_core::{geometry::closest_approach, world::KOBUKI_RADIUS};
    use std::f64::consts::TAU;

    const BERTHS: [f64; 2] = [0.486, 0.416];
    const FROM: Point = Point::new(0.0, 0.0);
    const TO: Point = Point::new(4.0, 0.0);

    fn plan(obstacles: &[Point]) -> Option<Route> {
        Route::plan(FROM, TO, obstacles, KOBUKI_RADIUS)
    }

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
        assert_eq!(plan(&far_away).unwrap().waypoints, [TO]);
    }

    #[test]
    fn a_robot_in_the_way_costs_a_short_detour() {
        let obstacles = [Point::new(2.0, 0.0)];
        let route = plan(&obstacles).unwrap();
        assert!(least_gap(&route, &obstacles) >= BERTHS[0] - 1e-6);
        assert!(route.length(FROM) < 4.15);
    }

    #[test]
    fn a_narrow_gap_serves_when_there_is_no_other() {
        let obstacles = ring(0.9, 6);
        let gap = least_gap(&plan(&obstacles).unwrap(), &obstacles);
        assert!((BERTHS[1] - 1e-6..BERTHS[0]).contains(&gap), "{gap}");
    }

    #[test]
    fn a_robot_that_starts_too_near_comes_no_nearer() {
        let obstacles = [Point::new(0.37, 0.0)];
        let route = plan(&obstacles).unwrap();
        assert!(least_gap(&route, &obstacles) >= 0.37 - 1e-6);
    }

    #[test]
    fn a_robot_that_stops_on_a_corner_closes_the_route() {
        let obstacle = Point::new(2.0, 0.0);
        let route = plan(&[obstacle]).unwrap();
        assert!(route.is_open(FROM, &[obstacle]));
        assert!(!route.is_open(FROM, &[obstacle, route.waypoints[0]]));
    }

    #[test]
    fn there_may_be_no_route() {
        assert!(plan(&ring(0.9, 9)).is_none());
    }
}
