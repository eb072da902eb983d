//! One mover's nearest goal on an open floor. It is the mover's projection onto a range circle or
//! the geofence, or a crossing of two of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::goals::{GoalTest, Mover};
use super::world::Step;
use crate::geometry::{Circle, Point, distance, in_range};

/// How far inside a circle candidates lie, so that rounding cannot push them out.
fn inset(test: &GoalTest<'_>) -> f64 {
    (test.config.range * 0.001).min(0.001)
}

/// The range circles that pass between `inner` and `outer` metres from the mover.
fn circles(test: &GoalTest<'_>, inner: f64, outer: f64) -> Vec<Circle> {
    let mover = test.mover();
    let near_first_need = |centre| {
        mover.needs.first().is_none_or(|need| {
            let mut places = need.iter().filter_map(|&other| test.world.places[other]);
            places.any(|place| in_range(place, centre, 2.0 * test.config.range))
        })
    };
    let linkable = test.world.located().filter(|&(other, _)| test.reach[other] > 0.0);
    linkable
        .map(|(other, centre)| Circle { centre, radius: test.reach[other] - inset(test) })
        .filter(|circle| {
            let gap = distance(circle.centre, mover.from);
            (gap - circle.radius).abs() < outer
                && gap + circle.radius >= inner
                && near_first_need(circle.centre)
        })
        .collect()
}

/// Where a circle crosses the four lines through the `corners` of a fence.
fn fence_crossings(circle: &Circle, corners: [Point; 2]) -> impl Iterator<Item = Point> {
    let Circle { centre, radius } = *circle;
    let lines = corners.into_iter().flat_map(|corner| [0, 1].map(|axis| (axis, corner[axis])));
    let cut = lines.filter(move |&(axis, at)| (at - centre[axis]).abs() <= radius);
    cut.flat_map(move |(axis, at)| {
        let half_chord = (radius.powi(2) - (at - centre[axis]).powi(2)).sqrt();
        [-half_chord, half_chord].map(|along| {
            let mut point = centre;
            (point[axis], point[1 - axis]) = (at, centre[1 - axis] + along);
            point
        })
    })
}

/// The drive of the mover in hand to its nearest goal between `inner` and `outer` metres away.
pub(super) fn nearest_goal(test: &mut GoalTest<'_>, inner: f64, outer: f64) -> Option<Step> {
    let (&Mover { vertex, from, .. }, config) = (test.mover(), test.config);
    // A blocked goal just inside the shell may have a clear one beside it.
    let inner = inner - 2.0 * config.clearance;
    let mut circles = circles(test, inner, outer);
    let mut goals = Vec::new();
    let mut queue = BinaryHeap::new();
    // With no clearance, a lost robot's own place may be the only point that serves.
    let mut fresh: Vec<_> = test.lost_places().collect();
    let fence = config
        .geofence
        .map(|fence| [fence.min.map(|c| c + inset(test)), fence.max.map(|c| c - inset(test))]);
    fresh.extend(fence.map(|[min, max]| from.sup(&min).inf(&max)));
    let mut crossed = 0;
    loop {
        for (count, circle) in circles.iter().enumerate().skip(crossed) {
            fresh.push(circle.project(from));
            fresh.extend(fence.into_iter().flat_map(|fence| fence_crossings(circle, fence)));
            fresh.extend(
                circles[..count].iter().filter_map(|other| circle.crossings(other)).flatten(),
            );
        }
        crossed = circles.len();
        for point in
            fresh.drain(..).filter(|&point| (inner..outer).contains(&distance(from, point)))
        {
            let goal = test.snap(point);
            if test.meets_needs(goal) && config.allows_move(from, goal) {
                // The bits of non-negative floats sort as the floats do.
                queue.push(Reverse((distance(from, goal).to_bits(), goals.len())));
                goals.push(goal);
            }
        }
        let goal = goals[queue.pop()?.0.1];
        if !test.meets_needs(goal) {
            continue;
        }
        let radius = config.clearance + inset(test);
        let is_fenced = |centre| {
            circles.iter().any(|circle| circle.centre == centre && circle.radius == radius)
        };
        match test.world.blocker(vertex, goal, config) {
            Some(centre) if is_fenced(centre) => {}
            Some(centre) => circles.push(Circle { centre, radius }),
            None if test.restores(goal) => return Some(Step::along(vertex, &[from, goal])),
            None => {}
        }
    }
}
