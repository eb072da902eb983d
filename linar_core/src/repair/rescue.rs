//! Plans for a swarm that is not k-connected, from everything that is still in touch.
//!
//! Only the first drive of a plan is ordered, and the rest is planned again afterwards. A plan is
//! begun only if all of it works, so robots never wander after a k that they cannot reach.

use super::goals::Problem;
use super::search::Search;
use super::{Step, World};
use crate::config::Config;
use crate::geometry::{Point, distance};
use crate::graph::CutFinder;
use crate::report::Trouble;

/// Where robots that are out of touch might be found.
#[derive(Debug, Default)]
pub(crate) struct Leads {
    /// Their last known places.
    pub last_seen: Vec<Point>,
    /// Places to listen from, best first.
    pub posts: Vec<Point>,
}

impl Leads {
    pub(crate) fn is_empty(&self) -> bool {
        self.last_seen.is_empty() && self.posts.is_empty()
    }
}

/// The next drive towards k or, failing that, towards the best connectivity within reach.
pub(crate) fn rescue(world: &World, config: &Config, leads: &Leads) -> Result<Step, Trouble> {
    let kappa = world.graph.connectivity();
    let attainable = config.k.min(world.graph.len() - 1);
    let mend = |k| {
        one_move(world, config, k)
            .or_else(|| refill(world, config, k))
            .or_else(|| gather(world, config, k))
    };
    let step = reach_out(world, config, &leads.last_seen)
        .or_else(|| scout(world, config, kappa, &leads.posts))
        .or_else(|| (kappa + 1..=attainable).rev().find_map(mend));
    step.ok_or(match () {
        () if !leads.is_empty() => Trouble::Split,
        () if attainable < config.k => Trouble::TooFewRobots,
        () if world.movers().is_empty() => Trouble::NoMover,
        () => Trouble::NoRepair,
    })
}

fn solve(world: &mut World, config: &Config, problem: Problem) -> Option<Step> {
    Search::new(world, config, problem).with_most_margin(None).map(|(step, _)| step)
}

/// Whether the others keep `paths` disjoint paths between any two of them, without `vertex`.
fn can_spare(world: &World, finder: &mut CutFinder, vertex: usize, paths: usize) -> bool {
    finder.find(&world.graph, world.graph.neighbours(vertex), &[vertex], paths).is_none()
}

/// The shortest drive that links one of `last_seen`, if its robot is still there.
fn reach_out(world: &World, config: &Config, last_seen: &[Point]) -> Option<Step> {
    let steps = last_seen.iter().filter_map(|&place| {
        let mut world = world.clone();
        let missing = world.imagine(place);
        one_move(&world, config, 1).filter(|_| world.graph.neighbours(missing).is_empty())
    });
    steps.min_by(|a, b| a.length().total_cmp(&b.length()))
}

/// Sends the nearest robot that can best be spared to the first post that it can reach.
fn scout(world: &World, config: &Config, kappa: usize, posts: &[Point]) -> Option<Step> {
    let mut finder = CutFinder::default();
    posts.iter().find_map(|&goal| {
        let mut steps: Vec<_> = world
            .located()
            .filter(|&(mover, from)| world.mobile[mover] && config.allows_move(from, goal))
            .map(|(mover, from)| Step::along(mover, &[from, goal]))
            .collect();
        steps.sort_by(|a, b| a.length().total_cmp(&b.length()));
        (1..=kappa.clamp(1, config.k)).rev().find_map(|paths| {
            steps.iter().copied().find(|step| {
                can_spare(world, &mut finder, step.mover, paths)
                    && world.blocker(step.mover, goal, config).is_none()
                    && (world.graph.len() == 1 || !world.in_range_of(goal, step.mover).is_empty())
                    && world.drive(step.mover, goal, config).is_some()
            })
        })
    })
}

fn one_move(world: &World, config: &Config, k: usize) -> Option<Step> {
    let problem =
        Problem { k, terminals: world.everyone(), removed: Vec::new(), movers: world.movers() };
    solve(&mut world.clone(), config, problem)
}

