//! When each link comes and goes, so that the page needs no model of the radio.

use std::collections::{BTreeMap, BTreeSet};

use linar_core::Point;
use linar_core::geometry::distance;
use linar_core::world::LinkModel;
use linar_sim::run::Trip;

/// A mover's links are looked at this often for each range that it drives.
const LOOKS_PER_RANGE: f64 = 100.0;
const MAX_LOOKS_PER_TRIP: f64 = 1000.0;
/// The time of a link that is there from the start.
const BEFORE_THE_RUN: f64 = -1.0;

/// For each pair that is ever linked, the times at which it is linked and parted in turn. A failed
/// robot keeps its links, which the page shows as lost.
pub(super) fn history(
    model: &LinkModel,
    mut places: Vec<Point>,
    trips: &[&Trip],
) -> BTreeMap<[usize; 2], Vec<f64>> {
    let graph = model.graph(&places);
    let pair = |a: usize, b: usize| [a.min(b), a.max(b)];
    let mut history: BTreeMap<_, _> =
        graph.edges().map(|(a, b)| (pair(a, b), vec![BEFORE_THE_RUN])).collect();
    let linked = |robot: usize, places: &[Point]| -> BTreeSet<usize> {
        let others = (0..places.len()).filter(|&other| other != robot);
        others.filter(|&other| model.links(places[robot], places[other])).collect()
    };
    let mut steps: Vec<_> = trips.iter().flat_map(|trip| steps(trip, model.range())).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (time, robot, place) in steps {
        let before = linked(robot, &places);
        places[robot] = place;
        for &other in before.symmetric_difference(&linked(robot, &places)) {
            history.entry(pair(robot, other)).or_default().push(time);
        }
    }
    history
}

/// The times, the robot and the places along a trip. The last is its very end.
fn steps(trip: &Trip, range: f64) -> Vec<(f64, usize, Point)> {
    let length = trip.length();
    let stride = (range / LOOKS_PER_RANGE).max(length / MAX_LOOKS_PER_TRIP);
    let mut steps = Vec::new();
    let mut driven = 0.0;
    for leg in trip.path.windows(2) {
        let metres = distance(leg[0], leg[1]);
        let count = (metres / stride).ceil();
        for step in 0..count as usize {
            let share = (step as f64 + 0.5) / count;
            let time = trip.start + (trip.end - trip.start) * (driven + metres * share) / length;
            steps.push((time, trip.robot, leg[0].lerp(&leg[1], share)));
        }
        driven += metres;
    }
    steps.extend(trip.path.last().map(|&end| (trip.end, trip.robot, end)));
    steps
}
