//! Evenly spaced places on a map, and the searches over them. The spacing does not depend on the
//! map's cells, so a finer map costs little more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use nalgebra::{Isometry2, Translation2};

use crate::geometry::{Point, distance};

/// The spacing in metres, unless that would make more than [`MOST_NODES`].
const FINEST_PITCH: f64 = 0.05;
const MOST_NODES: f64 = 4e6;
/// A king's and a knight's moves. They measure no open way more than 2.8% too long.
#[rustfmt::skip]
const STEPS: [[i32; 2]; 16] = [
    [1, 0], [2, 1], [1, 1], [1, 2], [0, 1], [-1, 2], [-1, 1], [-2, 1],
    [-1, 0], [-2, -1], [-1, -1], [-1, -2], [0, -1], [1, -2], [1, -1], [2, -1],
];
/// Covers that error.
const OVERESTIMATE: f64 = 1.03;

/// A column and a row.
pub(crate) type Node = [i32; 2];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    frame: Isometry2<f64>,
    pitch: f64,
    size: [i32; 2],
}

/// A rectangle of nodes.
#[derive(Clone, Debug)]
pub(crate) struct Window([Range<i32>; 2]);

impl Window {
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        let [columns, rows] = self.0.clone();
        rows.flat_map(move |row| columns.clone().map(move |column| [column, row]))
    }

    /// Cuts it into squares of `side` nodes.
    pub(crate) fn tiles(&self, side: i32) -> impl Iterator<Item = Window> + use<> {
        let cut = move |all: &Range<i32>| {
            let end = all.end;
            all.clone().step_by(side as usize).map(move |start| start..end.min(start + side))
        };
        let [columns, rows] = self.0.clone();
        cut(&rows).flat_map(move |rows| cut(&columns).map(move |part| Window([part, rows.clone()])))
    }

    fn len(&self) -> usize {
        self.0[0].len() * self.0[1].len()
    }

    fn index(&self, [column, row]: Node) -> Option<usize> {
        let [columns, rows] = &self.0;
        (columns.contains(&column) && rows.contains(&row)).then(|| {
            (row - rows.start) as usize * columns.len() + (column - columns.start) as usize
        })
    }
}

impl Lattice {
    /// Covers the rectangle between two corners in `frame`.
    pub(super) fn new(frame: Isometry2<f64>, [min, max]: [Point; 2]) -> Self {
        let extent = max - min;
        let pitch = (extent.product() / MOST_NODES).sqrt().max(extent.max() / MOST_NODES);
        let pitch = pitch.max(FINEST_PITCH);
        let size = [extent.x, extent.y].map(|metres| (metres / pitch) as i32 + 1);
        Self { frame: frame * Translation2::from(min), pitch, size }
    }

    pub(crate) fn pitch(&self) -> f64 {
        self.pitch
    }

    pub(crate) fn len(&self) -> usize {
        self.whole().len()
    }

    /// The room that two nodes need for the step between them to have `berth`.
    pub(super) fn room_for(&self, berth: f64) -> f64 {
        berth.hypot(self.pitch * 5_f64.sqrt() / 2.0)
    }

    pub(crate) fn place(&self, node: Node) -> Point {
        self.frame * Point::from(node.map(|index| f64::from(index) * self.pitch))
    }

    /// The middle of a window, and the distance from there to its corners.
    pub(crate) fn circle_round(&self, Window([columns, rows]): &Window) -> (Point, f64) {
        let first = self.place([columns.start, rows.start]);
        let last = self.place([columns.end - 1, rows.end - 1]);
        (first.lerp(&last, 0.5), distance(first, last) / 2.0)
    }

    fn whole(&self) -> Window {
        Window(self.size.map(|count| 0..count))
    }

    /// Holds every node within `metres` of `centre`.
    pub(crate) fn window(&self, centre: Point, metres: f64) -> Window {
        let centre = self.frame.inverse_transform_point(&centre);
        Window([0, 1].map(|axis| {
            let index = |at: f64| (at / self.pitch).clamp(0.0, self.size[axis].into());
            index(centre[axis] - metres).ceil() as i32
                ..index(centre[axis] + metres + self.pitch) as i32
        }))
    }

    pub(super) fn within(&self, centre: Point, metres: f64) -> impl Iterator<Item = Node> + '_ {
        let nodes = self.window(centre, metres).nodes();
        nodes.filter(move |&node| distance(self.place(node), centre) <= metres)
    }
}

/// What a search knows of a node.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mark {
    Unseen,
    Closed,
    /// Reached by the step of this index. One past the last marks a start.
    Reached(u8),
}

/// A best-first search, which asks whether a robot fits on a node only when it gets there.
pub(super) struct Wavefront<'a> {
    lattice: &'a Lattice,
    window: Window,
    limit: f64,
    marks: Vec<Mark>,
    /// Negative once a node's is final.
    costs: Vec<f32>,
    queue: BinaryHeap<Reverse<(u32, Node)>>,
    pub visited: usize,
}

impl<'a> Wavefront<'a> {
    /// For ways of at most `limit` metres from `from`, which avoid the `closed` nodes.
    pub(super) fn new(
        lattice: &'a Lattice,
        from: Point,
        limit: f64,
        closed: impl Iterator<Item = Node>,
    ) -> Self {
        let limit = limit * OVERESTIMATE + lattice.pitch;
        let window = lattice.window(from, limit);
        let mut marks = vec![Mark::Unseen; window.len()];
        closed.filter_map(|node| window.index(node)).for_each(|index| marks[index] = Mark::Closed);
        let costs = vec![0.0; window.len()];
        Self { lattice, window, limit, marks, costs, queue: BinaryHeap::new(), visited: 0 }
    }

