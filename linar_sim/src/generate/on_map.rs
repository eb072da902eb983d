//! Seeded random layouts on a map. A map cannot be scaled to fit the range, so the swarm is grown:
//! a k-connected one stays so when a robot with k links joins it.

use linar_core::geometry::distance;
use linar_core::world::{LinkModel, RESERVE};
use linar_core::{Config, Point};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::{GenerateError, check};

/// The most robots that are placed on a map.
pub const MAX_ROBOTS_ON_MAP: usize = 2000;
/// The metres left between a robot's body and a wall, and between two bodies.
const WALL_GAP: f64 = 0.13;
const ROBOT_GAP: f64 = 0.2;
const MOST_SPOTS: usize = 50_000;
const DRAWS: usize = 8;

/// Places in whole millimetres, in the largest region that a robot can drive about in, whose links
/// have the kappa of `config`. Kappa is greater only if the range is too long for so small a floor.
pub fn generate_on_map(
    config: &Config,
    robots: usize,
    seed: u64,
) -> Result<Vec<Point>, GenerateError> {
    let Config { k, range, radius, .. } = *config;
    check(robots, k, range)?;
    if robots > MAX_ROBOTS_ON_MAP {
        return Err(GenerateError::TooManyRobots { robots, k, most: MAX_ROBOTS_ON_MAP });
    }
    let mut spots = config.floor.main_region(radius + WALL_GAP - RESERVE, MOST_SPOTS);
    spots.iter_mut().for_each(|spot| *spot = spot.map(|c| (c * 1e3).round() / 1e3));
    let (links, mut rng) = (config.link_model(), ChaCha8Rng::seed_from_u64(seed));
    let mut too_well_linked = None;
    for _ in 0..DRAWS {
        spots.shuffle(&mut rng);
        match grow(&spots, robots, config, &links) {
            Some(places) if !links.graph(&places).is_k_connected(k + 1) => return Ok(places),
            grown => too_well_linked = grown.or(too_well_linked),
        }
    }
    too_well_linked.ok_or(GenerateError::NoRoom { robots, k, range })
}

fn grow(spots: &[Point], robots: usize, config: &Config, links: &LinkModel) -> Option<Vec<Point>> {
    let (k, apart) = (config.k, 2.0 * config.radius + ROBOT_GAP);
    let mut places: Vec<Point> = Vec::new();
    let mut untried = spots.iter().copied().cycle();
    while places.len() < robots {
        let is_free = |spot: &Point| places.iter().all(|&place| distance(place, *spot) >= apart);
        let degree =
            |spot| places.iter().filter(|&&place| links.links(place, spot)).take(k + 1).count();
        let mut next = |suits: &dyn Fn(usize) -> bool| {
            untried.by_ref().take(spots.len()).filter(is_free).find(|&spot| suits(degree(spot)))
        };
        // The last robot's k links keep kappa from being greater.
        let weak = (places.len() + 1 == robots).then(|| next(&|degree| degree == k)).flatten();
        let spot = weak.or_else(|| next(&|degree| degree >= k.min(places.len())))?;
        places.push(spot);
    }
    Some(places)
}
