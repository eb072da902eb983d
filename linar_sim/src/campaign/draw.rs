//! The swarms that the campaign draws. Most are small, as those find the most bugs in a second.

use std::f64::consts::{PI, TAU};
use std::time::Duration;

use linar_core::geometry::distance;
use linar_core::world::{Floor, Grid};
use linar_core::{Config, Geofence, Point};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::generate::{Shape, generate, generate_on_map};

const SHARE_ON_MAPS: f64 = 0.01;
const SHARE_LARGE: f64 = 0.03;
const MOST_ROBOTS: f64 = 100.0;
/// The least distance between two robots that are set down, in metres.
pub(super) const APART: f64 = 0.55;

#[derive(Debug)]
pub(super) struct Site {
    pub config: Config,
    /// They are k-connected.
    pub places: Vec<Point>,
    pub description: String,
}

pub(super) fn site(rng: &mut ChaCha8Rng) -> Site {
    let (on_map, is_large) = (rng.random_bool(SHARE_ON_MAPS), rng.random_bool(SHARE_LARGE));
    loop {
        let site = if on_map { in_rooms(rng) } else { in_the_open(rng, is_large) };
        if let Some(site) = site {
            return site;
        }
    }
}

fn settings(rng: &mut ChaCha8Rng, k: usize, range: f64) -> Config {
    let mut config = Config::new(k, range);
    config.speed = range / rng.random_range(5.0..15.0);
    config.beta = if rng.random_bool(0.1) { 0.6 } else { 0.0 };
    config.startup_grace = Duration::from_secs(10);
    config.leave_timeout = Duration::from_secs(90);
    config
}

fn in_the_open(rng: &mut ChaCha8Rng, is_large: bool) -> Option<Site> {
    let k = *[1, 1, 2, 2, 2, 3, 3, 4].choose(rng)?;
    let range = if rng.random_bool(0.3) { 4.0 } else { 20.0 };
    let mut config = settings(rng, k, range);
    let robots = if is_large {
        (20.0 * (MOST_ROBOTS / 20.0).powf(rng.random())).ceil() as usize
    } else {
        rng.random_range(k + 4..=20).min(rng.random_range(k + 4..=20))
    };
    let (shape, drawn) = match rng.random_range(0..10) {
        0..5 => ("a square", generate(Shape::Uniform, robots, k, range, rng.random()).ok()?),
        5..7 => ("a wide ring", generate(Shape::Ring, robots, k, range, rng.random()).ok()?),
        7 => ("a thin ring", thin_ring(rng, robots, &config)),
        _ => ("a line", line(rng, robots, &config)),
    };
    let mut places: Vec<Point> = Vec::new();
    for place in drawn {
        if places.iter().all(|&other| distance(other, place) >= APART) {
            places.push(place);
        }
    }
    let mut description = shape.to_owned();
    if rng.random_bool(0.05) {
        let min = places.iter().fold(places[0], |min, place| min.inf(place)).map(|c| c - 1.0);
        let max = places.iter().fold(places[0], |max, place| max.sup(place)).map(|c| c + 1.0);
        config.geofence = Some(Geofence { min, max });
        description += ", fenced in 1 m beyond the outermost";
    }
    let is_whole = config.link_model().graph(&places).is_k_connected(k);
    is_whole.then_some(Site { config, places, description })
}

/// A gap at which each robot of a row reaches so many on either side.
fn gap(rng: &mut ChaCha8Rng, reached: usize, range: f64) -> f64 {
    range / (reached as f64 + rng.random_range(0.08..0.9))
}

fn shaken(rng: &mut ChaCha8Rng, x: f64, y: f64, by: f64) -> Point {
    Point::new(x, y).map(|c| c + rng.random_range(-by..by))
}

fn thin_ring(rng: &mut ChaCha8Rng, robots: usize, config: &Config) -> Vec<Point> {
    let gap = gap(rng, config.k.div_ceil(2), config.range);
    let radius = gap / 2.0 / (PI / robots as f64).sin();
    let angles = (0..robots).map(|robot| TAU * robot as f64 / robots as f64);
    angles.map(|at| shaken(rng, radius * at.cos(), radius * at.sin(), gap * 0.03)).collect()
}

fn line(rng: &mut ChaCha8Rng, robots: usize, config: &Config) -> Vec<Point> {
    let gap = gap(rng, config.k, config.range);
    (0..robots).map(|robot| shaken(rng, gap * robot as f64, 0.0, gap * 0.05)).collect()
}

/// Two rows of two or three rooms, with a door in most walls between them.
fn in_rooms(rng: &mut ChaCha8Rng) -> Option<Site> {
    const CELL: f64 = 0.1;
    let (side, columns) = (rng.random_range(30..45), rng.random_range(2..=3));
    let (width, height) = (side * columns, side * 2);
    let mut cells = vec![0; width * height];
    let mut doors = Vec::new();
    let upright = (1..columns).flat_map(|column| [0, 1].map(|row| (column, row, (0, 1))));
    for (column, row, (dx, dy)) in upright.chain((0..columns).map(|column| (column, 1, (1, 0)))) {
        let span = if rng.random_bool(0.85) { rng.random_range(8..14) } else { 0 };
        let first = rng.random_range(2..side - span - 2);
        let cell = |along: usize| (column * side + dx * along, row * side + dy * along);
        for (x, y) in (0..side).filter(|at| !(first..first + span).contains(at)).map(cell) {
            cells[y * width + x] = 100;
        }
        doors.extend((span > 0).then(|| format!("{:?} to {:?}", cell(first), cell(first + span))));
    }
    let (k, range) = (rng.random_range(1..=3), rng.random_range(3.5..5.5));
    let mut config = settings(rng, k, range);
    let grid = Grid::new(width, height, CELL, Point::origin(), 0.0, cells).ok()?;
    config.floor = Floor::new(&grid, None);
    config.wall_loss = if rng.random() { rng.random_range(2.0..6.0) } else { 0.0 };
    let places = generate_on_map(&config, rng.random_range(k + 4..=12), rng.random()).ok()?;
    let description = format!(
        "{columns} by 2 rooms of {side} cells of {CELL} m, {:.1} dB a wall, doors from cell {}",
        config.wall_loss,
        doors.join(", ")
    );
    Some(Site { config, places, description })
}
