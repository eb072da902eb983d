//! Points, range circles and areas in the frame that the swarm shares. Lengths are in metres.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector2;

/// A place on the floor.
pub type Point = nalgebra::Point2<f64>;

/// No coordinate may exceed this, which keeps every squared distance finite.
pub const MAX_COORDINATE: f64 = 1e9;

/// Grids put many pairs at exactly the range; rounding must not decide those links.
const RANGE_SLACK: f64 = 1.0 + 1e-9;

/// The straight-line distance between two places.
pub fn distance(a: Point, b: Point) -> f64 {
    (a - b).norm()
}

/// Whether two places are near enough for a link. Every part of the product uses this one rule.
pub fn in_range(a: Point, b: Point, range: f64) -> bool {
    (a - b).norm_squared() <= (range * RANGE_SLACK).powi(2)
}

/// Whether both coordinates are numbers within [`MAX_COORDINATE`].
pub fn is_usable(point: Point) -> bool {
    point.iter().all(|c| c.abs() <= MAX_COORDINATE)
}

/// The nearest that the straight way from `a` to `b` comes to `obstacle`.
pub fn closest_approach(a: Point, b: Point, obstacle: Point) -> f64 {
    let along = b - a;
    let share = (obstacle - a).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
    distance(a + along * share.clamp(0.0, 1.0), obstacle)
}

/// Whether the straight way from `a` to `b` keeps `berth` from all `obstacles`. A way that starts
/// or ends within a berth passes if it comes no nearer than that end is.
pub fn keeps_away(a: Point, b: Point, obstacles: &[Point], berth: f64) -> bool {
    obstacles.iter().all(|&at| {
        let gap = closest_approach(a, b, at) + 1e-6;
        gap >= berth || gap >= distance(a, at).min(distance(b, at))
    })
}

pub(crate) fn unit_vector(angle: f64) -> Vector2<f64> {
    Vector2::new(angle.cos(), angle.sin())
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    pub centre: Point,
    pub radius: f64,
}

impl Circle {
    /// The point of the circumference nearest to `point`.
    pub(crate) fn project(&self, point: Point) -> Point {
        let outward = (point - self.centre).try_normalize(1e-12);
        self.centre + outward.unwrap_or_else(Vector2::x) * self.radius
    }

    pub(crate) fn crossings(&self, other: &Circle) -> Option<[Point; 2]> {
        let between = other.centre - self.centre;
        let gap = between.norm();
        let along = (gap * gap + self.radius.powi(2) - other.radius.powi(2)) / (2.0 * gap);
        let across_squared = self.radius.powi(2) - along * along;
        (gap > 1e-12 && across_squared >= 0.0).then(|| {
            let foot = self.centre + between * (along / gap);
            let across = Vector2::new(-between.y, between.x) * (across_squared.sqrt() / gap);
            [foot + across, foot - across]
        })
    }
}

/// Estimates the area of the disc at `centre` that no disc at `others` covers.
pub(crate) fn exclusive_area(centre: Point, radius: f64, others: &[Point]) -> f64 {
    const RAYS: u32 = 48;
    let near: Vec<_> = others
        .iter()
        .map(|other| (other - centre) / radius)
        .filter(|offset| offset.norm_squared() < 4.0)
        .collect();
    let mut covered = Vec::new();
    let mut share = 0.0;
    for ray in 0..RAYS {
        let direction = unit_vector(TAU * f64::from(ray) / f64::from(RAYS));
        covered.clear();
        covered.extend(near.iter().filter_map(|offset| {
            let along = offset.dot(&direction);
            let half_chord_squared = 1.0 - offset.norm_squared() + along * along;
            let half_chord = (half_chord_squared > 0.0).then(|| half_chord_squared.sqrt())?;
            Some(((along - half_chord).min(1.0), (along + half_chord).min(1.0)))
        }));
        covered.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut reached = 0.0_f64;
        for &(start, end) in &covered {
            if start > reached {
                share += start * start - reached * reached;
            }
            reached = reached.max(end);
        }
        share += 1.0 - reached * reached;
    }
    share / f64::from(RAYS) * PI * radius * radius
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_at_exactly_the_range_is_linked_despite_rounding() {
        assert!(in_range(Point::new(7.93, 0.0), Point::new(8.93, 0.0), 1.0));
        assert!(in_range(Point::new(0.1, 0.0), Point::new(0.4, 0.0), 0.3));
        assert!(!in_range(Point::new(0.0, 0.0), Point::new(1.00001, 0.0), 1.0));
    }

    #[test]
    fn crossings_lie_on_both_circles() {
        let circle = |x, radius| Circle { centre: Point::new(x, 0.0), radius };
        let crossings = circle(0.0, 5.0).crossings(&circle(4.0, 3.0));
        assert_eq!(crossings, Some([Point::new(4.0, 3.0), Point::new(4.0, -3.0)]));
        assert_eq!(circle(0.0, 1.0).crossings(&circle(4.0, 1.0)), None);
        assert_eq!(circle(0.0, 1.0).crossings(&circle(0.0, 1.0)), None);
    }

    #[test]
    fn exclusive_area_matches_the_lens_formula() {
        let lens = 2.0 * PI / 3.0 - 3.0_f64.sqrt() / 2.0;
        let area = exclusive_area(Point::origin(), 2.0, &[Point::new(2.0, 0.0)]);
        assert!((area / (4.0 * (PI - lens)) - 1.0).abs() < 0.01, "{area}");
        assert!(exclusive_area(Point::origin(), 2.0, &[Point::origin()]) < 1e-9);
    }
}
