//! `linar sim`: a swarm's own conclusions, and its answers to failures.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use linar_core::{Config, Health, Point};
use linar_sim::central::{self, Baseline};
use linar_sim::coverage::Account;
use linar_sim::engine;
use linar_sim::run::{Detailed, Harm, HarmKind, Incident, Outcome, Run, Scenario, Trip};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::input::{self, Swarm};
use crate::output::{self, count};
use crate::replay;

const ALGORITHMS: [&str; 7] = ["linar", "paper", "mccr", "tapu", "greedy", "localized", "basic"];

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Args {
    #[command(flatten)]
    input: input::Args,
    /// linar and paper run on the robots; the others are central
    #[arg(long, value_name = "NAME", default_value = "linar", value_parser = ALGORITHMS)]
    algorithm: String,
    /// One event, in which these robots fail together; repeat it for more events
    #[arg(long, value_name = "ID[,ID...]")]
    fail: Vec<String>,
    /// Then fail this share of all robots, one at a time
    #[arg(long, value_name = "FRACTION", default_value_t = 0.0, value_parser = share)]
    fail_random: f64,
    /// Robots that cannot move, besides the file's
    #[arg(long = "static", value_name = "ID[,ID...]")]
    immobile: Vec<String>,
    /// From 0, the shortest moves, to 1, the least loss of area [default: the file's, or 0]
    #[arg(long, value_name = "B")]
    beta: Option<f64>,
    /// The share of the range that new links keep in reserve [default: the file's, or 0.1]
    #[arg(long, value_name = "M")]
    margin: Option<f64>,
    /// The least distance from a goal to any robot [default: the file's, or 0.5; 0 for paper]
    #[arg(long, value_name = "C")]
    clearance: Option<f64>,
    /// The chance that one robot misses one broadcast
    #[arg(long, value_name = "P", default_value_t = 0.0, value_parser = share)]
    loss: f64,
    /// The same seed gives the same run
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Print only JSON
    #[arg(long)]
    json: bool,
    /// Write one self-contained page that replays the run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it must be from 0 to 1")
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    args.input.check_output(args.html.as_deref())?;
    let mut swarm = args.input.load()?;
    let scenario = scenario(args, &swarm)?;
    let detailed = simulate(&args.algorithm, scenario.clone())?;
    let run = &detailed.run;
    name_spares(&mut swarm, run);
    let coverage = Account::of(&scenario, run);
    if !run.settled {
        output::tell("note", "the swarm did not come to rest within the simulator's time limit");
    }
    if let Some(path) = &args.html {
        output::save(path, &replay::page(&swarm, &scenario.immobile, &args.algorithm, &detailed)?)?;
    }
    if args.json {
        return output::json(out, &Summary::new(args, &swarm, &detailed, coverage));
    }
    describe(args, &swarm, &detailed, out)?;
    Ok(describe_coverage(coverage, out)?)
}

fn simulate(algorithm: &str, mut scenario: Scenario) -> anyhow::Result<Detailed> {
    if let Some(baseline) = Baseline::named(algorithm) {
        return Ok(central::simulate_in_detail(baseline, &scenario));
    }
    scenario.config.algorithm = algorithm.parse()?;
    Ok(engine::simulate_in_detail(&scenario))
}

/// Adds the spare robots that `basic` sent out to the layout, where they waited.
fn name_spares(swarm: &mut Swarm, run: &Run) {
    let robots = &mut swarm.layout.robots;
    let mut number = 0;
    for drive in run.events.iter().flat_map(|incident| &incident.moves) {
        while robots.len() <= drive.robot {
            number += 1;
            let mut spare = robots[0].clone();
            (spare.name, spare.position) = (format!("spare{number}"), drive.from);
            if robots.iter().all(|robot| robot.name != spare.name) {
                robots.push(spare);
            }
        }
    }
}

