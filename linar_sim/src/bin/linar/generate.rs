//! `linar generate`: a random layout as CSV.

use std::io::Write;

use linar_core::{Config, Point};
use linar_sim::generate::{self, generate, generate_on_map, least_range};

use crate::{output, site};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shape {
    /// A square
    Uniform,
    /// A band round an obstacle
    Ring,
}

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The number of robots
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    robots: usize,
    /// The layout's connectivity
    #[arg(long, allow_negative_numbers = true)]
    k: usize,
    /// The longest link; pass the same to analyze and sim
    #[arg(long, value_name = "R", default_value_t = 20.0, allow_negative_numbers = true)]
    range: f64,
    /// The same seed gives the same layout
    #[arg(long, value_name = "S", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,
    /// The area over which the robots are spread
    #[arg(long, default_value = "uniform", conflicts_with = "map")]
    shape: Shape,
    #[command(flatten)]
    site: site::Args,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let shape = match args.shape {
        Shape::Uniform => generate::Shape::Uniform,
        Shape::Ring => generate::Shape::Ring,
    };
    let mut config = Config::new(1, 1.0);
    let site = args.site.load(&Default::default(), "generate", &mut config)?;
    (config.k, config.range) = (args.k, args.range);
    let places = match site.map {
        Some(_) => place_on_map(args, &config)?,
        None => generate(shape, args.robots, args.k, args.range, args.seed)?,
    };
    writeln!(out, "id,x,y")?;
    for (id, place) in (1..).zip(places) {
        writeln!(out, "{id},{:.3},{:.3}", place.x, place.y)?;
    }
    Ok(())
}

fn place_on_map(args: &Args, config: &Config) -> anyhow::Result<Vec<Point>> {
    let places = generate_on_map(config, args.robots, args.seed)?;
    let Config { k, range, .. } = *config;
    if config.link_model().graph(&places).is_k_connected(k + 1) {
        let least = (least_range(&places, config) * 1e3).ceil() / 1e3;
        let cause = format!("a range of {range} m is too long for kappa {k} on this floor");
        output::tell("note", format_args!("{cause}; {least} m would do for this layout"));
    }
    Ok(places)
}
