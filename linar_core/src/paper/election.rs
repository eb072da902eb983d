//! Update and LowerCost (lines 40 to 53): who takes an empty place.

use std::f64::consts::TAU;

use super::tables::Table;
use crate::config::Config;
use crate::geometry::{Point, distance, unit_vector};
use crate::message::RobotId;
use crate::message::Standing;

const PARKING_SPOTS: u32 = 36;

pub(super) fn support(standing: Standing, config: &Config) -> f64 {
    f64::from(standing.support_times_k) / config.k as f64
}

/// The cheapest Trusted neighbour of `place` or, if there is none, the cheapest Joint one.
pub(super) fn elect(
    table: &Table,
    place: Point,
    barred: &[RobotId],
    config: &Config,
) -> Option<Standing> {
    let bids = table.neighbours.values().filter_map(|entry| {
        let standing =
            entry.standing.filter(|robot| robot.mobile && !barred.contains(&robot.id))?;
        let cost =
            distance(entry.position?, place) / (1.0 + support(standing, config) * config.beta);
        // Whole micrometres, so that rounding does not decide what the lower id should.
        Some(((cost * 1e6).round() as u64, standing))
    });
    let best = bids.min_by_key(|&(cost, standing)| (!standing.trusted, cost, standing.id));
    best.map(|(_, standing)| standing)
}

/// Line 41: whether `follower` takes the place that the Trusted `leader` has left.
pub(super) fn follows(leader: Standing, follower: Standing, config: &Config) -> bool {
    follower.trusted && (support(leader, config) - support(follower, config)) * config.beta > 1.0
}

/// Where to stop for `place`, which a real robot still occupies: `clearance` from it, on the
/// nearest side that crowds nobody and keeps the most of its links. With no clearance, the place.
pub(super) fn parking_spot(
    body_id: RobotId,
    from: Point,
    place: Point,
    table: &Table,
    config: &Config,
) -> Point {
    let towards = from - place;
    let spots = (0..PARKING_SPOTS).map(|step| {
        let turn = TAU * f64::from(step) / f64::from(PARKING_SPOTS);
        place + unit_vector(towards.y.atan2(towards.x) + turn) * config.clearance
    });
    let others = || table.places().filter(|other| other.id != body_id).map(|other| other.position);
    let links = config.link_model();
    let drawbacks = |&spot: &Point| {
        let crowded = others().filter(|&other| distance(other, spot) < config.clearance).count();
        let lost = others().filter(|&other| !links.links(other, spot)).count();
        (crowded, lost, (distance(from, spot) * 1e6) as u64)
    };
    spots
        .filter(|&spot| config.floor.fits(spot, config.radius))
        .min_by_key(drawbacks)
        .unwrap_or(place)
}
