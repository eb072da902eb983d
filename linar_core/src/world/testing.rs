//! Small maps for tests.

use super::Grid;
use crate::geometry::Point;

/// The first row is the top one. `#` is occupied and `?` unknown.
pub(crate) fn grid(rows: &[&str], resolution: f64) -> Grid {
    let value = |c| match c {
        '#' => 100,
        '?' => -1,
        _ => 0,
    };
    let cells = rows.iter().rev().flat_map(|row| row.chars().map(value)).collect();
    Grid::new(rows[0].len(), rows.len(), resolution, Point::origin(), 0.0, cells).unwrap()
}

/// 10 by 6 m, with a wall from x = 5 to 5.1, and a door in that from y = 4.6 to 5.4.
pub(crate) fn two_rooms() -> Grid {
    let is_wall = |column, row| column == 50 && !(46..54).contains(&row);
    let cells = (0..6000).map(|cell| 100 * i8::from(is_wall(cell % 100, cell / 100))).collect();
    Grid::new(100, 60, 0.1, Point::origin(), 0.0, cells).unwrap()
}
