//! `linar walls`: a map as a few boxes, from which a 3D simulator builds its world.

use std::io::Write;
use std::path::PathBuf;

use linar_core::world::Grid;

use crate::{output, site};

/// A box follows a wall past this many cells that need no cover.
const MAX_GAP: usize = 12;
/// A box grows by at most this many cells to either side, to take in a wall's other face.
const MAX_GROWTH: i64 = 6;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The map's YAML file
    map: PathBuf,
}

#[derive(serde::Serialize)]
struct Walls {
    /// The x, y and yaw of the map's own frame.
    origin: [f64; 3],
    /// Each is `[x0, y0, x1, y1]` in that frame.
    boxes: Vec<[f64; 4]>,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> anyhow::Result<()> {
    let grid = site::read(&args.map)?;
    let metres = |cells: i64| (cells as f64 * grid.resolution * 1e6).round() / 1e6;
    let corners = |Block { first, last }| [first[0], first[1], last[0] + 1, last[1] + 1];
    let boxes = cover(&grid).into_iter().map(|block| corners(block).map(metres)).collect();
    output::json(out, &Walls { origin: [grid.origin.x, grid.origin.y, grid.yaw], boxes })
}

/// A column and a row. The ring of cells round the image counts as blocked.
type Cell = [i64; 2];

/// A rectangle of cells, both corners included.
#[derive(Clone, Copy)]
struct Block {
    first: Cell,
    last: Cell,
}

impl Block {
    fn cells(self) -> impl Iterator<Item = Cell> {
        let Self { first, last } = self;
        (first[1]..=last[1]).flat_map(move |row| (first[0]..=last[0]).map(move |x| [x, row]))
    }

    /// The line of cells along its side, `step` being -1 or 1.
    fn beside(mut self, axis: usize, step: i64) -> Self {
        let line = if step < 0 { self.first[axis] } else { self.last[axis] } + step;
        (self.first[axis], self.last[axis]) = (line, line);
        self
    }

    fn joined(self, other: Self) -> Self {
        Self {
            first: [0, 1].map(|axis| self.first[axis].min(other.first[axis])),
            last: [0, 1].map(|axis| self.last[axis].max(other.last[axis])),
        }
    }
}

/// Blocks of blocked cells, which may overlap, over every one that touches a free cell.
fn cover(grid: &Grid) -> Vec<Block> {
    let whole = Block { first: [-1, -1], last: [grid.width as i64, grid.height as i64] };
    let mut faces = Faces { grid, bare: Vec::new() };
    faces.bare = whole.cells().map(|cell| faces.touches_floor(cell)).collect();
    let mut blocks = Vec::new();
    for cell in whole.cells() {
        if faces.is_bare(cell) {
            let [along, up] = [0, 1].map(|axis| faces.wall_from(cell, axis));
            let block = std::cmp::max_by_key(up, along, |&block| faces.count_bare(block));
            faces.hide(block);
            blocks.push(block);
        }
    }
    blocks
}

/// The blocked cells that a robot could touch.
struct Faces<'a> {
    grid: &'a Grid,
    /// Those with no box yet, row by row, the ring included.
    bare: Vec<bool>,
}

impl Faces<'_> {
    fn index(&self, [x, y]: Cell) -> Option<usize> {
        let (width, height) = (self.grid.width as i64 + 2, self.grid.height as i64 + 2);
        let is_inside = (0..width).contains(&(x + 1)) && (0..height).contains(&(y + 1));
        is_inside.then(|| ((y + 1) * width + x + 1) as usize)
    }

    fn is_free(&self, [x, y]: Cell) -> bool {
        let (width, height) = (self.grid.width as i64, self.grid.height as i64);
        (0..width).contains(&x)
            && (0..height).contains(&y)
            && self.grid.cells[(y * width + x) as usize] == 0
    }

    fn is_blocked(&self, cell: Cell) -> bool {
        self.index(cell).is_some() && !self.is_free(cell)
    }

    fn touches_floor(&self, [x, y]: Cell) -> bool {
        let around = Block { first: [x - 1, y - 1], last: [x + 1, y + 1] };
        !self.is_free([x, y]) && around.cells().any(|cell| self.is_free(cell))
    }

    fn is_bare(&self, cell: Cell) -> bool {
        self.index(cell).is_some_and(|index| self.bare[index])
    }

    fn count_bare(&self, block: Block) -> usize {
        block.cells().filter(|&cell| self.is_bare(cell)).count()
    }

    fn hide(&mut self, block: Block) {
        for cell in block.cells() {
            if let Some(index) = self.index(cell) {
                self.bare[index] = false;
            }
        }
    }

    /// The wall that runs from `cell` along `axis`, with its thickness.
    fn wall_from(&self, cell: Cell, axis: usize) -> Block {
        let line = self.grown(Block { first: cell, last: cell }, axis, 1, i64::MAX);
        [-1, 1].into_iter().fold(line, |wall, step| self.grown(wall, 1 - axis, step, MAX_GROWTH))
    }

    /// Grows a block through at most `most` lines of blocked cells, as far as that covers any more.
    fn grown(&self, mut block: Block, axis: usize, step: i64, most: i64) -> Block {
        let (mut line, mut gap) = (block, 0);
        for _ in 0..most {
            line = line.beside(axis, step);
            if gap > MAX_GAP || !line.cells().all(|cell| self.is_blocked(cell)) {
                break;
            }
            gap += 1;
            if self.count_bare(line) > 0 {
                (block, gap) = (block.joined(line), 0);
            }
        }
        block
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use linar_core::Point;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn grid(mut is_blocked: impl FnMut(Cell) -> bool) -> Grid {
        let cells = Block { first: [0, 0], last: [29, 19] }.cells();
        let cells = cells.map(|cell| -i8::from(is_blocked(cell))).collect();
        Grid::new(30, 20, 0.05, Point::origin(), 0.0, cells).unwrap()
    }

    #[test]
    fn boxes_fence_in_every_free_cell_and_cover_none() {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        for density in [0.0, 0.1, 0.5, 0.9, 0.98] {
            let grid = grid(|_| rng.random_bool(density));
            let covered: HashSet<_> = cover(&grid).into_iter().flat_map(Block::cells).collect();
            let free = (0..600).filter(|&at| grid.cells[at as usize] == 0);
            let free: HashSet<Cell> = free.map(|at| [at % 30, at / 30]).collect();
            assert!(!free.is_empty() && free.is_disjoint(&covered));
            for [x, y] in &free {
                let mut around = Block { first: [x - 1, y - 1], last: [x + 1, y + 1] }.cells();
                assert!(around.all(|cell| free.contains(&cell) || covered.contains(&cell)));
            }
        }
    }

    #[test]
    fn a_thick_straight_wall_is_one_box() {
        assert_eq!(cover(&grid(|_| false)).len(), 4);
        assert_eq!(cover(&grid(|[x, y]| (10..14).contains(&x) && y > 5)).len(), 5);
    }
}
