//! The robot's pose in the shared frame: odometry, tied to a start pose or to outside fixes.

use crate::kobuki::{Point, Pose, position};
use linar_core::geometry::distance;
use nalgebra::Vector2;
use std::collections::VecDeque;

/// Two seconds of the driver's odometry, for placing fixes that arrive late.
const HISTORY: usize = 100;
/// A fix stamped further than this many seconds from all odometry is on another clock.
const STAMP_TOLERANCE: f64 = 0.1;
/// After a push of more metres than this, nobody knows whether the thing gave way.
const LONGEST_PUSH: f64 = 0.5;
/// The body is held if the wheels count the first of these, in metres, and the fixes show no more
/// than the second.
const HELD: (f64, f64) = (0.25, 0.06);
/// A simulator was reset if stamps go back by more seconds than the first, to less than the second.
const REWIND: (f64, f64) = (0.5, 5.0);

/// Odometry that the operator should hear about.
#[derive(Debug, PartialEq)]
pub(crate) enum Surprise {
    /// The base had already moved when its first odometry came.
    StartsAwayFromZero,
    /// It jumped to zero, as when the driver restarts. The pose carries on from where it was.
    Reset,
    /// Its time began again, as when a simulator puts every robot back at its start.
    WorldReset,
}

pub(crate) struct Localizer {
    /// Where the base stood when its odometry was zero, unless the pose comes from fixes.
    start: Option<Pose>,
    max_blind_distance: f64,
    /// Where the origin of `history` lies in the shared frame.
    origin: Option<Pose>,
    /// Stamps in seconds, with their odometry after `correction`. The newest is last.
    history: VecDeque<(f64, Pose)>,
    /// Takes out what the odometry counted but the body did not do.
    correction: Pose,
    /// A fix that came before any odometry.
    early_fix: Option<Pose>,
    driven_since_fix: f64,
    /// Metres counted since the bumper was pressed, while it still is.
    pushed: Option<f64>,
    is_lost: bool,
    /// The last fix that showed the body to have moved, and the odometry of its time.
    last_moved: Option<(Point, Point)>,
    is_held: bool,
    is_restarted: bool,
}

impl Localizer {
    /// `start` is where the base stood when its odometry was zero.
    pub(crate) fn from_start(start: Pose) -> Self {
        Self::new(Some(start), f64::INFINITY)
    }

    /// Fixes are trusted by distance, not by age, since AMCL is silent while the robot stands.
    pub(crate) fn from_fixes(max_blind_distance: f64) -> Self {
        Self::new(None, max_blind_distance)
    }

    fn new(start: Option<Pose>, max_blind_distance: f64) -> Self {
        Self {
            start,
            max_blind_distance,
            origin: start,
            history: VecDeque::new(),
            correction: Pose::identity(),
            early_fix: None,
            driven_since_fix: 0.0,
            pushed: None,
            is_lost: false,
            last_moved: None,
            is_held: false,
            is_restarted: false,
        }
    }

    /// Forgets everything, as a simulator has put the robot back at its start.
    pub(crate) fn restart(&mut self) {
        *self = Self { is_restarted: true, ..Self::new(self.start, self.max_blind_distance) };
    }

