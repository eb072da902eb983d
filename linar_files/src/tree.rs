//! JSON and YAML as one tree that knows its line numbers and keeps repeated keys.
//!
//! One parser reads both, which also lets Python's bare `NaN` reach the check on its row.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use crate::error::Problem;
use crate::text::comment;

const MAX_DEPTH: usize = 32;
/// The parser buffers a whole bracketed list, at several hundred bytes for each value.
const MAX_VALUES: usize = 1_500_000;
/// The bytes that a tree may take. Aliases could otherwise make a small file fill the memory.
const MAX_WEIGHT: usize = 256 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub line: usize,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// Any scalar, as it was written. Null is empty.
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

impl Node {
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text.trim()),
            _ => None,
        }
    }

    /// A scalar's text, or a stand-in that no check accepts as a number or a flag.
    pub(crate) fn scalar(&self) -> &str {
        self.text().unwrap_or("[...]")
    }

    /// The one value among those `found` for `key`.
    pub(crate) fn only<'a>(
        key: &str,
        mut found: impl Iterator<Item = &'a Self>,
    ) -> Result<Option<&'a Self>, Problem> {
        match (found.next(), found.next()) {
            (_, Some(again)) => Err(Problem::at(again.line, format!("`{key}` is given twice"))),
            (first, None) => Ok(first),
        }
    }

    pub(crate) fn entries(&self) -> &[(String, Node)] {
        match &self.value {
            Value::Map(entries) => entries,
            _ => &[],
        }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &Node> {
        let items = if let Value::List(items) = &self.value { items.as_slice() } else { &[] };
        items.iter().chain(self.entries().iter().map(|(_, node)| node))
    }

    fn weight(&self) -> usize {
        let keys: usize = self.entries().iter().map(|(key, _)| key.len()).sum();
        let text = if let Value::Text(text) = &self.value { text.len() } else { 0 };
        size_of::<Self>() + keys + text + self.children().map(Self::weight).sum::<usize>()
    }

    fn depth(&self) -> usize {
        self.children().map(|child| child.depth() + 1).max().unwrap_or(0)
    }
}

fn content(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty() && comment(line).is_none())
}

fn starts_as_json(text: &str) -> bool {
    content(text).next().is_some_and(|line| line.trim_start().starts_with(['{', '[']))
}

/// Whether a file of no telling name is JSON or YAML.
pub(crate) fn looks_nested(text: &str) -> bool {
    let is_yaml = |line: &str| {
        (line.starts_with([' ', '-']) && line.contains(": "))
            || line.starts_with("robots:")
            || line.contains(": [")
    };
    starts_as_json(text) || content(text).take(200).any(is_yaml)
}

pub(crate) fn parse(text: &str) -> Result<Node, Problem> {
    if text.matches([',', '[', '{']).count() > MAX_VALUES {
        return Err(Problem::new(format!(
            "the file has more than the limit of {MAX_VALUES} values"
        )));
    }
    let is_json = starts_as_json(text);
    let text = if is_json { Cow::Owned(json_as_yaml(text)) } else { Cow::Borrowed(text) };
    let mut builder =
        Builder { parser: Parser::new_from_str(&text), anchors: HashMap::new(), weight: 0 };
    let root = builder.next_node(0)?.ok_or_else(|| Problem::new("the file holds only comments"))?;
    match builder.next_node(0)? {
        Some(second) if second.text() != Some("") => {
            Err(Problem::at(second.line, "a second document starts here; keep one to a file"))
        }
        _ => Ok(root),
    }
}