    /// The places on the shortest way from one of `starts`, each with its cost, to a goal.
    /// `estimate` must not exceed the metres that are left.
    pub(super) fn run(
        &mut self,
        starts: impl Iterator<Item = (Node, f64)>,
        fits: impl Fn(Point) -> bool,
        estimate: impl Fn(Point) -> f64,
        mut is_goal: impl FnMut(Point) -> bool,
    ) -> Option<Vec<Point>> {
        for (node, cost) in starts {
            self.offer(node, cost as f32, STEPS.len(), &fits, &estimate);
        }
        let lengths =
            STEPS.map(|[x, y]| (f64::from(x * x + y * y).sqrt() * self.lattice.pitch) as f32);
        while let Some(Reverse((_, node))) = self.queue.pop() {
            let index = self.window.index(node)?;
            let cost = self.costs[index];
            if cost < 0.0 {
                continue;
            }
            self.costs[index] = -1.0;
            self.visited += 1;
            if is_goal(self.lattice.place(node)) {
                return Some(self.way_to(node));
            }
            for (step, [x, y]) in STEPS.into_iter().enumerate() {
                self.offer(
                    [node[0] + x, node[1] + y],
                    cost + lengths[step],
                    step,
                    &fits,
                    &estimate,
                );
            }
        }
        None
    }

    #[inline]
    fn offer(
        &mut self,
        node: Node,
        cost: f32,
        step: usize,
        fits: impl Fn(Point) -> bool,
        estimate: impl Fn(Point) -> f64,
    ) {
        let Some(index) = self.window.index(node) else { return };
        match self.marks[index] {
            Mark::Closed => return,
            Mark::Reached(_) if self.costs[index] <= cost + 1e-4 => return,
            Mark::Unseen if !fits(self.lattice.place(node)) => {
                self.marks[index] = Mark::Closed;
                return;
            }
            _ => {}
        }
        (self.marks[index], self.costs[index]) = (Mark::Reached(step as u8), cost);
        let total = f64::from(cost) + estimate(self.lattice.place(node));
        if total <= self.limit {
            // The bits of non-negative floats sort as the floats do.
            self.queue.push(Reverse(((total as f32).to_bits(), node)));
        }
    }

    fn way_to(&self, goal: Node) -> Vec<Point> {
        let back = |&node: &Node| {
            let Mark::Reached(step) = self.marks[self.window.index(node)?] else { return None };
            STEPS.get(usize::from(step)).map(|[x, y]| [node[0] - x, node[1] - y])
        };
        let nodes = std::iter::successors(Some(goal), back);
        let mut way: Vec<_> = nodes.map(|node| self.lattice.place(node)).collect();
        way.reverse();
        way
    }
}

/// The parts of a lattice between which there is no way.
#[derive(Debug)]
pub(crate) struct Regions {
    lattice: Lattice,
    /// The region of each node, from 1, or 0 where no robot fits.
    labels: Vec<u32>,
    sizes: Vec<usize>,
}

impl Regions {
    pub(super) fn new(
        lattice: &Lattice,
        closed: impl Iterator<Item = Node>,
        fits: impl Fn(Point) -> bool,
    ) -> Self {
        const UNLABELLED: u32 = u32::MAX;
        let whole = lattice.whole();
        let blank = |node| if fits(lattice.place(node)) { UNLABELLED } else { 0 };
        let mut labels: Vec<_> = whole.nodes().map(blank).collect();
        closed.filter_map(|node| whole.index(node)).for_each(|index| labels[index] = 0);
        let (mut sizes, mut stack) = (vec![0], Vec::new());
        for seed in whole.nodes() {
            let (label, mut size) = (sizes.len() as u32, 0);
            let mut claim = |node: &Node| {
                let index = whole.index(*node).filter(|&index| labels[index] == UNLABELLED);
                index.map(|index| labels[index] = label).is_some()
            };
            stack.extend(Some(seed).filter(&mut claim));
            while let Some([column, row]) = stack.pop() {
                size += 1;
                stack.extend(STEPS.iter().map(|[x, y]| [column + x, row + y]).filter(&mut claim));
            }
            sizes.extend((size > 0).then_some(size));
        }
        Self { lattice: *lattice, labels, sizes }
    }

    /// The region of a node on which a robot fits.
    pub(crate) fn of(&self, node: Node) -> Option<u32> {
        Some(self.labels[self.lattice.whole().index(node)?]).filter(|&label| label > 0)
    }

    /// The regions that come within `metres` of `centre`.
    pub(crate) fn near(&self, centre: Point, metres: f64) -> Vec<u32> {
        let mut near: Vec<_> =
            self.lattice.within(centre, metres).filter_map(|node| self.of(node)).collect();
        near.sort_unstable();
        near.dedup();
        near
    }

    /// At most `most` places, evenly spread over the largest region.
    pub(super) fn largest(&self, most: usize) -> Vec<Point> {
        let Some((label, &size)) = (0..).zip(&self.sizes).max_by_key(|&(_, size)| size) else {
            return Vec::new();
        };
        let nodes = self.lattice.whole().nodes().filter(|&node| self.of(node) == Some(label));
        let stride = size.div_ceil(most.max(1)).max(1);
        nodes.step_by(stride).map(|node| self.lattice.place(node)).collect()
    }
}
