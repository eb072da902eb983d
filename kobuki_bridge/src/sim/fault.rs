//! The faults that `sim/fault` can bring about, written as words.

use crate::kobuki::Point;
use linar_core::geometry::is_usable;

pub(super) const USAGE: &str =
    "`NAME bumper|cliff|wheel_drop|silence|unplug|power|cable on|off` or `NAME carry X Y`";

#[derive(Debug, PartialEq)]
pub(super) enum Fault {
    Bumper(bool),
    Cliff(bool),
    WheelDrop(bool),
    /// The base sends nothing, as with a loose cable, but still obeys commands.
    Silence(bool),
    /// The base neither sends nor hears, and its serial port is gone.
    Unplug(bool),
    Power(bool),
    /// The base is on its charging cable.
    Cable(bool),
    Carry(Point),
}

/// The robot's name and its fault.
pub(super) fn parse(text: &str) -> Option<(&str, Fault)> {
    let words: Vec<_> = text.split_whitespace().take(5).collect();
    let fault = match words[..] {
        [_, "carry", x, y] => {
            let to = Point::new(x.parse().ok()?, y.parse().ok()?);
            is_usable(to).then_some(Fault::Carry(to))?
        }
        [_, "bumper", state @ ("on" | "off")] => Fault::Bumper(state == "on"),
        [_, "cliff", state @ ("on" | "off")] => Fault::Cliff(state == "on"),
        [_, "wheel_drop", state @ ("on" | "off")] => Fault::WheelDrop(state == "on"),
        [_, "silence", state @ ("on" | "off")] => Fault::Silence(state == "on"),
        [_, "unplug", state @ ("on" | "off")] => Fault::Unplug(state == "on"),
        [_, "power", state @ ("on" | "off")] => Fault::Power(state == "on"),
        [_, "cable", state @ ("on" | "off")] => Fault::Cable(state == "on"),
        _ => return None,
    };
    Some((words[0], fault))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_commands_are_read() {
        assert_eq!(parse(" a cliff  off"), Some(("a", Fault::Cliff(false))));
        assert_eq!(parse("a carry 1 -2.5"), Some(("a", Fault::Carry(Point::new(1.0, -2.5)))));
        for text in ["", "a", "a cliff", "a cliff maybe", "a cliff on now", "a carry nan 0"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
