//! Measures repairs on map files, and prints Markdown. docs/maps.md has the method.
//!
//!     cargo run --release -p linar_sim --example maps -- MAP.yaml...

mod contact;
mod cost;
mod repairs;
mod swarm;
mod yardstick;

use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::Parser;
use linar_core::Config;
use linar_core::world::{Floor, Grid};

use crate::repairs::Tally;
use crate::swarm::Swarm;

const WALL_LOSSES: [f64; 2] = [0.0, 5.0];

/// Measures repairs on Nav2 maps
#[derive(Parser)]
struct Args {
    #[arg(required = true, value_name = "MAP.yaml")]
    maps: Vec<PathBuf>,
    /// The swarms for each map, k and loss per wall
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    swarms: u64,
    /// The most Joint robots that fail in each swarm, each in a run of its own
    #[arg(long, default_value_t = 3)]
    failures: usize,
    /// Lower the pose tolerance to this, where it is more
    #[arg(long, value_name = "METRES", default_value_t = 0.15)]
    tolerance: f64,
    /// Print only this section
    #[arg(long)]
    only: Option<Section>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Section {
    Repairs,
    Cost,
}

struct Site {
    name: String,
    grid: Grid,
    /// For each loss per wall.
    swarms: [Vec<Swarm>; 2],
}

impl Site {
    fn load(path: &Path, count: u64) -> anyhow::Result<Self> {
        let (name, grid) = (path.display().to_string(), linar_files::map::read(path)?.grid);
        let floor = Floor::new(&grid, None);
        let [quiet, lossy] = WALL_LOSSES.map(|wall_loss| {
            let draws = (0..count).flat_map(|seed| [(2, seed), (3, seed)]);
            let swarms = draws.map(|(k, seed)| Swarm::draw(&floor, k, wall_loss, seed));
            swarms.collect::<Option<_>>().with_context(|| format!("{name} has no room for a swarm"))
        });
        Ok(Self { swarms: [quiet?, lossy?], name, grid })
    }
}

fn print_header(columns: &[&str]) {
    println!("\n| {} |\n{}|", columns.join(" | "), "|---".repeat(columns.len()));
}

fn print_repairs(sites: &[Site], args: &Args) {
    for (index, wall_loss) in WALL_LOSSES.into_iter().enumerate() {
        println!("\nWalls of {wall_loss} dB.");
        print_header(&Tally::COLUMNS);
        let mut all = Vec::new();
        for Site { name, grid, swarms } in sites {
            let first = all.len();
            for mut swarm in swarms[index].iter().cloned() {
                let Config { pose_tolerance, range, .. } = &mut swarm.config;
                *pose_tolerance = pose_tolerance.min(args.tolerance / *range);
                all.extend(repairs::try_out(grid, &swarm, args.failures));
            }
            println!("| {name} | {} |", Tally(all[first..].iter().collect()));
        }
        println!("| All | {} |", Tally(all.iter().collect()));
        for metres in [0.0..0.5, 0.5..2.0, 2.0..f64::INFINITY] {
            let part = all.iter().filter(|trial| metres.contains(&trial.all_seeing)).collect();
            println!(
                "| All-seeing move of {} to {} m | {} |",
                metres.start,
                metres.end,
                Tally(part)
            );
        }
    }
}

fn main() -> anyhow::Result<()> {
    let args = Args::parse();
    anyhow::ensure!(args.tolerance >= 0.0, "--tolerance must be at least 0");
    let sites = args.maps.iter().map(|path| Site::load(path, args.swarms));
    let sites = sites.collect::<anyhow::Result<Vec<_>>>()?;
    if args.only != Some(Section::Cost) {
        print_repairs(&sites, &args);
    }
    if args.only != Some(Section::Repairs) {
        print_header(&cost::COLUMNS);
        for Site { name, grid, swarms } in &sites {
            println!("| {name} | {} |", cost::row(grid, &swarms.concat())?);
        }
    }
    Ok(())
}
