//! Layout files as people have them: tables, JSON, YAML fleets and TSPLIB.

mod cells;
mod columns;
mod decode;
mod document;
mod number;
mod roster;
mod table;
mod tree;
mod tsplib;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use linar_core::{Point, RobotId};

use roster::Roster;

/// The largest file that is read.
pub const MAX_BYTES: usize = 32 << 20;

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
#[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
pub struct LayoutError {
    file: String,
    line: Option<usize>,
    cause: String,
}

/// An error that does not know its file yet.
#[derive(Debug)]
struct Problem {
    line: Option<usize>,
    cause: String,
}

impl Problem {
    fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    fn in_file(self, path: &Path) -> LayoutError {
        LayoutError { file: path.display().to_string(), line: self.line, cause: self.cause }
    }
}

/// Reads a layout; the path `-` is standard input. With `skip_bad_rows`, a row with no usable
/// position or name becomes a note instead of an error.
pub fn read(path: &Path, skip_bad_rows: bool) -> Result<Layout, LayoutError> {
    let bytes = load(path).map_err(|error| Problem::new(error.to_string()).in_file(path))?;
    parse(&bytes, path, skip_bad_rows)
}

/// Like [`read`], for a file that is in memory. `path` names it in errors and hints at its format.
pub fn parse(bytes: &[u8], path: &Path, skip_bad_rows: bool) -> Result<Layout, LayoutError> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    interpret(bytes, &extension, Roster::new(skip_bad_rows)).map_err(|error| error.in_file(path))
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

fn interpret(bytes: &[u8], extension: &str, mut roster: Roster) -> Result<Layout, Problem> {
    if bytes.len() > MAX_BYTES {
        return Err(Problem::new(too_large()));
    }
    let text = decode::decode(bytes, &mut roster)?;
    if text.trim().is_empty() {
        return Err(Problem::new("the file is empty"));
    }
    let mut settings = Settings::default();
    if tsplib::is_tsplib(&text) {
        tsplib::read(&text, &mut roster)?;
    } else if matches!(extension, "json" | "jsonl" | "yaml" | "yml") {
        settings = document::read(&tree::parse(&text)?, &mut roster)?;
    } else if tree::looks_nested(&text) {
        // A table's title can look like the start of a document.
        match tree::parse(&text) {
            Ok(root) if document::lists_robots(&root) || !table::has_header(&text) => {
                settings = document::read(&root, &mut roster)?;
            }
            Err(problem) if !table::has_header(&text) => return Err(problem),
            _ => table::read(&text, &mut roster)?,
        }
    } else {
        table::read(&text, &mut roster)?;
    }
    roster.finish(settings)
}

/// A user's text as a message shows it: short, and with no control characters.
fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let start: String = text.chars().take(SHOWN).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
