//! The room that a body has among walls and other robots.

use crate::kobuki::Point;
use linar_core::geometry::{closest_approach, distance};
use linar_core::world::Floor;
use nalgebra::Vector2;

/// A body that is already too near may come this many metres nearer, so that it can pass along.
const GRAZE: f64 = 0.002;

/// A gap or a margin is measured from the body's rim.
#[derive(Clone)]
pub(super) struct Space {
    pub(super) floor: Floor,
    pub(super) radius: f64,
    /// The centres of other robots, and of whatever was bumped.
    pub(super) obstacles: Vec<Point>,
}

impl Space {
    /// The gap to the nearest wall or obstacle within `most`, and the direction away from it.
    pub(super) fn nearest(&self, at: Point, most: f64) -> Option<(f64, Vector2<f64>)> {
        let wall = self.floor.nearest_wall(at, self.radius + most).map(|wall| (wall, self.radius));
        let obstacles = self.obstacles.iter().map(|&centre| (centre, 2.0 * self.radius));
        (wall.into_iter().chain(obstacles))
            .map(|(place, reach)| (distance(at, place) - reach, at - place))
            .filter(|(gap, _)| *gap < most)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(gap, away)| (gap, away.try_normalize(1e-9).unwrap_or_default()))
    }

    pub(super) fn gap(&self, at: Point, most: f64) -> f64 {
        self.nearest(at, most).map_or(most, |(gap, _)| gap)
    }

    /// Whether the way from `a` to `b` keeps `margin` from everything, or as much as the worst of
    /// the places in `excused` has.
    pub(super) fn is_clear(&self, a: Point, b: Point, margin: f64, excused: &[Point]) -> bool {
        self.is_clear_of_walls(a, b, margin, excused)
            && self.obstacles.iter().all(|&at| !self.meets(a, b, at, margin, excused))
    }

    /// The same for one obstacle, and the other way about.
    pub(super) fn meets(
        &self,
        a: Point,
        b: Point,
        obstacle: Point,
        margin: f64,
        excused: &[Point],
    ) -> bool {
        let excuses = excused.iter().map(|&place| distance(place, obstacle) - GRAZE);
        closest_approach(a, b, obstacle) < excuses.fold(2.0 * self.radius + margin, f64::min)
    }

    /// The same for walls and keep-out zones alone.
    pub(super) fn is_clear_of_walls(
        &self,
        a: Point,
        b: Point,
        margin: f64,
        excused: &[Point],
    ) -> bool {
        let wanted = self.radius + margin;
        self.floor.is_clear(a, b, wanted) || {
            let fitting = |&at| greatest(wanted + GRAZE, |radius| self.floor.fits(at, radius));
            let allowed = excused.iter().map(fitting).fold(f64::INFINITY, f64::min) - GRAZE;
            allowed < wanted && self.floor.is_clear(a, b, allowed.max(0.0))
        }
    }
}

/// The greatest value from 0 to `most` that `passes`, to a part in 4,000. Less must pass too.
pub(crate) fn greatest(most: f64, passes: impl Fn(f64) -> bool) -> f64 {
    if passes(most) {
        return most;
    }
    (1..=12).fold(0.0, |found, halvings| {
        let tried = found + most / f64::from(1 << halvings);
        if passes(tried) { tried } else { found }
    })
}
