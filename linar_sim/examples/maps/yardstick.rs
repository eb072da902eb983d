//! The all-seeing move: every robot's paths over a lattice are tried, shortest first, until one
//! restores k. It shares no planning code with the robots, and its paths may cross robots.

use std::collections::HashMap;

use linar_core::geometry::distance;
use linar_core::world::{Floor, LinkModel};
use linar_core::{Config, Graph, Point};
use pathfinding::prelude::dijkstra_reach;

/// The lattice's spacing, and the room that a path keeps from walls, in metres.
const PITCH: f64 = 0.1;
const BERTH: f64 = 0.25;

type Node = [i32; 2];

fn place(node: Node) -> Point {
    Point::from(node.map(|index| f64::from(index) * PITCH))
}

fn nearest(point: Point) -> Node {
    [point.x, point.y].map(|c| (c / PITCH).round() as i32)
}

/// The nodes up to `steps` away along each axis.
fn square([x, y]: Node, steps: i32) -> impl Iterator<Item = Node> {
    (x - steps..=x + steps).flat_map(move |x| (y - steps..=y + steps).map(move |y| [x, y]))
}

/// The nodes near `from` that a robot can drive straight to, each with the micrometres to it.
fn steps(floor: &Floor, from: Point) -> impl Iterator<Item = (Node, u64)> {
    let clear = square(nearest(from), 3).filter(move |&to| floor.is_clear(from, place(to), BERTH));
    clear.map(move |to| (to, (distance(from, place(to)) * 1e6) as u64))
}

pub(crate) struct Yardstick<'a> {
    config: &'a Config,
    live: &'a [Point],
    wreck: Point,
    links: LinkModel,
    graph: Graph,
    /// For a node, the least range that would link it to each live robot.
    spans: HashMap<Node, Vec<f64>>,
    /// For a mover and its new links, whether k holds.
    verdicts: HashMap<(usize, Vec<usize>), bool>,
}

impl<'a> Yardstick<'a> {
    pub(crate) fn new(config: &'a Config, live: &'a [Point], wreck: Point) -> Self {
        let links = config.link_model();
        let (graph, spans, verdicts) = (links.graph(live), HashMap::new(), HashMap::new());
        Self { config, live, wreck, links, graph, spans, verdicts }
    }

    /// The metres of the shortest repair, or `limit` if that is less. New links keep the margin at
    /// the goal, and k must also hold at every node within `slack` metres of it.
    pub(crate) fn shortest(&mut self, slack: f64, limit: f64) -> f64 {
        let (Config { floor, k, range, .. }, live) = (self.config, self.live);
        let movers = (0..live.len()).filter(|&mover| {
            let rest = [&live[..mover], &live[mover + 1..]].concat();
            self.links.graph(&rest).is_k_connected(k - 1)
        });
        let movers: Vec<_> = movers.collect();
        let span = live.iter().map(|&at| distance(at, self.wreck)).fold(0.0, f64::max);
        let (horizon, mut reach) = (2.0 * span + range, 0.25);
        // Looking for a goal is far cheaper than finding the paths, so it goes first.
        while reach < limit.min(horizon) {
            reach *= 1.5;
            let bound = if reach < horizon { reach.min(limit) } else { limit };
            let mut best = bound;
            for &mover in &movers {
                let near = square(nearest(live[mover]), (best.min(reach) / PITCH) as i32 + 1);
                let mut near = near.filter(|&node| floor.fits(place(node), BERTH));
                if near.any(|node| self.serves(mover, node, slack)) {
                    best = self.drive(mover, slack, best);
                }
            }
            if best < bound {
                return best;
            }
        }
        limit
    }

    /// The same for one mover.
    fn drive(&mut self, mover: usize, slack: f64, limit: f64) -> f64 {
        let (floor, start) = (&self.config.floor, self.live[mover]);
        let onward = |at: &Option<Node>| {
            steps(floor, at.map_or(start, place)).map(|(node, cost)| (Some(node), cost))
        };
        let reached = dijkstra_reach(&None, onward).map(|it| (it.node, it.total_cost as f64 / 1e6));
        let mut near = reached.take_while(|&(_, metres)| metres < limit);
        let best = near.find(|(at, _)| at.is_some_and(|node| self.serves(mover, node, slack)));
        best.map_or(limit, |(_, metres)| metres)
    }

    fn serves(&mut self, mover: usize, goal: Node, slack: f64) -> bool {
        let Config { clearance, margin, floor, radius, .. } = self.config;
        let others = (0..self.live.len()).filter(|&it| it != mover).map(|it| self.live[it]);
        let mut around = square(goal, (slack / PITCH) as i32).filter(|&node| {
            distance(place(node), place(goal)) <= slack && floor.fits(place(node), *radius)
        });
        others.chain([self.wreck]).all(|body| distance(body, place(goal)) >= *clearance)
            && self.restores(mover, goal, *margin)
            && around.all(|node| self.restores(mover, node, 0.0))
    }

    fn restores(&mut self, mover: usize, node: Node, margin: f64) -> bool {
        let Self { config, live, links, graph, spans, verdicts, .. } = self;
        let span = |&robot: &Point| match distance(robot, place(node)) <= config.range {
            true => links.span(robot, place(node)),
            false => f64::INFINITY,
        };
        let spans = spans.entry(node).or_insert_with(|| live.iter().map(span).collect());
        let share = |other| if graph.has_edge(mover, other) { 1.0 } else { 1.0 - margin };
        let linked =
            (0..live.len()).filter(|&it| it != mover && spans[it] <= config.range * share(it));
        *verdicts.entry((mover, linked.collect())).or_insert_with_key(|(_, linked)| {
            let kept = graph.edges().filter(|&(a, b)| a != mover && b != mover);
            let mut after = Graph::new(live.len());
            kept.chain(linked.iter().map(|&it| (mover, it)))
                .for_each(|(a, b)| after.add_edge(a, b));
            after.is_k_connected(config.k)
        })
    }
}
