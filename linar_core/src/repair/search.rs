//! The shortest drive, of any robot to any point, after which some terminals cannot be cut apart.
//!
//! The best point is the mover's projection onto a range circle, or a crossing of two circles.
//! Candidates are tried nearest first. Each one that fails leaves a cut behind, and every later one
//! must link into both of its sides, which rules most of them out without a flow test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Step, World};
use crate::config::Config;
use crate::geometry::{Circle, Point, distance, in_range};
use crate::graph::CutFinder;

/// Halvings of the margin when the whole of it cannot be had.
const MARGIN_STEPS: usize = 5;

#[derive(Debug)]
pub(super) struct Problem {
    pub k: usize,
    /// The mover and its present neighbours are always terminals too.
    pub terminals: Vec<usize>,
    /// Robots to plan without. They still stand in their places.
    pub removed: Vec<usize>,
    pub movers: Vec<usize>,
}

/// What has been learnt about one mover. None of it depends on the margin.
#[derive(Debug)]
struct Mover {
    vertex: usize,
    from: Point,
    /// It must end up linked to one robot of each of these sets. Smallest first.
    needs: Vec<Vec<usize>>,
    /// Whether any goal could make up for its leaving, once that has been tested.
    is_free: Option<bool>,
}

#[derive(Debug)]
pub(super) struct Search<'a> {
    world: &'a mut World,
    config: &'a Config,
    problem: Problem,
    movers: Vec<Mover>,
    finder: CutFinder,
    /// For the mover in hand: how far from each robot it may stop and count on a link.
    reach: Vec<f64>,
}

impl<'a> Search<'a> {
    pub(super) fn new(world: &'a mut World, config: &'a Config, problem: Problem) -> Self {
        let mut finder = CutFinder::default();
        let cut = finder.find(&world.graph, &problem.terminals, &problem.removed, problem.k);
        let mut sides = cut
            .iter()
            .flat_map(|cut| cut.sides(&world.graph, &problem.removed))
            .collect::<Vec<_>>();
        sides.sort_by_key(Vec::len);
        // A large side is nearly always in reach, and costs more to check than it saves.
        sides.retain(|side| side.len() <= 256);
        let movers = problem.movers.iter().filter_map(|&vertex| {
            let on_cut = cut.as_ref().is_some_and(|cut| cut.vertices.contains(&vertex));
            let from =
                world.places[vertex].filter(|_| !on_cut && !problem.removed.contains(&vertex))?;
            let needs = sides.iter().filter(|side| **side != [vertex]).cloned().collect();
            Some(Mover { vertex, from, needs, is_free: None })
        });
        let movers = movers.collect();
        Self { world, config, problem, movers, finder, reach: Vec::new() }
    }

    pub(super) fn world(&self) -> &World {
        self.world
    }

    /// The shortest drive with the greatest margin, and that margin. A drive within
    /// `preferred_limit` is taken before a longer one with more margin.
    pub(super) fn with_most_margin(&mut self, preferred_limit: Option<f64>) -> Option<(Step, f64)> {
        preferred_limit.into_iter().chain([f64::INFINITY]).find_map(|limit| {
            if let Some(step) = self.shortest(self.config.margin, limit) {
                return Some((step, self.config.margin));
            }
            let mut best = (self.shortest(0.0, limit)?, 0.0);
            let mut too_much = self.config.margin;
            for _ in 0..MARGIN_STEPS {
                let margin = (best.1 + too_much) / 2.0;
                match self.shortest(margin, limit) {
                    Some(step) => best = (step, margin),
                    None => too_much = margin,
                }
            }
            Some(best)
        })
    }

    fn shortest(&mut self, margin: f64, limit: f64) -> Option<Step> {
        let ranked = self.ranked(margin);
        let origin = self.movers.first()?.from;
        let extent =
            self.world.located().map(|(_, place)| distance(origin, place)).fold(0.0, f64::max);
        let limit = limit
            .min(2.0 * (extent + self.config.range))
            .min(self.config.max_move.unwrap_or(f64::MAX));
        // Searching in shells keeps the many far candidates from being built when a near one serves.
        let (mut inner, mut outer) = (0.0, self.config.range / 4.0);
        let mut best: Option<Step> = None;
        while best.is_none() && inner < limit {
            for &(least, index) in &ranked {
                let most = best.map_or(outer.min(limit), |best| best.length());
                if least >= most {
                    break;
                }
                best = self.nearest_goal(index, margin, inner, most).or(best);
            }
            (inner, outer) = (outer, outer * 2.0);
        }
        best
    }

