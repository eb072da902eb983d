//! How far a move may go astray: from its way, and beyond the geofence.

use super::way::offset;
use crate::kobuki::Point;
use linar_core::{Geofence, geometry::distance};

/// Metres by which a robot may cross the geofence, since a goal may lie on it.
const FENCE_SLACK: f64 = 0.1;
/// Metres that a robot may lose on its way, or be off it, beyond what braking takes.
const MOST_ASTRAY: f64 = 0.6;

/// The geofence, if there is one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fence(pub(crate) Option<Geofence>);

impl Fence {
    /// By how many metres `at` lies outside.
    pub(crate) fn excess(self, at: Point) -> f64 {
        self.0.map_or(0.0, |fence| distance(at, at.sup(&fence.min).inf(&fence.max)))
    }
}

/// One move's watch on the geofence. A robot that starts outside may drive in.
#[derive(Default)]
pub(crate) struct FenceWatch {
    least_excess: Option<f64>,
}

impl FenceWatch {
    /// Gives the reason to stop, if there is one.
    pub(crate) fn check(
        &mut self,
        fence: Fence,
        here: Point,
        target: Point,
    ) -> Option<&'static str> {
        let excess = fence.excess(here);
        let least = *self.least_excess.insert(self.least_excess.unwrap_or(excess).min(excess));
        if fence.excess(target) > 1e-6 {
            Some("the target lies outside the geofence")
        } else {
            (excess > least + FENCE_SLACK).then_some("the robot has left the geofence")
        }
    }
}

/// The corner of `way` that lies furthest outside, if that is further than its start.
pub(super) fn corner_outside(fence: Fence, way: &[Point]) -> Option<Point> {
    let allowed = fence.excess(*way.first()?) + FENCE_SLACK / 2.0;
    let outside = way.iter().copied().filter(|&at| fence.excess(at) > allowed);
    outside.max_by(|&a, &b| fence.excess(a).total_cmp(&fence.excess(b)))
}

/// Whether a robot gets further from its way, or from the way's end.
#[derive(Default)]
pub(super) struct Straying {
    length: Option<f64>,
    lost: f64,
    /// How far it had to brake when the way was drawn.
    braking: f64,
}

impl Straying {
    pub(super) fn note_new_way(&mut self, braking: f64) {
        (self.length, self.braking) = (None, self.braking.max(braking.abs()));
    }

    /// `length` is what is left of `way`.
    pub(super) fn is_astray(&mut self, here: Point, way: &[Point], length: f64) -> bool {
        let before = self.length.replace(length).unwrap_or(length);
        self.lost = (self.lost + length - before).max(0.0);
        self.lost.max(offset(way, here)) > MOST_ASTRAY + self.braking
    }
}
