//! What the simulated robots do about one Joint failure, beside what could be done.

use std::fmt;

use linar_core::world::Grid;
use linar_sim::central::{self, Baseline};
use linar_sim::engine;
use linar_sim::run::{Detailed, Outcome, Scenario};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::contact;
use crate::swarm::Swarm;
use crate::yardstick::Yardstick;

/// A length is infinite where k does not come back.
pub(crate) struct Trial {
    driven: f64,
    pub(crate) all_seeing: f64,
    /// The same, for a goal that serves anywhere within the pose tolerance.
    tolerant: f64,
    mccr: f64,
    drives: usize,
    hits: usize,
    has_true_joint_set: bool,
}

/// Fails up to `most` of the Joint robots, each in a run of its own.
pub(crate) fn try_out(grid: &Grid, swarm: &Swarm, most: usize) -> Vec<Trial> {
    let joint = swarm.config.link_model().graph(&swarm.places).joint_vertices(swarm.config.k);
    let victims = joint.choose_multiple(&mut ChaCha8Rng::seed_from_u64(swarm.seed), most);
    victims.map(|&dead| trial(grid, swarm, &joint, dead)).collect()
}

fn trial(
    grid: &Grid,
    Swarm { places, config, seed }: &Swarm,
    joint: &[usize],
    dead: usize,
) -> Trial {
    let scenario = Scenario::new(places.clone(), config.clone());
    let scenario = Scenario { failures: vec![vec![dead]], seed: *seed, ..scenario };
    let metres = |Detailed { run, .. }: &Detailed| match run.events[0].outcome {
        Outcome::Degraded => f64::INFINITY,
        _ => run.distance,
    };
    let own = engine::simulate_in_detail(&scenario);
    let mccr = metres(&central::simulate_in_detail(Baseline::Mccr, &scenario));

    let (mut standing, mut hits) = (places.clone(), 0);
    for trip in &own.trips[0] {
        let others = [&standing[..trip.robot], &standing[trip.robot + 1..]].concat();
        hits += usize::from(contact::hits(grid, &trip.path, config.radius, &others));
        standing[trip.robot] = trip.drive().to;
    }

    let live = [&places[..dead], &places[dead + 1..]].concat();
    let mut yardstick = Yardstick::new(config, &live, places[dead]);
    Trial {
        driven: metres(&own),
        all_seeing: yardstick.shortest(0.0, mccr),
        tolerant: yardstick.shortest(config.pose_tolerance * config.range, mccr),
        mccr,
        drives: own.trips[0].len(),
        hits,
        has_true_joint_set: own.run.joint == joint,
    }
}

/// The cells of a table's row, after its title.
pub(crate) struct Tally<'a>(pub(crate) Vec<&'a Trial>);

impl Tally<'_> {
    pub(crate) const COLUMNS: [&'static str; 11] = [
        "Map",
        "Failures",
        "Restored",
        "Missed",
        "Drives",
        "Hits",
        "Wrong Joint sets",
        "Mean path, m",
        "/ all-seeing",
        "/ tolerant",
        "/ MCCR",
    ];

    fn count(&self, each: impl Fn(&Trial) -> usize) -> usize {
        self.0.iter().map(|trial| each(trial)).sum()
    }

    /// The metres driven over the sum of `other`, in the trials that have both.
    fn ratio(&self, other: impl Fn(&Trial) -> f64) -> String {
        let pairs = self.0.iter().map(|trial| [trial.driven, other(trial)]);
        let pairs = pairs.filter(|[own, other]| (own + other).is_finite());
        let sums = pairs.reduce(|a, b| [a[0] + b[0], a[1] + b[1]]);
        sums.map_or("-".into(), |[own, other]| format!("{:.3}", own / other))
    }
}

impl fmt::Display for Tally<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            self.0.len(),
            self.count(|trial| trial.driven.is_finite().into()),
            self.count(|trial| (trial.driven.is_infinite() && trial.all_seeing.is_finite()).into()),
            self.count(|trial| trial.drives),
            self.count(|trial| trial.hits),
            self.count(|trial| (!trial.has_true_joint_set).into()),
        ];
        let ratios = [
            self.ratio(|_| 1.0),
            self.ratio(|trial| trial.all_seeing),
            self.ratio(|trial| trial.tolerant),
            self.ratio(|trial| trial.mccr),
        ];
        write!(f, "{} | {}", counts.map(|count| count.to_string()).join(" | "), ratios.join(" | "))
    }
}
