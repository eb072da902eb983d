//! An occupancy grid, as a map file or a map topic gives it.

use crate::geometry::{Point, is_usable};

/// The most cells in a map.
pub const MAX_CELLS: usize = 50_000_000;
const RESOLUTIONS: std::ops::RangeInclusive<f64> = 0.001..=100.0;

/// The contents of a `nav_msgs/OccupancyGrid`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The number of cells in a row.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// The outer corner of the first cell.
    pub origin: Point,
    /// The direction of the rows, in radians.
    pub yaw: f64,
    /// Row by row from the bottom: 0 is free, 100 occupied and -1 unknown.
    pub cells: Vec<i8>,
}

/// A grid that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GridError {
    /// It has this width and height.
    #[error("the map has {0} x {1} cells, and must have from 1 to {MAX_CELLS}")]
    Size(usize, usize),
    /// The count of its cells is the first, and should be the second.
    #[error("the map holds {0} cells, but its width and height make {1}")]
    Length(usize, usize),
    /// It has this resolution.
    #[error("`resolution` must be from 0.001 to 100 m, not {0}")]
    Resolution(f64),
    /// Its origin is no place.
    #[error("`origin` must be an x and a y within 1e9 m, and a finite yaw")]
    Origin,
}

impl Grid {
    /// Checks the parts, and puts them together.
    pub fn new(
        width: usize,
        height: usize,
        resolution: f64,
        origin: Point,
        yaw: f64,
        cells: Vec<i8>,
    ) -> Result<Self, GridError> {
        Self::check_size(width, height)?;
        if cells.len() != width * height {
            return Err(GridError::Length(cells.len(), width * height));
        }
        // A topic has single precision. The shortest decimal makes it agree with the file.
        let resolution = (resolution as f32).to_string().parse().unwrap_or(resolution);
        if !RESOLUTIONS.contains(&resolution) {
            return Err(GridError::Resolution(resolution));
        }
        if !is_usable(origin) || !yaw.is_finite() {
            return Err(GridError::Origin);
        }
        Ok(Self { width, height, resolution, origin, yaw, cells })
    }

    /// Refuses an empty map or too large a one, before its cells are read.
    pub fn check_size(width: usize, height: usize) -> Result<(), GridError> {
        match width.checked_mul(height) {
            Some(1..=MAX_CELLS) => Ok(()),
            _ => Err(GridError::Size(width, height)),
        }
    }
}
