//! One mover's nearest goal on a map, by the length of the path.
//!
//! The goal that is nearest in a straight line comes first. If the way there is clear it is the
//! answer, and if there is none no path need be sought. Otherwise a wavefront spreads from the
//! mover until it meets a goal.

use rustc_hash::FxHashMap;

use super::goals::{GoalTest, Mover};
use super::world::Step;
use crate::geometry::{Point, distance};
use crate::world::{Footprint, Lattice, Node, Regions, Ways, Window};

/// Places are first ruled out in squares of this many by this many.
const TILE: i32 = 12;

/// What one search has found out about the map, for all of its movers.
#[derive(Debug, Default)]
pub(super) struct MapSearch {
    /// By robot and the bits of its reach.
    footprints: FxHashMap<(usize, u64), Footprint>,
    /// By mover and the bits of the margin and the slack: no goal is nearer in a straight line.
    bounds: FxHashMap<(usize, u64, u64), f64>,
    /// The places that wavefronts have visited in vain.
    wasted: usize,
    /// Worked out once that waste has cost as much, as goals behind shut doors cause most of it.
    regions: Option<Regions>,
}

/// The goals of the mover in hand.
struct Goals<'a, 'b> {
    test: &'a mut GoalTest<'b>,
    lattice: &'a Lattice,
    ways: Ways<'a>,
    footprints: Vec<Option<&'a Footprint>>,
    /// All regions, and those that the mover stands in or between.
    regions: Option<(&'a Regions, Vec<u32>)>,
}

impl MapSearch {
    /// The drive of the mover in hand to its nearest goal, if that is shorter than `limit`.
    pub(super) fn nearest_goal(
        &mut self,
        test: &mut GoalTest<'_>,
        lattice: &Lattice,
        margin: f64,
        limit: f64,
    ) -> Option<Step> {
        let (&Mover { vertex, from, .. }, config) = (test.mover(), test.config);
        let key = (vertex, margin.to_bits(), test.slack.to_bits());
        let bound = self.bounds.entry(key).or_default();
        if *bound >= limit {
            return None;
        }
        if self.regions.is_none() && self.wasted > lattice.len() / 8 {
            let everyone = test.world.bodies(None);
            self.regions = Ways::new(&config.floor, config.radius, &everyone).regions();
        }
        for (other, place) in test.world.located().filter(|&(other, _)| test.reach[other] > 0.0) {
            let (reach, links) = (test.reach[other], &test.world.links);
            let entry = self.footprints.entry((other, reach.to_bits()));
            entry.or_insert_with(|| Footprint::new(links, place, reach));
        }
        let bodies = test.world.bodies(Some(vertex));
        let ways = Ways::new(&config.floor, config.radius, &bodies);
        let footprint =
            |(other, reach): (usize, &f64)| self.footprints.get(&(other, reach.to_bits()));
        let footprints = test.reach.iter().enumerate().map(footprint).collect();
        let regions = self.regions.as_ref();
        let regions = regions.map(|all| (all, all.near(from, ways.first_step(lattice))));
        let mut goals = Goals { test, lattice, ways, footprints, regions };

        let tiles = goals.tiles(limit);
        let nearest = goals.nearest_in_line(&tiles, *bound, limit);
        *bound = nearest.map_or(limit, |goal| distance(from, goal) - lattice.pitch());
        if ways.is_clear(from, nearest?) {
            return Some(Step::along(vertex, &[from, nearest?]));
        }
        let [min, max] = goals.extent(&tiles, *bound)?;
        let estimate = |place: Point| distance(place, place.sup(&min).inf(&max));
        let is_goal = |place| estimate(place) == 0.0 && goals.serves(place);
        let (path, visited) = ways.path_to_nearest(from, limit, estimate, is_goal);
        let step = path.map(|path| Step::along(vertex, &path));
        self.wasted += if step.is_none() { visited } else { 0 };
        step.filter(|step| step.length() < limit)
            .map(|step| Step { goal: goals.test.snap(step.goal), ..step })
    }
}

impl Goals<'_, '_> {
    /// Whether any place within `radius` of `place` could meet the mover's needs.
    fn may_serve(&self, place: Point, radius: f64) -> bool {
        let meets = |&other: &usize| {
            self.footprints[other].is_some_and(|it| it.meets(&self.test.world.links, place, radius))
        };
        self.test.mover().needs.iter().all(|need| need.iter().any(meets))
    }

    fn serves(&mut self, place: Point) -> bool {
        self.may_serve(place, 0.0) && self.test.serves(self.test.snap(place))
    }

    /// The tiles within `limit`, each with its least distance from the mover, nearest first.
    fn tiles(&self, limit: f64) -> Vec<(f64, Window)> {
        let from = self.test.mover().from;
        let measure = |tile| {
            let (centre, radius) = self.lattice.circle_round(&tile);
            let gap = distance(from, centre) - radius;
            (gap < limit && self.may_serve(centre, radius)).then_some((gap, tile))
        };
        let mut tiles: Vec<_> =
            self.lattice.window(from, limit).tiles(TILE).filter_map(measure).collect();
        tiles.sort_by(|a, b| a.0.total_cmp(&b.0));
        tiles
    }

    /// A tile's circle, unless it lies within `bound` or the needs learnt since have ruled it out.
    fn still_open(&self, (gap, tile): &(f64, Window), bound: f64) -> Option<(Point, f64)> {
        let (centre, radius) = self.lattice.circle_round(tile);
        (gap + 2.0 * radius >= bound && self.may_serve(centre, radius)).then_some((centre, radius))
    }

    fn may_be_reached(&self, node: Node, place: Point) -> bool {
        let is_underfoot =
            || distance(place, self.test.mover().from) < self.ways.first_step(self.lattice);
        match &self.regions {
            Some((all, own)) if !is_underfoot() => all.of(node).is_some_and(|it| own.contains(&it)),
            _ => self.ways.has_room(place),
        }
    }

    /// The nearest goal from `bound` to `limit` metres away, as the crow flies.
    fn nearest_in_line(
        &mut self,
        tiles: &[(f64, Window)],
        bound: f64,
        limit: f64,
    ) -> Option<Point> {
        let from = self.test.mover().from;
        let (mut limit, mut nearest) = (limit, None);
        for tile in tiles {
            if tile.0 >= limit {
                break;
            }
            let nodes = self.still_open(tile, bound).map(|_| tile.1.nodes()).into_iter().flatten();
            let measure = |node| {
                let place = self.lattice.place(node);
                let gap = distance(from, place);
                ((bound..limit).contains(&gap) && self.may_be_reached(node, place))
                    .then_some((gap, place))
            };
            let mut places: Vec<_> = nodes.filter_map(measure).collect();
            places.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((gap, place)) = places.into_iter().find(|&(_, place)| self.serves(place)) {
                (limit, nearest) = (gap, Some(self.test.snap(place)));
            }
        }
        nearest
    }

    /// The corners of a rectangle that holds every goal.
    fn extent(&self, tiles: &[(f64, Window)], bound: f64) -> Option<[Point; 2]> {
        let circles = tiles.iter().filter_map(|tile| self.still_open(tile, bound));
        circles
            .map(|(centre, radius)| [-radius, radius].map(|by| centre.map(|c| c + by)))
            .reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])
    }
}
