//! Splits text into rows of cells. Beyond CSV proper, this takes runs of spaces as a separator,
//! spaces round quotes, and comments at the end of a line, and it keeps true line numbers.

use super::roster::too_many_robots;
use super::{MAX_ROBOTS, Problem};
use crate::text::comment;

const MAX_COLUMNS: usize = 1000;

/// In the order of trial. A space stands for any run of white space.
pub(super) const SEPARATORS: [char; 5] = ['\t', ';', ',', '|', ' '];

/// One row of a table, with no empty cells at its end.
#[derive(Debug)]
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// The cells of a single line, or none if it is malformed.
pub(super) fn split_line(mut line: &str, separator: char) -> Vec<String> {
    take_row(&mut line, separator).unwrap_or_default()
}

/// The rows from `first_line` on, without comments and blank rows.
pub(super) fn split(text: &str, first_line: usize, separator: char) -> Result<Vec<Row>, Problem> {
    let mut rest = text.splitn(first_line, '\n').nth(first_line - 1).unwrap_or_default();
    let mut line = first_line;
    let mut rows = Vec::new();
    while !rest.is_empty() {
        let before = rest;
        let (first, following) = rest.split_once('\n').unwrap_or((rest, ""));
        if comment(first).is_some() {
            rest = following;
        } else {
            let cells = take_row(&mut rest, separator).map_err(|cause| Problem::at(line, cause))?;
            if !cells.is_empty() {
                if rows.len() == MAX_ROBOTS {
                    return Err(too_many_robots(line));
                }
                rows.push(Row { line, cells });
            }
        }
        line += before[..before.len() - rest.len()].matches('\n').count();
    }
    Ok(rows)
}

fn take_row(rest: &mut &str, separator: char) -> Result<Vec<String>, String> {
    let ends_cell =
        |c: char| c == '\n' || c == separator || (separator == ' ' && c.is_whitespace());
    let is_padding = |c: char| c.is_whitespace() && c != '\n' && (c != '\t' || separator != '\t');
    let mut cells = Vec::new();
    loop {
        *rest = rest.trim_start_matches(is_padding);
        let is_quoted = rest.starts_with('"');
        let mut cell = if is_quoted { take_quoted(rest)? } else { String::new() };
        let bare = &rest[..rest.find(ends_cell).unwrap_or(rest.len())];
        // `robot #1` is a name, but `3.5 # by the door` is a value and a remark.
        let remark = match separator {
            ' ' => bare.starts_with('#').then_some(0),
            _ if !is_quoted && !cells.is_empty() && bare.starts_with("# ") => Some(0),
            _ => bare.find(" # "),
        };
        cell.push_str(&bare[..remark.unwrap_or(bare.len())]);
        cells.push(cell.trim().to_owned());
        let used = remark.map_or(bare.len(), |_| rest.find('\n').unwrap_or(rest.len()));
        let mut following = rest[used..].chars();
        let end = following.next();
        *rest = following.as_str();
        if matches!(end, None | Some('\n')) {
            break;
        }
        if cells.len() == MAX_COLUMNS {
            return Err(format!("the row has more than the limit of {MAX_COLUMNS} columns"));
        }
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Ok(cells)
}

fn take_quoted(rest: &mut &str) -> Result<String, String> {
    let mut cell = String::new();
    loop {
        let (part, after) = rest[1..].split_once('"').ok_or("a quote is never closed")?;
        cell.push_str(part);
        *rest = after;
        if !after.starts_with('"') {
            return Ok(cell);
        }
        cell.push('"');
    }
}
