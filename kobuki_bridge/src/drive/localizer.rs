//! The robot's pose in the shared frame: odometry, tied to a start pose or to outside fixes.

use crate::kobuki::{Pose, position};
use linar_core::geometry::distance;
use std::collections::VecDeque;

/// Two seconds of the driver's odometry, for placing fixes that arrive late.
const HISTORY: usize = 100;
/// A fix stamped further than this many seconds from all odometry is on another clock.
const STAMP_TOLERANCE: f64 = 0.1;

/// Odometry that the operator should hear about.
#[derive(Debug, PartialEq)]
pub(crate) enum Surprise {
    /// The base had already moved when its first odometry came.
    StartsAwayFromZero,
    /// It jumped to zero, as when the driver restarts. The pose carries on from where it was.
    Reset,
}

pub(crate) struct Localizer {
    /// Where the odometry's origin lies in the shared frame.
    origin: Option<Pose>,
    /// Stamps in seconds, with their odometry. The newest is last.
    history: VecDeque<(f64, Pose)>,
    /// A fix that came before any odometry.
    early_fix: Option<Pose>,
    driven_since_fix: f64,
    max_blind_distance: f64,
}

impl Localizer {
    /// `start` is where the base stood when its odometry was zero.
    pub(crate) fn from_start(start: Pose) -> Self {
        Self { origin: Some(start), ..Self::from_fixes(f64::INFINITY) }
    }

    /// Fixes are trusted by distance, not by age, since AMCL is silent while the robot stands.
    pub(crate) fn from_fixes(max_blind_distance: f64) -> Self {
        Self {
            origin: None,
            history: VecDeque::new(),
            early_fix: None,
            driven_since_fix: 0.0,
            max_blind_distance,
        }
    }

    pub(crate) fn pose(&self) -> Option<Pose> {
        let pose = self.origin? * self.history.back()?.1;
        (self.driven_since_fix <= self.max_blind_distance).then_some(pose)
    }

    pub(crate) fn odometry(&mut self, stamp: f64, odometry: Pose) -> Option<Surprise> {
        let is_zero = |pose: &Pose, metres: f64, radians: f64| {
            pose.translation.vector.norm() < metres && pose.rotation.angle().abs() < radians
        };
        let mut surprise = None;
        match self.history.back() {
            None if self.origin.is_some() && !is_zero(&odometry, 0.05, 0.05) => {
                surprise = Some(Surprise::StartsAwayFromZero);
            }
            None => {}
            Some((_, last)) if is_zero(&odometry, 0.002, 0.005) && !is_zero(last, 0.1, 0.3) => {
                self.origin = self.origin.map(|origin| origin * last);
                self.history.clear();
                surprise = Some(Surprise::Reset);
            }
            Some((_, last)) => {
                self.driven_since_fix += distance(position(last), position(&odometry))
            }
        }
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back((stamp, odometry));
        if let Some(fix) = self.early_fix.take() {
            self.fix(stamp, fix);
        }
        surprise
    }

    /// An outside source saw the robot at `pose` at the time `stamp`.
    pub(crate) fn fix(&mut self, stamp: f64, pose: Pose) {
        let offset = |entry: &&(f64, Pose)| (entry.0 - stamp).abs();
        let nearest = self.history.iter().rev().min_by(|a, b| offset(a).total_cmp(&offset(b)));
        let then = nearest.filter(|entry| offset(entry) <= STAMP_TOLERANCE);
        match then.or(self.history.back()) {
            Some((_, odometry)) => self.origin = Some(pose * odometry.inverse()),
            None => self.early_fix = Some(pose),
        }
        self.driven_since_fix = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kobuki::{Point, pose};
    use std::f64::consts::FRAC_PI_2;

    #[track_caller]
    fn assert_at(localizer: &Localizer, x: f64, y: f64) {
        let here = position(&localizer.pose().unwrap());
        assert!(distance(here, Point::new(x, y)) < 1e-9, "{here}");
    }

    #[test]
    fn odometry_is_turned_and_moved_to_the_start_pose() {
        let mut localizer = Localizer::from_start(pose(2.0, 1.0, FRAC_PI_2));
        assert_eq!(localizer.pose(), None);
        let surprise = localizer.odometry(0.0, pose(1.0, 0.0, 0.0));
        assert_eq!(surprise, Some(Surprise::StartsAwayFromZero));
        assert_at(&localizer, 2.0, 2.0);
    }

    #[test]
    fn a_restart_of_the_driver_does_not_move_the_robot() {
        let mut localizer = Localizer::from_start(Pose::identity());
        assert_eq!(localizer.odometry(0.0, Pose::identity()), None);
        assert_eq!(localizer.odometry(1.0, pose(1.0, 0.0, FRAC_PI_2)), None);
        assert_eq!(localizer.odometry(9.0, Pose::identity()), Some(Surprise::Reset));
        localizer.odometry(10.0, pose(0.5, 0.0, 0.0));
        assert_at(&localizer, 1.0, 0.5);
    }

    #[test]
    fn a_late_fix_is_placed_by_its_stamp_unless_its_clock_differs() {
        let mut localizer = Localizer::from_fixes(1.0);
        localizer.odometry(10.0, pose(1.0, 0.0, 0.0));
        localizer.odometry(11.0, pose(1.3, 0.0, 0.0));
        assert_eq!(localizer.pose(), None);
        localizer.fix(10.0, pose(5.0, 5.0, 0.0));
        assert_at(&localizer, 5.3, 5.0);
        localizer.fix(7000.0, pose(5.0, 5.0, 0.0));
        assert_at(&localizer, 5.0, 5.0);
    }

    #[test]
    fn odometry_carries_a_fix_only_so_far() {
        let mut localizer = Localizer::from_fixes(1.0);
        localizer.fix(0.0, pose(5.0, 5.0, 0.0));
        localizer.odometry(1.0, pose(1.0, 0.0, 0.0));
        localizer.odometry(2.0, pose(1.9, 0.0, 0.0));
        assert_at(&localizer, 5.9, 5.0);
        localizer.odometry(3.0, pose(2.1, 0.0, 0.0));
        assert_eq!(localizer.pose(), None);
    }
}