    /// The movers that may yet serve, each with a lower bound on its drive, least first.
    pub(super) fn ranked(&self, margin: f64) -> Vec<(f64, usize)> {
        let usable =
            self.movers.iter().enumerate().filter(|(_, mover)| mover.is_free != Some(false));
        let mut ranked: Vec<_> =
            usable.map(|(index, mover)| (self.least_drive(mover, margin), index)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked
    }

    fn least_drive(&self, mover: &Mover, margin: f64) -> f64 {
        let range = self.config.range;
        let to_link = |need: &Vec<usize>| {
            let places = need
                .iter()
                .filter(|&&other| other != mover.vertex)
                .filter_map(|&other| self.world.places[other]);
            let nearest = places
                .map(|place| (place - mover.from).norm_squared())
                .fold(f64::INFINITY, f64::min)
                .sqrt();
            if nearest <= range * 1.000_001 { 0.0 } else { nearest - range * (1.0 - margin) }
        };
        mover.needs.iter().map(to_link).fold(0.0, f64::max)
    }

    /// New links keep the margin. A link that is already longer may stay so, but not stretch.
    fn take_in_hand(&mut self, index: usize, margin: f64) {
        let Mover { vertex, from, .. } = self.movers[index];
        let (range, safe) = (self.config.range, self.config.range * (1.0 - margin));
        // A robot in range that is no neighbour does not hear this one, and never will.
        let reach = |place: &Option<Point>| {
            place.filter(|&place| !in_range(place, from, range)).map_or(0.0, |_| safe)
        };
        self.reach.clear();
        self.reach.extend(self.world.places.iter().map(reach));
        for &other in self.world.graph.neighbours(vertex) {
            self.reach[other] =
                self.world.places[other].map_or(0.0, |place| distance(place, from).max(safe));
        }
        for &other in &self.problem.removed {
            self.reach[other] = 0.0;
        }
    }

    fn would_link(&self, other: usize, goal: Point) -> bool {
        self.reach[other] > 0.0
            && self.world.places[other]
                .is_some_and(|place| in_range(place, goal, self.reach[other]))
    }

    fn meets_needs(&self, index: usize, goal: Point) -> bool {
        self.movers[index]
            .needs
            .iter()
            .all(|need| need.iter().any(|&other| self.would_link(other, goal)))
    }

    /// Wherever it goes, a mover adds one path at most.
    fn is_free(&mut self, index: usize) -> bool {
        let Problem { k, terminals, removed, .. } = &self.problem;
        let (graph, mover) = (&self.world.graph, &mut self.movers[index]);
        *mover.is_free.get_or_insert_with(|| {
            let terminals = [terminals, graph.neighbours(mover.vertex)].concat();
            self.finder
                .find(graph, &terminals, &[removed, &[mover.vertex][..]].concat(), k - 1)
                .is_none()
        })
    }

    /// The flow test, for the mover in hand.
    fn restores(&mut self, index: usize, goal: Point) -> bool {
        let vertex = self.movers[index].vertex;
        let links: Vec<_> =
            (0..self.reach.len()).filter(|&other| self.would_link(other, goal)).collect();
        let Problem { k, terminals, removed, .. } = &self.problem;
        if links.len() < *k {
            return false;
        }
        let graph = &mut self.world.graph;
        let former = graph.relink(vertex, links);
        let cut =
            self.finder.find(graph, &[terminals, &former, &[vertex][..]].concat(), removed, *k);
        if let Some(cut) = &cut {
            let needs = &mut self.movers[index].needs;
            needs.extend(
                cut.sides(graph, removed).into_iter().filter(|side| !side.contains(&vertex)),
            );
            needs.sort_by_key(Vec::len);
        }
        graph.relink(vertex, former);
        cut.is_none()
    }

    /// The drive of one mover to `goal`, if that solves the problem.
    pub(super) fn try_goal(&mut self, index: usize, margin: f64, goal: Point) -> Option<Step> {
        self.take_in_hand(index, margin);
        let Mover { vertex, from, .. } = self.movers[index];
        let goal = self.snap(goal);
        let serves = self.config.allows_move(from, goal)
            && self.meets_needs(index, goal)
            && self.world.blocker(vertex, goal, self.config.clearance).is_none()
            && self.restores(index, goal);
        serves.then_some(Step { mover: vertex, from, goal })
    }

    /// How far inside a circle candidates lie, so that rounding cannot push them out.
    fn inset(&self) -> f64 {
        (self.config.range * 0.001).min(0.001)
    }

    /// Whole millimetres are shorter on the wire.
    fn snap(&self, point: Point) -> Point {
        if self.config.range < 1.0 { point } else { point.map(|c| (c * 1000.0).round() / 1000.0) }
    }

    /// The range circles that pass between `inner` and `outer` metres from the mover in hand.
    fn circles(&self, index: usize, inner: f64, outer: f64) -> Vec<Circle> {
        let mover = &self.movers[index];
        let near_first_need = |centre| {
            mover.needs.first().is_none_or(|need| {
                let mut places = need.iter().filter_map(|&other| self.world.places[other]);
                places.any(|place| in_range(place, centre, 2.0 * self.config.range))
            })
        };
        let linkable = self.world.located().filter(|&(other, _)| self.reach[other] > 0.0);
        linkable
            .map(|(other, centre)| Circle { centre, radius: self.reach[other] - self.inset() })
            .filter(|circle| {
                let gap = distance(circle.centre, mover.from);
                (gap - circle.radius).abs() < outer
                    && gap + circle.radius >= inner
                    && near_first_need(circle.centre)
            })
            .collect()
    }

    /// One mover's nearest goal between `inner` and `outer` metres away.
    pub(super) fn nearest_goal(
        &mut self,
        index: usize,
        margin: f64,
        inner: f64,
        outer: f64,
    ) -> Option<Step> {
        if self.least_drive(&self.movers[index], margin) >= outer || !self.is_free(index) {
            return None;
        }
        self.take_in_hand(index, margin);
        let Mover { vertex, from, .. } = self.movers[index];
        // A blocked goal just inside the shell may have a clear one beside it.
        let inner = inner - 2.0 * self.config.clearance;
        let mut circles = self.circles(index, inner, outer);
        let mut goals = Vec::new();
        let mut queue = BinaryHeap::new();
        // With no clearance, a lost robot's own place may be the only point that serves.
        let mut fresh: Vec<_> =
            self.problem.removed.iter().filter_map(|&lost| self.world.places[lost]).collect();
        let mut crossed = 0;
        loop {
            for (count, circle) in circles.iter().enumerate().skip(crossed) {
                fresh.push(circle.project(from));
                fresh.extend(
                    circles[..count].iter().filter_map(|other| circle.crossings(other)).flatten(),
                );
            }
            crossed = circles.len();
            for point in
                fresh.drain(..).filter(|&point| (inner..outer).contains(&distance(from, point)))
            {
                let goal = self.snap(point);
                if self.meets_needs(index, goal) && self.config.allows_move(from, goal) {
                    // The bits of non-negative floats sort as the floats do.
                    queue.push(Reverse((distance(from, goal).to_bits(), goals.len())));
                    goals.push(goal);
                }
            }
            let goal = goals[queue.pop()?.0.1];
            if !self.meets_needs(index, goal) {
                continue;
            }
            let blocker = self.world.blocker(vertex, goal, self.config.clearance);
            let radius = self.config.clearance + self.inset();
            let is_fenced = |centre| {
                circles.iter().any(|circle| circle.centre == centre && circle.radius == radius)
            };
            match blocker {
                Some(centre) if is_fenced(centre) => {}
                Some(centre) => circles.push(Circle { centre, radius }),
                None if self.restores(index, goal) => {
                    return Some(Step { mover: vertex, from, goal });
                }
                None => {}
            }
        }
    }
}
