//! Measures what a swarm drives when a cluster of robots dies and k still holds, and prints
//! Markdown. docs/faults.md has the method.
//!
//!     cargo run --release -p linar_sim --example clusters

use std::f64::consts::TAU;

use linar_core::geometry::distance;
use linar_core::{Config, Graph, Point};
use linar_sim::engine::simulate_in_detail;
use linar_sim::generate::{Shape, generate};
use linar_sim::run::Scenario;

const RANGE: f64 = 20.0;
/// The cases of each kind, for each k.
const CASES: usize = 40;
/// The yardstick tries goals in this many directions, on circles this many metres apart.
const DIRECTIONS: u32 = 180;
const PITCH: f64 = 0.1;
/// It plays every order of up to this many unseen deaths. Cases with more are left out.
const MOST_UNSEEN: usize = 4;

struct Case {
    scenario: Scenario,
    live: Vec<Point>,
    wrecks: Vec<Point>,
    /// The wrecks that no survivor was linked to.
    unseen: Vec<Point>,
}

/// Two to nine robots that stand nearest to one of them die at once, and k holds.
fn draw(k: usize, seed: u64) -> Option<Case> {
    let robots = 16 + (seed % 25) as usize;
    let places = generate(Shape::Uniform, robots, k, RANGE, seed).ok()?;
    let centre = places[(seed / 25) as usize % robots];
    let mut order: Vec<_> = (0..robots).collect();
    order.sort_by(|&a, &b| distance(places[a], centre).total_cmp(&distance(places[b], centre)));
    let (dead, live) = order.split_at(2 + (seed % 8) as usize);
    let [wrecks, live] =
        [dead, live].map(|set| set.iter().map(|&at| places[at]).collect::<Vec<_>>());
    let unseen = unheard(&live, &wrecks);
    let mut scenario = Scenario::new(places, Config::new(k, RANGE));
    scenario.failures = vec![dead.to_vec()];
    (holds(&live, k) && unseen.len() <= MOST_UNSEEN).then_some(Case {
        scenario,
        live,
        wrecks,
        unseen,
    })
}

fn holds(live: &[Point], k: usize) -> bool {
    Graph::unit_disk(live, RANGE).is_k_connected(k)
}

fn unheard(live: &[Point], places: &[Point]) -> Vec<Point> {
    let is_unheard = |place: &Point| live.iter().all(|&robot| distance(robot, *place) > RANGE);
    places.iter().copied().filter(is_unheard).collect()
}

/// The shortest drive that keeps k and ends within range of all `targets`, and the places after it.
fn shortest_look(case: &Case, live: &[Point], targets: &[Point]) -> Option<(f64, Vec<Point>)> {
    let Config { k, clearance, .. } = case.scenario.config;
    let lengths = (1..).map(|ring| f64::from(ring) * PITCH).take_while(|&it| it < 3.0 * RANGE);
    let mut drives = lengths.flat_map(|length| {
        let turns = (0..DIRECTIONS).map(|turn| TAU * f64::from(turn) / f64::from(DIRECTIONS));
        let ways = turns.map(move |angle| Point::new(angle.cos(), angle.sin()).coords * length);
        ways.flat_map(|way| (0..live.len()).map(move |mover| (mover, way)))
    });
    drives.find_map(|(mover, way)| {
        let goal = live[mover] + way;
        if targets.iter().any(|&target| distance(goal, target) > RANGE) {
            return None;
        }
        let others = (0..live.len()).filter(|&at| at != mover).map(|at| &live[at]);
        let has_room = others.chain(&case.wrecks).all(|&body| distance(body, goal) >= clearance);
        let mut after = live.to_vec();
        after[mover] = goal;
        (has_room && holds(&after, k)).then_some((way.norm(), after))
    })
}

/// The least total of such drives, each to one of the `unseen` or to all, that has heard them all.
fn all_seeing(case: &Case, live: &[Point], unseen: &[Point]) -> Option<f64> {
    if unseen.is_empty() {
        return Some(0.0);
    }
    let targets = unseen.chunks(1).chain((unseen.len() > 1).then_some(unseen));
    let totals = targets.filter_map(|targets| {
        let (length, after) = shortest_look(case, live, targets)?;
        Some(length + all_seeing(case, &after, &unheard(&after, unseen))?)
    });
    totals.min_by(f64::total_cmp)
}

fn main() {
    println!("| k | Deaths | Cases | Drives | Metres | All-seeing | Ratio | Harm |");
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    for (k, are_all_seen) in (1..=3).flat_map(|k| [(k, true), (k, false)]) {
        let cases = (0..).filter_map(|seed| draw(k, seed));
        let cases = cases.filter(|case| case.unseen.is_empty() == are_all_seen);
        let judged = cases.filter_map(|it| Some((all_seeing(&it, &it.live, &it.unseen)?, it)));
        let (mut drives, mut metres, mut least, mut harm) = (0, 0.0, 0.0, 0);
        for (bound, case) in judged.take(CASES) {
            let result = simulate_in_detail(&case.scenario);
            drives += result.run.events[0].moves.len();
            (metres, least) = (metres + result.run.distance, least + bound);
            harm += result.harm[0].len();
        }
        let deaths = if are_all_seen { "all seen" } else { "some unseen" };
        let ratio = if are_all_seen { "-".into() } else { format!("{:.2}", metres / least) };
        println!(
            "| {k} | {deaths} | {CASES} | {drives} | {metres:.1} | {least:.1} | {ratio} | {harm} |"
        );
    }
}
