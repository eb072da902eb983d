//! The checks on each robot that all formats share.

use std::collections::{HashMap, HashSet};

use linar_core::geometry::{MAX_COORDINATE, is_usable};
use linar_core::{Point, RobotId};

use super::{Layout, MAX_ROBOTS, Problem, Robot, Settings, quoted};

const MAX_NAME_CHARS: usize = 200;
const SKIPS_SHOWN: usize = 10;

/// The robots read so far.
#[derive(Default)]
pub(super) struct Roster {
    skip_bad_rows: bool,
    robots: Vec<Robot>,
    name_lines: HashMap<String, usize>,
    id_lines: HashMap<RobotId, usize>,
    notes: Vec<String>,
    skipped: Vec<String>,
}

impl Roster {
    pub(super) fn new(skip_bad_rows: bool) -> Self {
        Self { skip_bad_rows, ..Self::default() }
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(super) fn note_height(&mut self) {
        self.note("z is ignored: distances are measured on the floor");
    }

    /// The place of the next row in the file's list, from 1.
    pub(super) fn next_number(&self) -> usize {
        self.robots.len() + self.skipped.len() + 1
    }

    /// Takes the robot on `line`, or the reason why that row is none.
    pub(super) fn add(&mut self, line: usize, row: Result<Robot, String>) -> Result<(), Problem> {
        if self.next_number() > MAX_ROBOTS {
            return Err(too_many_robots(line));
        }
        match row.and_then(|robot| self.check(&robot).map(|()| robot)) {
            Ok(robot) => {
                self.name_lines.insert(robot.name.clone(), line);
                self.id_lines.extend(robot.id.map(|id| (id, line)));
                self.robots.push(robot);
            }
            Err(cause) if self.skip_bad_rows => self.skipped.push(format!("line {line}: {cause}")),
            Err(cause) => {
                return Err(Problem::at(line, cause + " (--skip-bad-rows leaves such rows out)"));
            }
        }
        Ok(())
    }

    fn check(&self, robot: &Robot) -> Result<(), String> {
        let name = &robot.name;
        if name.is_empty() {
            Err("the id is missing".into())
        } else if name.chars().count() > MAX_NAME_CHARS {
            Err(format!("the id {} is longer than {MAX_NAME_CHARS} characters", quoted(name)))
        } else if name.contains(char::is_control) {
            Err(format!("the id {} holds a control character", quoted(name)))
        } else if let Some(first) = self.name_lines.get(name) {
            Err(format!("the id {} is repeated from line {first}", quoted(name)))
        } else if let Some((id, first)) = robot.id.and_then(|id| self.id_lines.get_key_value(&id)) {
            Err(format!("the id {id} is repeated from line {first}"))
        } else if !is_usable(robot.position) {
            Err(format!("a coordinate is beyond {MAX_COORDINATE:e} m"))
        } else {
            Ok(())
        }
    }

    pub(super) fn finish(mut self, settings: Settings) -> Result<Layout, Problem> {
        if self.robots.is_empty() {
            return Err(Problem::new(match self.skipped.first() {
                Some(first) => format!("no row is usable; the first is {first}"),
                None => "the file lists no robots".into(),
            }));
        }
        restore_whole_ids(&mut self.robots);
        let shown = self.skipped.iter().take(SKIPS_SHOWN);
        self.notes.extend(shown.map(|skip| format!("skipped {skip}")));
        if self.skipped.len() > SKIPS_SHOWN {
            self.notes.push(format!("skipped {} rows in all", self.skipped.len()));
        }
        // Adding zero makes -0 and 0 the same place.
        let bits = |place: Point| [place.x + 0.0, place.y + 0.0].map(f64::to_bits);
        let places: HashSet<_> = self.robots.iter().map(|robot| bits(robot.position)).collect();
        if places.len() < self.robots.len() {
            let (robots, places) = (self.robots.len(), places.len());
            self.note(format!("some robots share a place: {robots} robots stand on {places}"));
        }
        Ok(Layout { robots: self.robots, settings, notes: self.notes })
    }
}

/// NumPy and pandas write a column of ids as `7.0` or `7.000e+00`.
fn restore_whole_ids(robots: &mut [Robot]) {
    let whole = |robot: &Robot| {
        let number = robot.name.parse::<f64>().ok().filter(|_| robot.name.contains('.'))?;
        (number.fract() == 0.0 && number.abs() < 1e15).then(|| number.to_string())
    };
    let Some(names) = robots.iter().map(whole).collect::<Option<Vec<_>>>() else { return };
    if names.iter().collect::<HashSet<_>>().len() == names.len() {
        robots.iter_mut().zip(names).for_each(|(robot, name)| robot.name = name);
    }
}

pub(super) fn too_many_robots(line: usize) -> Problem {
    Problem::at(line, format!("the file lists more than the limit of {MAX_ROBOTS} robots"))
}
