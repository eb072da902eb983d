//! Whether a drive touches anything, from the map's own cells and none of the planner's geometry.

use linar_core::Point;
use linar_core::geometry::distance;
use linar_core::world::Grid;

/// The metres between the places of a path that are looked at.
const STRIDE: f64 = 0.01;

/// Whether a robot of `radius` that follows `path` touches a blocked cell, or one of `robots`.
pub(crate) fn hits(grid: &Grid, path: &[Point], radius: f64, robots: &[Point]) -> bool {
    let mut places = path.windows(2).flat_map(|leg| {
        let strides = (distance(leg[0], leg[1]) / STRIDE) as u32 + 1;
        (0..=strides).map(move |at| leg[0].lerp(&leg[1], f64::from(at) / f64::from(strides)))
    });
    places.any(|place| {
        touches_wall(grid, place, radius)
            || robots.iter().any(|&robot| distance(robot, place) < 2.0 * radius)
    })
}

fn touches_wall(grid: &Grid, place: Point, radius: f64) -> bool {
    let ((sin, cos), offset) = (grid.yaw.sin_cos(), (place - grid.origin) / grid.resolution);
    let (x, y) = (offset.x * cos + offset.y * sin, offset.y * cos - offset.x * sin);
    let radius = radius / grid.resolution;
    let span = |c: f64| (c - radius).floor() as i64..=(c + radius).floor() as i64;
    let gap = |c: f64, index: i64| ((c - index as f64 - 0.5).abs() - 0.5).max(0.0);
    let (width, height) = (grid.width as i64, grid.height as i64);
    span(y).flat_map(|row| span(x).map(move |column| (column, row))).any(|(column, row)| {
        let is_free = (0..width).contains(&column)
            && (0..height).contains(&row)
            && grid.cells[(row * width + column) as usize] == 0;
        !is_free && gap(x, column).hypot(gap(y, row)) < radius
    })
}
