//! The area that links enclose: a walk round the outside of each component, which changes link
//! wherever two cross. Whole-number coordinates keep every turn exact, also on a grid.

use std::cmp::Ordering;

use linar_core::{Graph, Point};
use pathfinding::prelude::bfs_reach;

/// Steps per range. Links that meet are a few ranges apart at most, so no product overflows.
const STEPS: f64 = (1 << 26) as f64;

type Vector = [i128; 2];

fn cross(a: Vector, b: Vector) -> i128 {
    a[0] * b[1] - a[1] * b[0]
}

fn dot(a: Vector, b: Vector) -> i128 {
    a[0] * b[0] + a[1] * b[1]
}

/// A share of a link, with a positive denominator.
#[derive(Clone, Copy)]
struct Share(i128, i128);

impl Share {
    const START: Self = Self(0, 1);
    const END: Self = Self(1, 1);

    fn compare(self, other: Self) -> Ordering {
        (self.0 * other.1).cmp(&(other.0 * self.1))
    }
}

/// A point on a link, facing `to`.
#[derive(Clone, Copy)]
struct Stand {
    from: usize,
    to: usize,
    along: Share,
}

struct Drawing {
    graph: Graph,
    points: Vec<Vector>,
}

pub(super) fn area(places: &[Point], range: f64) -> f64 {
    let Some(&origin) = places.first() else { return 0.0 };
    let snap = |place: &Point| -> Vector {
        ((place - origin) / range * STEPS).map(|c| c.round() as i128).into()
    };
    let mut places = places.to_vec();
    places.sort_by_key(snap);
    places.dedup_by_key(|place| snap(place));
    let drawing = Drawing {
        graph: Graph::unit_disk(&places, range),
        points: places.iter().map(snap).collect(),
    };
    let mut is_reached = vec![false; places.len()];
    let mut outlines: Vec<Vec<Point>> = Vec::new();
    for start in 0..places.len() {
        if is_reached[start] {
            continue;
        }
        let component =
            bfs_reach(start, |&vertex| drawing.graph.neighbours(vertex).iter().copied());
        component.for_each(|vertex| is_reached[vertex] = true);
        // Links of two components never cross, and one that surrounds another starts further west.
        if !outlines.iter().any(|outline| surrounds(outline, drawing.point(start))) {
            outlines.extend(drawing.outline(start).filter(|outline| polygon_area(outline) > 0.0));
        }
    }
    outlines.iter().fold(0.0, |sum, outline| sum + polygon_area(outline)) * (range / STEPS).powi(2)
}

impl Drawing {
    fn point(&self, vertex: usize) -> Point {
        self.points[vertex].map(|c| c as f64).into()
    }

    fn vector(&self, from: usize, to: usize) -> Vector {
        [0, 1].map(|axis| self.points[to][axis] - self.points[from][axis])
    }

    fn ways_out(&self, from: usize) -> impl Iterator<Item = Stand> + '_ {
        self.graph.neighbours(from).iter().map(move |&to| Stand { from, to, along: Share::START })
    }

    /// The corners of a component's outside, anticlockwise from its westmost vertex.
    fn outline(&self, start: usize) -> Option<Vec<Point>> {
        let first = self.rightmost([1, 0], self.ways_out(start))?;
        let (mut stand, mut corners) = (first, Vec::new());
        loop {
            let (from, to) = (self.point(stand.from), self.point(stand.to));
            corners.push(from + (to - from) * (stand.along.0 as f64 / stand.along.1 as f64));
            stand = self.next_turn(stand)?;
            if (stand.from, stand.to, stand.along.0) == (first.from, first.to, 0) {
                return Some(corners);
            }
        }
    }

    /// Walks on to where the link ends or meets another, and turns as far right as it can.
    fn next_turn(&self, stand: Stand) -> Option<Stand> {
        let heading = self.vector(stand.from, stand.to);
        let mut nearest = Share::END;
        let mut ways: Vec<_> = self.ways_out(stand.to).collect();
        // Of two links that meet, some two ends are in range of each other.
        for &from in [stand.from, stand.to].iter().flat_map(|&end| self.graph.neighbours(end)) {
            let offset = self.vector(stand.from, from);
            for &to in self.graph.neighbours(from) {
                let other = self.vector(from, to);
                let whole = cross(heading, other);
                let share = |part: i128| Share(part * whole.signum(), whole.abs());
                let (here, there) = (share(cross(offset, other)), share(cross(offset, heading)));
                let meets = whole != 0 && (0..=there.1).contains(&there.0);
                if !meets || here.compare(stand.along).is_le() || here.compare(nearest).is_gt() {
                    continue;
                }
                if here.compare(nearest).is_lt() {
                    nearest = here;
                    ways = vec![Stand { along: here, ..stand }];
                }
                let backwards =
                    Stand { from: to, to: from, along: Share(there.1 - there.0, there.1) };
                let both = [Stand { from, to, along: there }, backwards];
                ways.extend(both.into_iter().filter(|way| way.along.0 < way.along.1));
            }
        }
        self.rightmost(heading, ways.into_iter())
    }

    /// Turning back comes last. Of two ways that overlap, the same one always wins.
    fn rightmost(&self, heading: Vector, ways: impl Iterator<Item = Stand>) -> Option<Stand> {
        let sector = |way: Vector| match cross(heading, way).cmp(&0) {
            Ordering::Less => 0,
            Ordering::Equal if dot(heading, way) > 0 => 1,
            Ordering::Greater => 2,
            Ordering::Equal => 3,
        };
        ways.min_by(|one, other| {
            let [a, b] = [one, other].map(|way| self.vector(way.from, way.to));
            (sector(a), 0, one.from, one.to).cmp(&(sector(b), cross(a, b), other.from, other.to))
        })
    }
}

fn sides(outline: &[Point]) -> impl Iterator<Item = (Point, Point)> + '_ {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}

fn polygon_area(outline: &[Point]) -> f64 {
    sides(outline).map(|(a, b)| (a - outline[0]).perp(&(b - outline[0]))).sum::<f64>() / 2.0
}

fn surrounds(outline: &[Point], point: Point) -> bool {
    let passes_east = |&(a, b): &(Point, Point)| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
    };
    sides(outline).filter(passes_east).count() % 2 == 1
}