/// Imagines the wrecks alive, and then replaces those that matter one by one.
fn refill(world: &World, config: &Config, k: usize) -> Option<Step> {
    let (live, movers) = (world.everyone(), world.movers());
    let mut world = world.clone();
    let wrecks = world.wrecks.clone();
    let imagined: Vec<_> = wrecks.into_iter().map(|place| world.imagine(place)).collect();
    let mut finder = CutFinder::default();
    let mut holds = |world: &World, removed: &[usize], k| {
        finder.find(&world.graph, &live, removed, k).is_none()
    };
    if !holds(&world, &[], k) {
        return None;
    }
    let mut removed = Vec::new();
    for &vertex in &imagined {
        removed.push(vertex);
        if !holds(&world, &removed, k) {
            removed.pop();
        }
    }
    let mut first = None;
    for &vertex in &imagined {
        if removed.contains(&vertex) {
            continue;
        }
        removed.push(vertex);
        if holds(&world, &removed, k) {
            continue;
        }
        let problem = Problem {
            k,
            terminals: live.clone(),
            removed: removed.clone(),
            movers: movers.clone(),
        };
        let step = solve(&mut world, config, problem)?;
        world.apply(step);
        first.get_or_insert(step);
        // Orders reach only those who stay in touch.
        if !holds(&world, &imagined, 1) {
            return None;
        }
    }
    first
}

/// Grows a sound core by one robot at a time. Given room, this restores any all-mobile swarm.
fn gather(world: &World, config: &Config, k: usize) -> Option<Step> {
    let mut world = world.clone();
    let mut core = sound_core(&world, k);
    let mut finder = CutFinder::default();
    let mut first = None;
    loop {
        absorb(&world, &mut core, k);
        let outside: Vec<_> =
            world.everyone().into_iter().filter(|vertex| !core.contains(vertex)).collect();
        if outside.is_empty() {
            return first;
        }
        let mut movers = outside.clone();
        movers.retain(|&vertex| world.mobile[vertex] && can_spare(&world, &mut finder, vertex, 1));
        let Some(step) = join(&world, config, &core, &movers, k.min(core.len())) else {
            return first.filter(|_| one_move(&world, config, k).is_some());
        };
        world.apply(step);
        core.push(step.mover);
        first.get_or_insert(step);
    }
}

/// The shortest drive that gives one of `movers` that many `links` into the core.
fn join(
    world: &World,
    config: &Config,
    core: &[usize],
    movers: &[usize],
    links: usize,
) -> Option<Step> {
    let gap = |&mover: &usize| {
        let gaps = core
            .iter()
            .filter_map(|&member| Some(distance(world.places[mover]?, world.places[member]?)));
        gaps.fold(f64::MAX, f64::min)
    };
    let mut movers: Vec<_> = movers.iter().map(|mover| (gap(mover), *mover)).collect();
    movers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut world = world.clone();
    movers.into_iter().find_map(|(_, mover)| {
        let removed = world
            .everyone()
            .into_iter()
            .filter(|vertex| *vertex != mover && !core.contains(vertex));
        let problem = Problem {
            k: links,
            terminals: Vec::new(),
            removed: removed.collect(),
            movers: vec![mover],
        };
        solve(&mut world, config, problem)
    })
}

/// A large part that is k-connected, or else a clique. Static robots cannot come to it, so it
/// keeps as many of them as it can.
fn sound_core(world: &World, k: usize) -> Vec<usize> {
    let mut core = world.everyone();
    let mut removed = Vec::new();
    while let Some(cut) = CutFinder::default().find(&world.graph, &core, &removed, k) {
        let worth = |side: &Vec<usize>| {
            (side.iter().filter(|&&vertex| !world.mobile[vertex]).count(), side.len())
        };
        let [a, b] = cut.sides(&world.graph, &removed);
        let dropped = if worth(&a) < worth(&b) { a } else { b };
        core.retain(|vertex| !dropped.contains(vertex));
        removed.extend(dropped);
    }
    core
}

/// Adds every robot that already has enough links into the core.
fn absorb(world: &World, core: &mut Vec<usize>, k: usize) {
    let mut is_member = vec![false; world.graph.len()];
    core.iter().for_each(|&member| is_member[member] = true);
    while let Some(joiner) = (0..is_member.len()).find(|&vertex| {
        let links = world.graph.neighbours(vertex).iter().filter(|&&other| is_member[other]);
        !is_member[vertex] && links.count() >= k.min(core.len())
    }) {
        is_member[joiner] = true;
        core.push(joiner);
    }
}
