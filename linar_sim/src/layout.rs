//! Layout files without their maps. [`linar_files::layout`] reads those too, and does the work.

use std::path::Path;

use linar_core::{Point, RobotId};
use linar_files::{FileError, layout as files};

/// The largest file that is read.
pub const MAX_BYTES: usize = files::MAX_BYTES;

/// One robot of a layout.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robot {
    /// Unique in the layout, and free of control characters.
    pub name: String,
    /// Its id on the radio, if it is a named robot of a fleet file.
    pub id: Option<RobotId>,
    /// Where it stands, in metres.
    pub position: Point,
    /// Its heading in radians, if a JSON or YAML file gives one, or else 0.
    pub yaw: f64,
    /// Whether it cannot move.
    pub immobile: bool,
}

/// The settings that a file gives, under the names of [`linar_core::Config`], which checks them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub k: Option<usize>,
    pub range: Option<f64>,
    pub beta: Option<f64>,
    pub margin: Option<f64>,
    pub clearance: Option<f64>,
    /// In seconds.
    pub beacon_period: Option<f64>,
    /// In seconds.
    pub failure_timeout: Option<f64>,
}

/// The contents of a layout file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// At least one, in the order of the file.
    pub robots: Vec<Robot>,
    pub settings: Settings,
    /// What was ignored, skipped or assumed, for the user to see.
    pub notes: Vec<String>,
}

impl Layout {
    /// Where each robot stands.
    pub fn positions(&self) -> Vec<Point> {
        self.robots.iter().map(|robot| robot.position).collect()
    }
}

/// A file that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(transparent)]
pub struct LayoutError(FileError);

/// Reads a layout; the path `-` is standard input. With `skip_bad_rows`, a row with no usable
/// position or name becomes a note instead of an error.
pub fn read(path: &Path, skip_bad_rows: bool) -> Result<Layout, LayoutError> {
    files::read(path, skip_bad_rows).map(convert).map_err(LayoutError)
}

/// Like [`read`], for a file that is in memory. `path` names it in errors and hints at its format.
pub fn parse(bytes: &[u8], path: &Path, skip_bad_rows: bool) -> Result<Layout, LayoutError> {
    files::parse(bytes, path, skip_bad_rows).map(convert).map_err(LayoutError)
}

fn convert(layout: files::Layout) -> Layout {
    let files::Layout { robots, settings, mut notes, .. } = layout;
    if settings.map.is_some() {
        notes.push("`map` is ignored: linar_files::layout reads it".into());
    }
    let files::Settings {
        k, range, beta, margin, clearance, beacon_period, failure_timeout, ..
    } = settings;
    let robot = |files::Robot { name, id, position, yaw, immobile, .. }| Robot {
        name,
        id,
        position,
        yaw,
        immobile,
    };
    Layout {
        robots: robots.into_iter().map(robot).collect(),
        settings: Settings { k, range, beta, margin, clearance, beacon_period, failure_timeout },
        notes,
    }
}
