//! Swarms that are spread over a whole floor, and only just k-connected.

use linar_core::geometry::distance;
use linar_core::world::{Floor, RESERVE};
use linar_core::{Config, Point};
use linar_sim::generate::least_range;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

const SIZES: [usize; 3] = [20, 30, 40];
/// The metres from a robot's centre to any wall, and to any other's.
const WALL_GAP: f64 = 0.3;
const ROBOT_GAP: f64 = 0.55;

#[derive(Clone)]
pub(crate) struct Swarm {
    pub(crate) places: Vec<Point>,
    pub(crate) config: Config,
    pub(crate) seed: u64,
}

impl Swarm {
    /// A small floor gets as many robots as fit, unless those are too few to be repaired.
    pub(crate) fn draw(floor: &Floor, k: usize, wall_loss: f64, seed: u64) -> Option<Self> {
        let mut spots = floor.main_region(WALL_GAP - RESERVE, 50_000);
        spots.shuffle(&mut ChaCha8Rng::seed_from_u64(seed * 10 + k as u64));
        let (size, mut places) = (SIZES[seed as usize % SIZES.len()], Vec::new());
        for spot in spots {
            if places.len() < size && places.iter().all(|&at| distance(at, spot) >= ROBOT_GAP) {
                places.push(spot.map(|c| (c * 1e3).round() / 1e3));
            }
        }
        (places.len() > k + 1).then(|| {
            let mut config = Config::new(k, 1.0);
            (config.floor, config.wall_loss) = (floor.clone(), wall_loss);
            config.range = 1.01 * least_range(&places, &config);
            Self { places, config, seed }
        })
    }
}
