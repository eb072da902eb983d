//! The settings at the top level of a JSON or YAML file.

use std::path::{Path, PathBuf};

use super::number::{Notation, whole};
use super::{Roster, Settings};
use crate::error::{Problem, quoted};
use crate::paths;
use crate::tree::Node;

const KEYS: [&str; 13] = [
    "k",
    "range",
    "beta",
    "margin",
    "clearance",
    "beacon_period",
    "failure_timeout",
    "map",
    "keepout",
    "map_topic",
    "keepout_topic",
    "wall_loss",
    "radius",
];

pub(super) fn is_key(key: &str) -> bool {
    KEYS.iter().any(|known| known.eq_ignore_ascii_case(key))
}

/// Reads `entries`, which are those of `file` that hold no robot.
pub(super) fn read(
    entries: &[&(String, Node)],
    file: &Path,
    roster: &mut Roster,
) -> Result<Settings, Problem> {
    let mut given = Given { entries, roster };
    let map = given.path("map", file)?;
    let keepout = given.path("keepout", file)?;
    let map_topic = given.topic("map", map.is_some())?;
    given.topic("keepout", keepout.is_some())?;
    let has_floor = map.is_some() || map_topic;
    Ok(Settings {
        k: given.value("k", whole)?,
        range: given.value("range", number)?,
        beta: given.value("beta", number)?,
        margin: given.value("margin", number)?,
        clearance: given.value("clearance", number)?,
        beacon_period: given.value("beacon_period", number)?,
        failure_timeout: given.value("failure_timeout", number)?,
        wall_loss: given.floor_number("wall_loss", has_floor)?,
        radius: given.floor_number("radius", has_floor)?,
        map,
        keepout,
    })
}

fn number(what: &str, text: &str) -> Result<f64, String> {
    Notation::default().parse(what, text)
}

struct Given<'a> {
    entries: &'a [&'a (String, Node)],
    roster: &'a mut Roster,
}

impl<'a> Given<'a> {
    fn node(&self, key: &str) -> Result<Option<&'a Node>, Problem> {
        let found = self.entries.iter().filter(|(name, _)| name.eq_ignore_ascii_case(key));
        let node = Node::only(key, found.map(|(_, node)| node))?;
        Ok(node.filter(|node| node.text() != Some("")))
    }

    fn value<T>(
        &self,
        key: &str,
        parse: impl Fn(&str, &str) -> Result<T, String>,
    ) -> Result<Option<T>, Problem> {
        let parse = |node: &Node| {
            parse(&format!("`{key}`"), node.scalar()).map_err(|cause| Problem::at(node.line, cause))
        };
        self.node(key)?.map(parse).transpose()
    }

    /// A file with no map may well mean something else by `radius`.
    fn floor_number(&mut self, key: &str, has_floor: bool) -> Result<Option<f64>, Problem> {
        self.value(key, number).or_else(|problem| {
            if has_floor {
                return Err(problem);
            }
            self.roster.note(format!("`{key}` is ignored: it is not one number"));
            Ok(None)
        })
    }

    /// Other programs' files use `map` for a title or a block of their own, which is no error.
    fn path(&mut self, key: &str, file: &Path) -> Result<Option<PathBuf>, Problem> {
        let Some(node) = self.node(key)? else { return Ok(None) };
        let path = node.text().map(|text| paths::beside(file, text));
        let path = path.filter(|path| node.scalar().contains(['.', '/']) || path.is_file());
        if path.is_none() {
            let value = quoted(node.scalar());
            self.roster.note(format!("`{key}` is ignored: {value} is not a map's YAML file"));
        }
        Ok(path)
    }

    /// Whether the robots take the grid called `key` from a topic.
    fn topic(&mut self, key: &str, has_file: bool) -> Result<bool, Problem> {
        let is_given = self.node(&format!("{key}_topic"))?.is_some();
        if is_given {
            let instead = if has_file { "is used here" } else { "would give it as a file" };
            self.roster.note(format!("only robots can read `{key}_topic`; `{key}` {instead}"));
        }
        Ok(is_given)
    }
}