fn scenario(args: &Args, swarm: &Swarm) -> anyhow::Result<Scenario> {
    let robots = &swarm.layout.robots;
    let indices: HashMap<_, _> = robots.iter().map(|robot| robot.name.as_str()).zip(0..).collect();
    let find = |flag: &str, list: &str| -> anyhow::Result<Vec<usize>> {
        // A name may itself hold a comma.
        let names = if indices.contains_key(list) { vec![list] } else { list.split(',').collect() };
        let unknown = |name| {
            let (file, first) = (&swarm.title, swarm.name(0));
            anyhow!("{flag}: {file} has no robot {name:?}; its first is {first:?}")
        };
        names
            .iter()
            .map(|name| indices.get(name.trim()).copied().ok_or_else(|| unknown(name)))
            .collect()
    };

    let mut scenario = Scenario::new(swarm.positions.clone(), config(args, swarm)?);
    scenario.immobile.extend((0..robots.len()).filter(|&robot| robots[robot].immobile));
    for list in &args.immobile {
        scenario.immobile.extend(find("--static", list)?);
    }
    scenario.immobile.sort_unstable();
    scenario.immobile.dedup();

    let mut alive = vec![true; robots.len()];
    for list in &args.fail {
        let failed = find("--fail", list)?;
        for &robot in &failed {
            ensure!(
                std::mem::take(&mut alive[robot]),
                "--fail: {:?} fails twice",
                swarm.name(robot)
            );
        }
        scenario.failures.push(failed);
    }
    let mut victims: Vec<_> = (0..robots.len()).filter(|&robot| alive[robot]).collect();
    victims.shuffle(&mut ChaCha8Rng::seed_from_u64(args.seed));
    victims.truncate((args.fail_random * robots.len() as f64).round() as usize);
    scenario.failures.extend(victims.into_iter().map(|robot| vec![robot]));

    Ok(Scenario { loss: args.loss, seed: args.seed, record: args.html.is_some(), ..scenario })
}

fn config(args: &Args, swarm: &Swarm) -> anyhow::Result<Config> {
    let file = &swarm.layout.settings;
    let mut config = swarm.config.clone();
    config.k = swarm.k;
    config.beta = args.beta.or(file.beta).unwrap_or(config.beta);
    config.margin = args.margin.or(file.margin).unwrap_or(config.margin);
    // As published, `paper` drives onto the failed robot's very place.
    let clearance = if args.algorithm == "paper" { 0.0 } else { config.clearance };
    config.clearance = args.clearance.or(file.clearance).unwrap_or(clearance);
    for (name, seconds, setting) in [
        ("beacon_period", file.beacon_period, &mut config.beacon_period),
        ("failure_timeout", file.failure_timeout, &mut config.failure_timeout),
    ] {
        if let Some(seconds) = seconds {
            *setting = Duration::try_from_secs_f64(seconds).ok().with_context(|| {
                format!("{}: `{name}` cannot be {seconds} seconds", args.input.source(name, None))
            })?;
        }
    }
    config.validate().map_err(|error| {
        let flag = match error.parameter {
            "k" => args.input.k.map(f64::from),
            "beta" => args.beta,
            "margin" => args.margin,
            "clearance" => args.clearance,
            _ => None,
        };
        anyhow!("{}: {error}", args.input.source(error.parameter, flag))
    })?;
    if config.clearance >= config.range {
        let advice = "leaves a mover no place within range: pass a smaller --clearance";
        output::tell("note", format_args!("a clearance of {} m {advice}", config.clearance));
    }
    Ok(config)
}

#[derive(serde::Serialize)]
struct Summary<'a> {
    joint: Vec<&'a str>,
    events: Vec<Event<'a>>,
    kappa: usize,
    distance: f64,
    bytes: u64,
    beacon_bytes: u64,
    algorithm: &'a str,
    k: usize,
    range: f64,
    wrong_statuses: usize,
    settled: bool,
    coverage: Account,
}

#[derive(serde::Serialize)]
struct Event<'a> {
    failed: Vec<&'a str>,
    outcome: Outcome,
    moves: Vec<Move<'a>>,
    seconds: f64,
    wrong_statuses: usize,
    /// The robots' own account of why the swarm is not k-connected.
    reason: Option<String>,
    harm: Vec<Offence<'a>>,
}

#[derive(serde::Serialize)]
struct Offence<'a> {
    kind: HarmKind,
    robot: &'a str,
    time: f64,
    text: String,
}

impl<'a> Offence<'a> {
    fn new(swarm: &'a Swarm, harm: &Harm) -> Self {
        let robot = swarm.name(harm.robot);
        Self { kind: harm.kind, robot, time: harm.seconds, text: format!("{robot} {}", harm.what) }
    }
}

#[derive(serde::Serialize)]
struct Move<'a> {
    id: &'a str,
    from: [f64; 2],
    to: [f64; 2],
    path: Vec<[f64; 2]>,
    start: f64,
    end: f64,
}

impl<'a> Summary<'a> {
    fn new(args: &'a Args, swarm: &'a Swarm, detailed: &Detailed, coverage: Account) -> Self {
        let Detailed { run, trips, harm, .. } = detailed;
        let event = |at: usize| Event::new(swarm, &run.events[at], &trips[at], &harm[at]);
        Self {
            joint: swarm.names(&run.joint),
            events: (0..run.events.len()).map(event).collect(),
            kappa: run.kappa,
            // An empty sum of floats is -0.
            distance: run.distance + 0.0,
            bytes: run.bytes,
            beacon_bytes: run.beacon_bytes,
            algorithm: &args.algorithm,
            k: swarm.k,
            range: swarm.range,
            wrong_statuses: run.wrong_statuses,
            settled: run.settled,
            coverage,
        }
    }
}

