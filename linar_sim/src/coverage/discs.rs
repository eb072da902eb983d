//! The area of a union of equal discs, by Green's theorem over the arcs that no other disc covers.

use std::f64::consts::{PI, TAU};

use linar_core::Point;

pub(super) fn union_area(places: &[Point], radius: f64) -> f64 {
    let Some(&origin) = places.first() else { return 0.0 };
    // In radii, and near the origin, so that survey coordinates lose no digits.
    let mut centres: Vec<_> =
        places.iter().map(|place| Point::from((place - origin) / radius)).collect();
    centres.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    centres.dedup();
    let mut covered = Vec::new();
    let mut twice_area = 0.0;
    for &centre in &centres {
        let west = centres.partition_point(|other| other.x <= centre.x - 2.0);
        let east = centres.partition_point(|other| other.x < centre.x + 2.0);
        covered.clear();
        for offset in centres[west..east].iter().map(|other| other - centre) {
            if offset.norm_squared() > 0.0 && offset.norm_squared() < 4.0 {
                let (middle, half) = (offset.y.atan2(offset.x), (offset.norm() / 2.0).acos());
                let (start, end) = (middle - half, middle + half);
                covered.push((start, end));
                if start < -PI || end > PI {
                    let turn = TAU.copysign(-middle);
                    covered.push((start + turn, end + turn));
                }
            }
        }
        covered.push((PI, PI));
        covered.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut reached = -PI;
        for &(start, end) in &covered {
            if start > reached {
                twice_area += start - reached + centre.x * (start.sin() - reached.sin())
                    - centre.y * (start.cos() - reached.cos());
            }
            reached = reached.max(end);
        }
    }
    twice_area / 2.0 * radius * radius
}