    /// The pose, or why it is not known.
    pub(crate) fn pose(&self) -> Result<Pose, &'static str> {
        if self.is_lost {
            return Err(
                "the wheels ran on against something, so the pose is lost: start the robot again on its mark",
            );
        }
        let odometry = self.history.back().map(|&(_, odometry)| odometry);
        let odometry = odometry.or(self.is_restarted.then(Pose::identity));
        (self.origin.zip(odometry).map(|(origin, odometry)| origin * odometry))
            .filter(|_| self.driven_since_fix <= self.max_blind_distance)
            .ok_or("no pose comes on `external_pose`: check its remapping and pose_source")
    }

    /// Metres that the wheels have counted since the last fix. 0 if none are expected.
    pub(crate) fn unconfirmed(&self) -> f64 {
        if self.start.is_some() { 0.0 } else { self.driven_since_fix }
    }

    /// Whether, since the last call, fixes have shown the body standing while the wheels ran.
    pub(crate) fn take_held(&mut self) -> bool {
        std::mem::take(&mut self.is_held)
    }

    /// `is_pressed` is the state of the bumper.
    pub(crate) fn odometry(&mut self, stamp: f64, raw: Pose, is_pressed: bool) -> Option<Surprise> {
        let is_zero = |pose: &Pose, metres: f64, radians: f64| {
            pose.translation.vector.norm() < metres && pose.rotation.angle().abs() < radians
        };
        let mut surprise = None;
        if self.history.back().is_some_and(|last| stamp < (last.0 - REWIND.0).min(REWIND.1)) {
            self.restart();
            surprise = Some(Surprise::WorldReset);
        }
        match self.history.back() {
            // The first messages after a reset may be lost, or the count may not have been zeroed.
            None if self.is_restarted && !is_zero(&raw, 0.1, 0.3) => {
                self.correction = raw.inverse();
            }
            None if !self.is_restarted && self.start.is_some() && !is_zero(&raw, 0.05, 0.05) => {
                surprise = Some(Surprise::StartsAwayFromZero);
            }
            None => {}
            Some(&(_, last)) => {
                let last_raw = self.correction.inv_mul(&last);
                if is_zero(&raw, 0.002, 0.005) && !is_zero(&last_raw, 0.1, 0.3) {
                    self.correction = last;
                    surprise = Some(Surprise::Reset);
                } else {
                    self.travel(last, last_raw.inv_mul(&raw), is_pressed);
                }
            }
        }
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back((stamp, self.correction * raw));
        if let Some(fix) = self.early_fix.take() {
            self.fix(stamp, fix);
        }
        surprise
    }

    /// Wheels count on while the body is held, so going forward with the bumper pressed is no travel.
    fn travel(&mut self, from: Pose, step: Pose, is_pressed: bool) {
        self.driven_since_fix += step.translation.vector.norm();
        let pushed = self.pushed.take();
        if is_pressed {
            let ahead = step.translation.x.max(0.0);
            // The touch came at some time during the first step.
            let slip = if pushed.is_some() { ahead } else { ahead / 2.0 };
            self.correction.append_translation_mut(&(from * Vector2::new(-slip, 0.0)).into());
            let pushed = self.pushed.insert(pushed.unwrap_or(0.0) + slip);
            self.is_lost |= self.start.is_some() && *pushed > LONGEST_PUSH;
        }
    }

    /// An outside source saw the robot at `pose` at the time `stamp`.
    pub(crate) fn fix(&mut self, stamp: f64, pose: Pose) {
        let offset = |entry: &&(f64, Pose)| (entry.0 - stamp).abs();
        let nearest = self.history.iter().rev().min_by(|a, b| offset(a).total_cmp(&offset(b)));
        let then = nearest.filter(|entry| offset(entry) <= STAMP_TOLERANCE);
        match then.or(self.history.back()) {
            Some(&(_, odometry)) => {
                self.origin = Some(pose * odometry.inverse());
                self.compare(position(&pose), position(&odometry));
            }
            None => self.early_fix = Some(pose),
        }
        self.driven_since_fix = 0.0;
    }

    fn compare(&mut self, seen: Point, counted: Point) {
        let (last_seen, last_counted) = *self.last_moved.get_or_insert((seen, counted));
        let has_moved = distance(seen, last_seen) > HELD.1;
        if has_moved || distance(counted, last_counted) > HELD.0 {
            self.is_held |= !has_moved;
            self.last_moved = Some((seen, counted));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kobuki::pose;
    use std::f64::consts::FRAC_PI_2;

    #[track_caller]
    fn assert_at(localizer: &Localizer, x: f64, y: f64) {
        let here = position(&localizer.pose().unwrap());
        assert!(distance(here, Point::new(x, y)) < 1e-9, "{here}");
    }

    #[test]
    fn odometry_is_turned_and_moved_to_the_start_pose() {
        let mut localizer = Localizer::from_start(pose(2.0, 1.0, FRAC_PI_2));
        assert!(localizer.pose().is_err());
        let surprise = localizer.odometry(0.0, pose(1.0, 0.0, 0.0), false);
        assert_eq!(surprise, Some(Surprise::StartsAwayFromZero));
        assert_at(&localizer, 2.0, 2.0);
    }

    #[test]
    fn a_restart_of_the_driver_does_not_move_the_robot() {
        let mut localizer = Localizer::from_start(Pose::identity());
        assert_eq!(localizer.odometry(0.0, Pose::identity(), false), None);
        assert_eq!(localizer.odometry(1.0, pose(1.0, 0.0, FRAC_PI_2), false), None);
        assert_eq!(localizer.odometry(9.0, Pose::identity(), false), Some(Surprise::Reset));
        localizer.odometry(10.0, pose(0.5, 0.0, 0.0), false);
        assert_at(&localizer, 1.0, 0.5);
    }

    #[test]
    fn a_late_fix_is_placed_by_its_stamp_unless_its_clock_differs() {
        let mut localizer = Localizer::from_fixes(1.0);
        localizer.odometry(10.0, pose(1.0, 0.0, 0.0), false);
        localizer.odometry(11.0, pose(1.3, 0.0, 0.0), false);
        assert!(localizer.pose().is_err());
        localizer.fix(10.0, pose(5.0, 5.0, 0.0));
        assert_at(&localizer, 5.3, 5.0);
        localizer.fix(7000.0, pose(5.0, 5.0, 0.0));
        assert_at(&localizer, 5.0, 5.0);
    }

    #[test]
    fn odometry_carries_a_fix_only_so_far() {
        let mut localizer = Localizer::from_fixes(1.0);
        localizer.fix(0.0, pose(5.0, 5.0, 0.0));
        localizer.odometry(1.0, pose(1.0, 0.0, 0.0), false);
        localizer.odometry(2.0, pose(1.9, 0.0, 0.0), false);
        assert_at(&localizer, 5.9, 5.0);
        localizer.odometry(3.0, pose(2.1, 0.0, 0.0), false);
        assert!(localizer.pose().is_err());
    }

    #[test]
    fn pushing_is_no_travel_and_a_long_push_loses_the_pose() {
        let mut localizer = Localizer::from_start(pose(0.0, 0.0, FRAC_PI_2));
        let mut count = |x, is_pressed| {
            localizer.odometry(0.0, pose(x, 0.0, 0.0), is_pressed);
            localizer.pose().map(|pose| (pose.translation.y * 1000.0).round())
        };
        assert_eq!((count(0.0, false), count(1.0, false)), (Ok(0.0), Ok(1000.0)));
        assert_eq!((count(1.02, true), count(1.3, true)), (Ok(1010.0), Ok(1010.0)));
        assert_eq!((count(1.29, true), count(1.2, false)), (Ok(1000.0), Ok(910.0)));
        assert!(count(1.21, true).is_ok() && count(1.8, true).is_err());
        assert!(count(1.7, false).unwrap_err().contains("pose is lost"));
    }

    #[test]
    fn a_world_reset_puts_the_robot_back_at_its_start() {
        for first in [Pose::identity(), pose(3.0, 1.0, 2.0)] {
            let mut localizer = Localizer::from_start(pose(2.0, 1.0, FRAC_PI_2));
            localizer.odometry(0.0, Pose::identity(), false);
            localizer.odometry(60.0, pose(3.0, 1.0, 2.0), false);
            assert_eq!(localizer.odometry(0.02, first, false), Some(Surprise::WorldReset));
            assert_at(&localizer, 2.0, 1.0);
            localizer.odometry(1.0, first * pose(0.5, 0.0, 0.0), false);
            assert_at(&localizer, 2.0, 1.5);
            localizer.restart();
            assert_at(&localizer, 2.0, 1.0);
        }
    }

    #[test]
    fn a_world_reset_forgets_the_fixes_but_a_stepped_system_clock_does_not() {
        let mut localizer = Localizer::from_fixes(1.0);
        localizer.odometry(1.7e9, Pose::identity(), false);
        localizer.fix(1.7e9, pose(5.0, 5.0, 0.0));
        assert_eq!(localizer.odometry(1.6e9, Pose::identity(), false), None);
        assert_at(&localizer, 5.0, 5.0);
        localizer.odometry(0.0, Pose::identity(), false);
        assert!(localizer.pose().is_err());
    }
}