impl<'a> Event<'a> {
    fn new(swarm: &'a Swarm, incident: &Incident, trips: &[Trip], harm: &[Harm]) -> Self {
        let moves = trips.iter().map(|trip| Move {
            id: swarm.name(trip.robot),
            from: trip.drive().from.into(),
            to: trip.drive().to.into(),
            path: trip.path.iter().map(|&corner| corner.into()).collect(),
            start: trip.start,
            end: trip.end,
        });
        Self {
            failed: swarm.names(&incident.failed),
            outcome: incident.outcome,
            moves: moves.collect(),
            seconds: incident.seconds,
            wrong_statuses: incident.wrong_statuses,
            reason: complaint(incident.health),
            harm: harm.iter().map(|harm| Offence::new(swarm, harm)).collect(),
        }
    }
}

pub(crate) fn complaint(health: Option<Health>) -> Option<String> {
    match health? {
        Health::Degraded(trouble) => Some(trouble.to_string()),
        Health::Conflict(conflict) => Some(conflict.to_string()),
        _ => None,
    }
}

fn describe(
    args: &Args,
    swarm: &Swarm,
    detailed: &Detailed,
    out: &mut impl Write,
) -> io::Result<()> {
    let run = &detailed.run;
    output::field(out, "Layout", swarm.size())?;
    output::field(out, "Connectivity", swarm.connectivity())?;
    output::field(out, "Algorithm", &args.algorithm)?;
    output::names(out, &format!("Joint ({})", run.joint.len()), &swarm.names(&run.joint))?;
    if run.wrong_statuses > 0 {
        output::field(out, "Wrong status", count(run.wrong_statuses, "robot"))?;
    }
    if let Some(reason) = complaint(run.health) {
        output::field(out, "Robots say", reason)?;
    }
    writeln!(out)?;
    if run.events.is_empty() {
        writeln!(out, "No robot failed: try --fail ID or --fail-random 0.2.")?;
    }
    for (number, (incident, trips)) in (1_usize..).zip(run.events.iter().zip(&detailed.trips)) {
        write!(out, "{number:>3}. ")?;
        describe_incident(swarm, incident, trips, out)?;
        for harm in &detailed.harm[number - 1] {
            writeln!(
                out,
                "     harm at {:.1} s: {}",
                harm.seconds,
                Offence::new(swarm, harm).text
            )?;
        }
    }
    writeln!(out)?;
    let verdict = if run.kappa >= swarm.k { "" } else { "not " };
    let (robots, kappa, k) = (count(run.survivors.len(), "robot"), run.kappa, swarm.k);
    output::field(
        out,
        "At the end",
        format_args!("{robots}, kappa {kappa}: {verdict}{k}-connected"),
    )?;
    let moves = count(run.events.iter().map(|incident| incident.moves.len()).sum(), "move");
    output::field(out, "Driven", format_args!("{:.2} m in {moves}", run.distance + 0.0))?;
    let [protocol, beacons] = [run.bytes, run.beacon_bytes].map(|bytes| bytes as f64 / 1e3);
    output::field(
        out,
        "Sent",
        format_args!("{protocol:.1} kB of protocol, {beacons:.1} kB of beacons"),
    )
}

fn describe_coverage(coverage: Account, out: &mut impl Write) -> io::Result<()> {
    let stages = [coverage.before, coverage.after, coverage.without_repair];
    let measures = [
        ("Area sensed", stages.map(|area| area.general)),
        ("Area enclosed", stages.map(|area| area.primary)),
    ];
    measures.into_iter().try_for_each(|(label, [before, after, unrepaired])| {
        let areas =
            format!("{before:.1} m² before, {after:.1} after, {unrepaired:.1} without repair");
        output::field(out, label, areas)
    })
}

fn describe_incident(
    swarm: &Swarm,
    incident: &Incident,
    trips: &[Trip],
    out: &mut impl Write,
) -> io::Result<()> {
    write!(out, "{} failed: ", swarm.names(&incident.failed).join(", "))?;
    match (incident.outcome, complaint(incident.health)) {
        (Outcome::Unaffected, _) => writeln!(out, "unaffected")?,
        (Outcome::Restored, _) => writeln!(out, "restored after {:.1} s", incident.seconds)?,
        (Outcome::Degraded, None) => writeln!(out, "degraded")?,
        (Outcome::Degraded, Some(reason)) => writeln!(out, "degraded ({reason})")?,
    }
    let place = |point: Point| format!("({:.2}, {:.2})", point.x, point.y);
    trips.iter().try_for_each(|trip| {
        let (name, metres, drive) = (swarm.name(trip.robot), trip.length(), trip.drive());
        writeln!(
            out,
            "     {name} drove {metres:.2} m, from {} to {}",
            place(drive.from),
            place(drive.to)
        )
    })
}
