//! `linar campaign`: seeded runs that mix faults, and the checker's verdicts on them.

use std::io::Write;

use indicatif::ProgressBar;
use linar_sim::campaign::{Verdict, trial};
use rayon::prelude::*;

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
    let progress = ProgressBar::new(args.seeds.into());
    let seeds =
        (0..args.seeds).into_par_iter().map(|offset| u64::from(args.first) + u64::from(offset));
    let verdicts: Vec<_> =
        seeds.map(|seed| (seed, verdict_of(seed))).inspect(|_| progress.inc(1)).collect();
    progress.finish_and_clear();
    let count = |wanted: Verdict| verdicts.iter().filter(|(_, verdict)| *verdict == wanted).count();
    for (seed, verdict) in &verdicts {
        if !matches!(verdict, Verdict::Restored | Verdict::Impossible) {
            writeln!(out, "linar campaign --replay {seed}  # {verdict}")?;
        }
    }
    let (restored, unheard) = (count(Verdict::Restored), count(Verdict::ImpossibleUnheard));
    let impossible = count(Verdict::Impossible) + unheard;
    output::field(out, "restored", restored)?;
    output::field(out, "impossible", format_args!("{impossible} ({unheard} for want of news)"))?;
    Ok(output::field(out, "bug", verdicts.len() - restored - impossible)?)
}

fn verdict_of(seed: u64) -> Verdict {
    let verdict = std::panic::catch_unwind(|| trial(seed, false).verdict);
    verdict.unwrap_or_else(|_| Verdict::Bug("a panic".into()))
}
