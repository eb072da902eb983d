//! Layout files as people have them: tables, JSON, YAML fleets and TSPLIB.

mod cells;
mod columns;
mod document;
mod number;
mod roster;
mod settings;
mod table;
mod tsplib;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use linar_core::{Point, RobotId};

use crate::error::{FileError, Problem, quoted};
use crate::{text, tree};
use roster::Roster;

/// The largest file that is read.
pub const MAX_BYTES: usize = 32 << 20;
/// The most robots in a layout.
pub const MAX_ROBOTS: usize = 100_000;
/// A spreadsheet runs a cell that starts with one of these. An apostrophe before one is dropped.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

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
    /// A Nav2 map's YAML file, for [`crate::map::read`]. The layout's folder is already in it.
    pub map: Option<PathBuf>,
    /// A keep-out mask's YAML file, likewise.
    pub keepout: Option<PathBuf>,
    /// In decibels for each wall.
    pub wall_loss: Option<f64>,
    /// A robot's, in metres.
    pub radius: Option<f64>,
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

/// Reads a layout; the path `-` is standard input. With `skip_bad_rows`, a row with no usable
/// position or name becomes a note instead of an error.
pub fn read(path: &Path, skip_bad_rows: bool) -> Result<Layout, FileError> {
    let bytes = load(path).map_err(|error| Problem::new(error.to_string()).in_file(path))?;
    parse(&bytes, path, skip_bad_rows)
}

/// Like [`read`], for a file that is in memory. `path` names it in errors and hints at its format.
pub fn parse(bytes: &[u8], path: &Path, skip_bad_rows: bool) -> Result<Layout, FileError> {
    interpret(bytes, path, Roster::new(skip_bad_rows)).map_err(|error| error.in_file(path))
}

fn too_large() -> String {
    format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20)
}

fn load(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        if file.metadata()?.len() > MAX_BYTES as u64 {
            return Err(io::Error::other(too_large()));
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn interpret(bytes: &[u8], path: &Path, mut roster: Roster) -> Result<Layout, Problem> {
    if bytes.len() > MAX_BYTES {
        return Err(Problem::new(too_large()));
    }
    let text = text::decode(bytes, |note| roster.note(note))?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut settings = Settings::default();
    if tsplib::is_tsplib(&text) {
        tsplib::read(&text, &mut roster)?;
    } else if matches!(&*extension, "json" | "jsonl" | "yaml" | "yml") {
        settings = document::read(&tree::parse(&text)?, path, &mut roster)?;
    } else if tree::looks_nested(&text) {
        // A table's title can look like the start of a document.
        match tree::parse(&text) {
            Ok(root) if document::lists_robots(&root) || !table::has_header(&text) => {
                settings = document::read(&root, path, &mut roster)?;
            }
            Err(problem) if !table::has_header(&text) => return Err(problem),
            _ => table::read(&text, &mut roster)?,
        }
    } else {
        table::read(&text, &mut roster)?;
    }
    roster.finish(settings)
}
