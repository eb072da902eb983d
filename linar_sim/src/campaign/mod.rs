//! The fault campaign: each seed draws a swarm and a mix of faults, heals the radio, and demands
//! that the swarm settles in the best state that it can.

mod faults;
mod verdict;

use std::time::Duration;

use linar_core::Config;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use verdict::Verdict;

use self::faults::Mischief;
use crate::engine::Swarm;
use crate::generate::{Shape, generate};

/// The result of one seed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The checker's verdict.
    pub verdict: Verdict,
    /// What was done to the swarm, what its robots did, and how they ended. Filled on request.
    pub story: Vec<String>,
}

/// Runs one seed of the campaign, telling its story if `narrate` is set.
pub fn trial(seed: u64, narrate: bool) -> Trial {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (config, mut swarm) = draw_swarm(&mut rng);
    swarm.log = narrate.then(Vec::new);
    swarm.note(format_args!(
        "{} robots, k = {}, range {} m",
        swarm.nodes.len(),
        config.k,
        config.range
    ));
    swarm.spread_hearsay();
    let mut mischief = Mischief::new(rng, config.clone());
    mischief.wreak(&mut swarm);
    mischief.heal(&mut swarm);
    let verdict = verdict::judge(&mut swarm, &config);
    let ends: Vec<_> = swarm.live().zip(swarm.reports()).collect();
    for (index, report) in ends.into_iter().filter(|_| narrate) {
        let (id, place) = (swarm.nodes[index].id, swarm.radio.place(index));
        let kind = if report.mobile { "" } else { ", immobile" };
        swarm.note(format_args!(
            "robot {id} ends at {place:.3}, {}{kind}, linked to {:?}; {}",
            report.status, report.links, report.health
        ));
    }
    Trial { verdict, story: swarm.log.unwrap_or_default() }
}

fn draw_swarm(rng: &mut ChaCha8Rng) -> (Config, Swarm) {
    let k = *[1, 1, 2, 2, 2, 3, 3, 4].choose(rng).unwrap_or(&1);
    let mut config = Config::new(k, if rng.random_bool(0.3) { 4.0 } else { 20.0 });
    config.speed = config.range / 15.0;
    config.beta = if rng.random_bool(0.1) { 0.6 } else { 0.0 };
    config.startup_grace = Duration::from_secs(10);
    let places = loop {
        let shape = if rng.random_bool(0.25) { Shape::Ring } else { Shape::Uniform };
        if let Ok(places) =
            generate(shape, rng.random_range(k + 4..=20), k, config.range, rng.random())
        {
            break places;
        }
    };
    let static_share = *[0.0, 0.0, 0.0, 0.25, 0.75].choose(rng).unwrap_or(&0.0);
    let configs = places.iter().map(|_| {
        let mut config = config.clone();
        config.mobile = !rng.random_bool(static_share);
        config
    });
    let configs = configs.collect();
    let swarm = Swarm::new(&config, &places, configs, rng.random());
    (config, swarm)
}
