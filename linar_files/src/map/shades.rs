//! What each shade of grey stands for.

const FREE: i8 = 0;
const OCCUPIED: i8 = 100;
const UNKNOWN: i8 = -1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Trinary,
    Scale,
    Raw,
}

impl Mode {
    pub(super) fn named(name: &str) -> Option<Self> {
        match name.to_lowercase().as_str() {
            "trinary" => Some(Self::Trinary),
            "scale" => Some(Self::Scale),
            "raw" => Some(Self::Raw),
            _ => None,
        }
    }
}

pub(super) struct Shades {
    by_grey: [i8; 256],
    heeds_alpha: bool,
}

impl Shades {
    /// Works in `f32`, as the map server does: that decides a shade right on a threshold.
    pub(super) fn new(mode: Mode, is_negated: bool, free: f64, occupied: f64) -> Self {
        let by_grey = std::array::from_fn(|grey| {
            let lightness = grey as f32 / 255.0;
            let occupancy = if is_negated { lightness } else { 1.0 - lightness };
            match mode {
                Mode::Raw if grey <= OCCUPIED as usize => grey as i8,
                Mode::Raw => UNKNOWN,
                _ if occupancy <= free as f32 => FREE,
                _ if occupancy >= occupied as f32 => OCCUPIED,
                Mode::Trinary => UNKNOWN,
                Mode::Scale => {
                    ((occupancy - free as f32) / (occupied - free) as f32 * 100.0).round() as i8
                }
            }
        });
        Self { by_grey, heeds_alpha: mode != Mode::Raw }
    }

    pub(super) fn cell(&self, grey: u8, is_opaque: bool) -> i8 {
        if self.heeds_alpha && !is_opaque { UNKNOWN } else { self.by_grey[usize::from(grey)] }
    }
}
