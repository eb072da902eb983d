//! The keys of a map's YAML file.

use linar_core::Point;

use super::shades::{Mode, Shades};
use crate::error::{Problem, quoted};
use crate::text::flag;
use crate::tree::{Node, Value};

const REQUIRED: [&str; 6] =
    ["image", "resolution", "origin", "negate", "free_thresh", "occupied_thresh"];

pub(super) struct Description {
    pub image: String,
    pub image_line: usize,
    pub resolution: f64,
    pub origin: Point,
    pub yaw: f64,
    pub shades: Shades,
}

fn is_known(key: &str) -> bool {
    key == "mode" || REQUIRED.contains(&key)
}

pub(super) fn has_map_keys(root: &Node) -> bool {
    root.entries().iter().any(|(key, _)| is_known(&key.to_lowercase()))
}

impl Description {
    pub(super) fn new(root: &Node, notes: &mut Vec<String>) -> Result<Self, Problem> {
        if !has_map_keys(root) {
            let keys = REQUIRED.join(", ");
            return Err(Problem::new(format!("this is not a Nav2 map, whose keys are {keys}")));
        }
        for (key, node) in root.entries().iter().filter(|(key, _)| !is_known(key)) {
            notes.push(format!("line {}: the key {} is ignored", node.line, quoted(key)));
        }
        let image = required(root, "image")?;
        let name = image.text().ok_or_else(|| wrong("image", image, "a file's name"))?;
        let resolution = required(root, "resolution")?;
        let metres = finite(resolution).filter(|&metres| metres > 0.0);
        let metres = metres.ok_or_else(|| wrong("resolution", resolution, "a number above 0"))?;
        let [x, y, yaw] = origin(required(root, "origin")?)?;
        if yaw != 0.0 {
            notes.push(format!(
                "the origin's yaw of {yaw} rad is applied, but Nav2's costmaps and AMCL ignore it"
            ));
        }
        Ok(Self {
            image: name.into(),
            image_line: image.line,
            resolution: metres,
            origin: Point::new(x, y),
            yaw,
            shades: shades(root)?,
        })
    }
}

fn optional<'a>(root: &'a Node, key: &str) -> Result<Option<&'a Node>, Problem> {
    Node::only(key, root.entries().iter().filter(|(name, _)| name == key).map(|(_, node)| node))
}

fn required<'a>(root: &'a Node, key: &str) -> Result<&'a Node, Problem> {
    match optional(root, key)? {
        Some(node) if node.text() == Some("") => {
            Err(Problem::at(node.line, format!("`{key}` has no value")))
        }
        Some(node) => Ok(node),
        None => Err(match root.entries().iter().find(|(name, _)| name.eq_ignore_ascii_case(key)) {
            Some((name, node)) => Problem::at(node.line, format!("`{name}` must be spelt `{key}`")),
            None => Problem::new(format!("the key `{key}` is missing")),
        }),
    }
}

fn wrong(key: &str, node: &Node, expected: &str) -> Problem {
    Problem::at(node.line, format!("`{key}` is {}, not {expected}", quoted(node.scalar())))
}

fn finite(node: &Node) -> Option<f64> {
    node.text()?.parse().ok().filter(|number: &f64| number.is_finite())
}

fn origin(node: &Node) -> Result<[f64; 3], Problem> {
    let Value::List(items) = &node.value else {
        return Err(Problem::at(node.line, "`origin` must be a list, [x, y, yaw]"));
    };
    let [x, y, yaw] = items.as_slice() else {
        let cause = format!("`origin` must hold 3 numbers, [x, y, yaw], not {}", items.len());
        return Err(Problem::at(node.line, cause));
    };
    let number = |what: &str, item: &Node| {
        let cause = || format!("`origin`'s {what} is {}, not a number", quoted(item.scalar()));
        finite(item).ok_or_else(|| Problem::at(item.line, cause()))
    };
    Ok([number("x", x)?, number("y", y)?, number("yaw", yaw)?])
}

fn shades(root: &Node) -> Result<Shades, Problem> {
    let mode = optional(root, "mode")?.map_or(Ok(Mode::Trinary), |node| {
        Mode::named(node.scalar()).ok_or_else(|| wrong("mode", node, "trinary, scale or raw"))
    })?;
    let negate = required(root, "negate")?;
    let as_number = negate.scalar().parse().ok().map(|number: i32| number != 0);
    let is_negated = as_number.or_else(|| flag("negate", negate.scalar()).ok().flatten());
    let is_negated = is_negated.ok_or_else(|| wrong("negate", negate, "0, 1, true or false"))?;

    let uses_thresholds = mode != Mode::Raw;
    let threshold = |key| {
        let node = required(root, key)?;
        let share = finite(node).filter(|share| !uses_thresholds || (0.0..=1.0).contains(share));
        Ok((share.ok_or_else(|| wrong(key, node, "a number from 0 to 1"))?, node.line))
    };
    let ((free, line), (occupied, _)) = (threshold("free_thresh")?, threshold("occupied_thresh")?);
    if uses_thresholds && free > occupied {
        let cause = format!("`free_thresh` ({free}) is above `occupied_thresh` ({occupied})");
        return Err(Problem::at(line, cause));
    }
    Ok(Shades::new(mode, is_negated, free, occupied))
}
