//! Measures on a way, which is a list of corners.

use crate::kobuki::Point;
use linar_core::geometry::{closest_approach, distance};
use nalgebra::Vector2;

/// Metres between the samples of a way.
const SPACING: f64 = 0.1;

/// How near the way comes to `at`. An empty way comes near nothing.
pub(super) fn offset(way: &[Point], at: Point) -> f64 {
    let legs = way.windows(2).map(|leg| closest_approach(leg[0], leg[1], at));
    legs.fold(way.first().map_or(f64::INFINITY, |&start| distance(start, at)), f64::min)
}

/// The first `metres` of the way.
pub(super) fn beginning(way: &[Point], mut metres: f64) -> Vec<Point> {
    let mut kept = way[..way.len().min(1)].to_vec();
    for leg in way.windows(2) {
        let length = distance(leg[0], leg[1]);
        if length > metres {
            kept.push(leg[0].lerp(&leg[1], metres / length));
            break;
        }
        kept.push(leg[1]);
        metres -= length;
    }
    kept
}

/// Whether `way` runs against `other` anywhere within `berth` of it.
pub(super) fn runs_against(way: &[Point], other: &[Point], berth: f64) -> bool {
    samples(way).any(|(at, heading)| {
        other.windows(2).any(|leg| {
            let along = (leg[1] - leg[0]).try_normalize(1e-6).unwrap_or_default();
            along.dot(&heading) < -0.5 && closest_approach(leg[0], leg[1], at) < berth
        })
    })
}

fn samples(way: &[Point]) -> impl Iterator<Item = (Point, Vector2<f64>)> + '_ {
    way.windows(2).flat_map(|leg| {
        let heading = (leg[1] - leg[0]).try_normalize(1e-6).unwrap_or_default();
        let count = (distance(leg[0], leg[1]) / SPACING).ceil() as u32;
        (0..count).map(move |step| (leg[0] + heading * SPACING * f64::from(step), heading))
    })
}
