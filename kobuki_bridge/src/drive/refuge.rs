//! The nearest place where a robot is out of the others' way.

use super::{space::Space, way::offset};
use crate::kobuki::Point;
use linar_core::{geometry::distance, world::RESERVE};
use nalgebra::Vector2;
use std::{cmp::Reverse, collections::BinaryHeap, collections::HashSet};

/// Metres between the places that are tried.
const CELL: f64 = 0.05;
/// This bounds the time taken. It covers 25 square metres of free floor.
const MOST_CELLS: usize = 10_000;
/// The gap in metres that a refuge should leave to a passing robot, and the least that will do.
const ROOMY: f64 = 0.3;
const TIGHT: f64 = 0.13;
/// A roomy refuge may be so many tenths of a cell further off than a tight one.
const WORTH_THE_ROOM: u32 = 100;

/// The nearest place that can be reached from `here`, is `allowed`, and lies clear of `lanes`.
pub(super) fn find(
    space: &Space,
    here: Point,
    lanes: &[Vec<Point>],
    allowed: impl Fn(Point) -> bool,
) -> Option<Point> {
    let place = |(x, y): (i32, i32)| here + Vector2::new(f64::from(x), f64::from(y)) * CELL;
    let is_free = |at: Point| {
        let keeps_off = |&robot: &Point| {
            distance(at, robot) >= (2.0 * space.radius + RESERVE).min(distance(here, robot))
        };
        // The robot may stand nearer to a wall than a path would lead.
        let reserve = if distance(at, here) < 2.0 * CELL { 0.0 } else { RESERVE };
        allowed(at)
            && space.floor.fits(at, space.radius + reserve)
            && space.obstacles.iter().all(keeps_off)
    };
    let mut open = BinaryHeap::from([Reverse((0, (0, 0)))]);
    let mut seen = HashSet::from([(0, 0)]);
    let mut tight: Option<(u32, Point)> = None;
    for _ in 0..MOST_CELLS {
        let Some(Reverse((cost, cell))) = open.pop() else { break };
        if tight.is_some_and(|(found, _)| cost > found + WORTH_THE_ROOM) {
            break;
        }
        let at = place(cell);
        let room = lanes.iter().map(|lane| offset(lane, at)).fold(f64::INFINITY, f64::min);
        let gap = room - 2.0 * space.radius;
        if gap >= ROOMY {
            return Some(at);
        }
        tight = tight.or((gap >= TIGHT).then_some((cost, at)));
        for (x, y) in [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)] {
            let next = (cell.0 + x, cell.1 + y);
            if seen.insert(next) && is_free(place(next)) {
                open.push(Reverse((cost + if x * y == 0 { 10 } else { 14 }, next)));
            }
        }
    }
    tight.map(|(_, at)| at)
}
