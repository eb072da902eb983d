//! `linar campaign`: seeded runs that mix faults, and the checker's verdicts on them.

use std::io::Write;
use std::num::NonZero;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use linar_sim::campaign::{Verdict, trial};

use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The number of seeds to run, on every core
    #[arg(long, value_name = "N", default_value_t = 1000)]
    seeds: u32,
    /// The first of them
    #[arg(long, value_name = "S", default_value_t = 0)]
    first: u32,
    /// Tell the story of this one seed instead
    #[arg(long, value_name = "S", conflicts_with_all = ["seeds", "first"])]
    replay: Option<u64>,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    if let Some(seed) = args.replay {
        let trial = trial(seed, true);
        trial.story.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        return Ok(output::field(out, "verdict", trial.verdict)?);
    }
    let next = AtomicU64::new(args.first.into());
    let end = u64::from(args.first) + u64::from(args.seeds);
    let work = || {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let seeds = seeds.take_while(|&seed| seed < end);
        seeds.map(|seed| (seed, verdict_of(seed))).collect::<Vec<_>>()
    };
    let mut verdicts: Vec<_> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("trials catch panics")).collect()
    });
    verdicts.sort_by_key(|&(seed, _)| seed);
    let count = |wanted: Verdict| verdicts.iter().filter(|(_, verdict)| *verdict == wanted).count();
    for (seed, verdict) in &verdicts {
        if !matches!(verdict, Verdict::Restored | Verdict::Impossible) {
            writeln!(out, "linar campaign --replay {seed}  # {verdict}")?;
        }
    }
    let sound = [Verdict::Restored, Verdict::Impossible, Verdict::OutOfTouch].map(count);
    for (label, number) in ["restored", "impossible", "out of touch"].into_iter().zip(sound) {
        output::field(out, label, number)?;
    }
    Ok(output::field(out, "bug", verdicts.len() - sound.iter().sum::<usize>())?)
}

fn verdict_of(seed: u64) -> Verdict {
    let verdict = std::panic::catch_unwind(|| trial(seed, false).verdict);
    verdict.unwrap_or_else(|_| Verdict::Bug("a panic".into()))
}
