//! `linar generate`: a random layout as CSV.

use std::io::Write;

use linar_sim::generate::{self, generate};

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
    #[arg(long, default_value = "uniform")]
    shape: Shape,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let shape = match args.shape {
        Shape::Uniform => generate::Shape::Uniform,
        Shape::Ring => generate::Shape::Ring,
    };
    let places = generate(shape, args.robots, args.k, args.range, args.seed)?;
    writeln!(out, "id,x,y")?;
    for (id, place) in (1..).zip(places) {
        writeln!(out, "{id},{:.3},{:.3}", place.x, place.y)?;
    }
    Ok(())
}