/// Rewrites, line for line, what JSON has and YAML lacks: `//` comments, free tabs, surrogate
/// pairs, and one object to a line with no list round them.
fn json_as_yaml(json: &str) -> String {
    let mut yaml = String::with_capacity(json.len());
    let uncommented = |line| if comment(line).is_some() { "" } else { line };
    let json = json.lines().map(uncommented).collect::<Vec<_>>().join("\n");
    let mut rest = json.as_str();
    while let Some((before, after)) = rest.split_once('\\') {
        yaml.push_str(before);
        let unit =
            |at: usize| u16::from_str_radix(after.get(at..at + 5)?.strip_prefix('u')?, 16).ok();
        let pair = unit(0).zip(unit(6)).filter(|_| after.get(5..6) == Some("\\"));
        let joined = pair.and_then(|(high, low)| char::decode_utf16([high, low]).next()?.ok());
        if let Some(c) = joined.filter(|c| c.len_utf16() == 2) {
            yaml.push(c);
            rest = &after[11..];
        } else {
            yaml.push('\\');
            let mut chars = after.chars();
            yaml.extend(chars.next());
            rest = chars.as_str();
        }
    }
    let yaml = (yaml + rest).replace('\t', " ");
    let objects = || yaml.lines().map(str::trim).filter(|line| !line.is_empty());
    if objects().count() > 1 && objects().all(|line| line.starts_with('{') && line.ends_with('}')) {
        let lines = yaml
            .lines()
            .map(|line| if line.trim().is_empty() { [line, "\n"] } else { [line, ",\n"] });
        return format!("[{}]", lines.flatten().collect::<String>());
    }
    yaml
}

struct Builder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Node>,
    weight: usize,
}

impl Builder<'_> {
    /// The next value, or none at the end of the enclosing list, map or file.
    fn next_node(&mut self, depth: usize) -> Result<Option<Node>, Problem> {
        let (event, span) = loop {
            match self.parser.next_event() {
                Some(Ok((
                    Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd,
                    _,
                ))) => {}
                Some(Ok(found)) => break found,
                Some(Err(error)) => {
                    let info: String = error.info().chars().filter(|c| !c.is_control()).collect();
                    let cause = format!("this is not valid JSON or YAML: {info}");
                    return Err(Problem::at(error.marker().line(), cause));
                }
                None => return Ok(None),
            }
        };
        let line = span.start.line();
        self.charge(line, size_of::<Node>(), depth)?;
        let (value, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => {
                let is_null = style == ScalarStyle::Plain && matches!(&*text, "~" | "null");
                (Value::Text(if is_null { String::new() } else { text.as_ref().into() }), anchor)
            }
            Event::SequenceStart(anchor, _) => {
                let items = std::iter::from_fn(|| self.next_node(depth + 1).transpose());
                (Value::List(items.collect::<Result<_, _>>()?), anchor)
            }
            Event::MappingStart(anchor, _) => (Value::Map(self.entries(depth + 1)?), anchor),
            Event::Alias(anchor) => {
                let unknown = || Problem::at(line, "an alias refers to the value that holds it");
                let node = self.anchors.get(&anchor).ok_or_else(unknown)?.clone();
                self.charge(line, node.weight(), depth + node.depth())?;
                (node.value, 0)
            }
            _ => return Ok(None),
        };
        let node = Node { line, value };
        if anchor != 0 {
            self.charge(line, node.weight(), depth)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(Some(node))
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<(String, Node)>, Problem> {
        let mut entries = Vec::new();
        let mut inherited = Vec::new();
        while let Some(key) = self.next_node(depth)? {
            let Some(Node { value, .. }) = self.next_node(depth)? else { break };
            let node = Node { line: key.line, value };
            match key.text().unwrap_or_default() {
                "<<" => {
                    let sources = if node.entries().is_empty() {
                        node.children().collect()
                    } else {
                        vec![&node]
                    };
                    inherited.extend(sources.into_iter().flat_map(Node::entries).cloned());
                }
                key => entries.push((key.to_owned(), node)),
            }
        }
        if !inherited.is_empty() {
            let mut keys: HashSet<_> = entries.iter().map(|(key, _)| key.clone()).collect();
            entries.extend(inherited.into_iter().filter(|(key, _)| keys.insert(key.clone())));
        }
        Ok(entries)
    }

    fn charge(&mut self, line: usize, weight: usize, depth: usize) -> Result<(), Problem> {
        self.weight += weight;
        if depth > MAX_DEPTH {
            Err(Problem::at(line, format!("values are nested more than {MAX_DEPTH} deep")))
        } else if self.weight > MAX_WEIGHT {
            Err(Problem::at(line, format!("the values take more than {} MiB", MAX_WEIGHT >> 20)))
        } else {
            Ok(())
        }
    }
}
