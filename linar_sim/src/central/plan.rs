//! How each baseline's sink chooses its moves. All of them only swap robots among the old places,
//! so a plan holds exactly when the places that end up empty can be spared.

use linar_core::geometry::distance;
use linar_core::{Config, Graph, Point};
use pathfinding::prelude::{Matrix, dfs, kuhn_munkres_min};
use petgraph::algo::astar;
use petgraph::graph::UnGraph;
use petgraph::visit::EdgeRef;

use super::{Baseline, Robot};
use crate::run::Drive;

/// The drives that make up for the robots at `holes`. None if k holds, or if they cannot restore it.
pub(super) fn repair(
    baseline: Baseline,
    robots: &[Robot],
    holes: &[usize],
    depot: Point,
    config: &Config,
) -> Vec<Drive> {
    let mut slots: Vec<_> = (robots.iter().enumerate().filter(|(_, robot)| robot.is_alive))
        .map(|(index, robot)| Slot { place: robot.place, robot: Some(index) })
        .collect();
    if links(&slots, config).is_k_connected(config.k) {
        return Vec::new();
    }
    slots.extend(holes.iter().map(|&hole| Slot { place: robots[hole].place, robot: None }));
    let mut next_spare = robots.len();
    // Several holes are mended one at a time, each as if the rest were still filled.
    while let Some(hole) = slots.iter().position(|slot| slot.robot.is_none()) {
        let floor = Floor::new(&slots, robots, hole, config);
        let shifts = match baseline {
            _ if floor.can_spare(hole) => Some(Vec::new()),
            Baseline::Basic => {
                slots[hole].robot = Some(next_spare);
                next_spare += 1;
                continue;
            }
            Baseline::Mccr => floor.cheapest_matching(),
            Baseline::Tapu => floor.shortest_chain(),
            Baseline::Greedy => floor.cascade(|to, from| floor.micrometres(to, from)),
            Baseline::Localized => floor.cascade(|to, from| {
                (floor.graph.neighbours(from).len(), floor.micrometres(to, from))
            }),
        };
        let Some(shifts) = shifts else { return Vec::new() };
        let vacated = shifts
            .iter()
            .map(|shift| shift.0)
            .find(|&from| shifts.iter().all(|shift| shift.1 != from));
        let before = slots.clone();
        shifts.iter().for_each(|&(from, to)| slots[to].robot = before[from].robot);
        slots.remove(vacated.unwrap_or(hole));
    }
    if !links(&slots, config).is_k_connected(config.k) {
        return Vec::new();
    }
    let drive = |slot: &Slot| {
        let robot = slot.robot?;
        let start = robots.get(robot).map(|robot| robot.place);
        (start != Some(slot.place)).then(|| Drive {
            robot,
            from: start.unwrap_or(depot),
            to: slot.place,
        })
    };
    slots.iter().filter_map(drive).collect()
}

/// A place, and the robot that is to stand there.
#[derive(Clone, Copy)]
struct Slot {
    place: Point,
    robot: Option<usize>,
}

fn links(slots: &[Slot], config: &Config) -> Graph {
    Graph::unit_disk(&slots.iter().map(|slot| slot.place).collect::<Vec<_>>(), config.range)
}

/// Pairs of the slot that a robot leaves and the slot that it takes.
type Shifts = Vec<(usize, usize)>;

/// The slots as a graph, with the one to be filled.
struct Floor<'a> {
    slots: &'a [Slot],
    graph: Graph,
    joint: Vec<usize>,
    has_mover: Vec<bool>,
    hole: usize,
}

impl<'a> Floor<'a> {
    fn new(slots: &'a [Slot], robots: &[Robot], hole: usize, config: &Config) -> Self {
        let graph = links(slots, config);
        let is_mobile = |robot: usize| robots.get(robot).is_some_and(|robot| robot.is_mobile);
        let has_mover = slots.iter().map(|slot| slot.robot.is_some_and(is_mobile)).collect();
        Self { slots, joint: graph.joint_vertices(config.k), graph, has_mover, hole }
    }

    fn can_spare(&self, slot: usize) -> bool {
        self.joint.binary_search(&slot).is_err()
    }

    /// Rounded up, with one more for any move, so that of two equal plans the fewer moves win.
    fn micrometres(&self, a: usize, b: usize) -> i64 {
        (distance(self.slots[a].place, self.slots[b].place) * 1e6).ceil() as i64 + i64::from(a != b)
    }

    /// MCCR tries a matching for every place that can be spared. None can cost less than the
    /// straight line from that place to the hole, or use a robot from further away, so only the
    /// nearest such place and the robots within its distance need matching.
    fn cheapest_matching(&self) -> Option<Shifts> {
        let mut movers: Vec<_> =
            (0..self.slots.len()).filter(|&slot| self.has_mover[slot]).collect();
        movers.sort_by_key(|&slot| self.micrometres(slot, self.hole));
        let spared = movers.iter().position(|&slot| self.can_spare(slot))?;
        movers.truncate(spared + 1);
        let mut targets = movers.clone();
        targets[spared] = self.hole;
        let cost = |(row, column): (usize, usize)| self.micrometres(movers[row], targets[column]);
        let (_, matching) = kuhn_munkres_min(&Matrix::from_fn(movers.len(), targets.len(), cost));
        let shifts = movers.iter().zip(matching).map(|(&from, column)| (from, targets[column]));
        Some(shifts.filter(|(from, to)| from != to).collect())
    }

    fn shortest_chain(&self) -> Option<Shifts> {
        let is_open = |slot: usize| slot == self.hole || self.has_mover[slot];
        let mut roads = UnGraph::<(), i64, usize>::default();
        let nodes: Vec<_> = self.slots.iter().map(|_| roads.add_node(())).collect();
        for (a, b) in self.graph.edges().filter(|&(a, b)| is_open(a) && is_open(b)) {
            roads.add_edge(nodes[a], nodes[b], self.micrometres(a, b));
        }
        let (_, path) = astar(
            &roads,
            nodes[self.hole],
            |node| self.can_spare(node.index()),
            |road| *EdgeRef::weight(&road),
            |_| 0,
        )?;
        Some(path.windows(2).map(|pair| (pair[1].index(), pair[0].index())).collect())
    }

    /// Fills each empty slot from its neighbour of least `rank`. No robot moves twice, and at a
    /// dead end the sink backs up, which costs nothing as it has given no order yet.
    fn cascade<R: Ord>(&self, rank: impl Fn(usize, usize) -> R) -> Option<Shifts> {
        let choices = |&empty: &usize| {
            let mut around = self.graph.neighbours(empty).to_vec();
            around.retain(|&slot| self.has_mover[slot]);
            around.sort_by_key(|&slot| (rank(empty, slot), slot));
            around
        };
        let path = dfs(self.hole, choices, |&slot| self.can_spare(slot))?;
        Some(path.windows(2).map(|pair| (pair[1], pair[0])).collect())
    }
}
