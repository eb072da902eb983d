//! One robot's latest drive: the path that it means to take, and the one that it has taken.

use linar_core::Point;
use linar_core::geometry::{distance, is_usable};
use r2r::linar_msgs::msg::RobotPath;

use crate::robot::Robot;

/// In metres. A robot that stands, or turns on the spot, adds no points.
const SHORTEST_STEP: f64 = 0.05;
const MOST_POINTS: usize = 512;

#[derive(Clone, Debug, Default)]
pub(crate) struct Track {
    /// Empty unless the robot is driving, and has told its path.
    pub planned: Vec<Point>,
    /// It stays after the drive, until the next one.
    pub driven: Vec<Point>,
}

impl Track {
    /// Takes in the step from one status to the next.
    pub(crate) fn follow(&mut self, before: &Robot, now: &Robot) {
        if before.frame != now.frame {
            *self = Self::default();
            return;
        }
        if now.goal != before.goal {
            self.planned.clear();
        }
        if before.goal.is_none() && now.goal.is_some() {
            self.driven.clear();
        }
        if before.goal.is_some() || now.goal.is_some() {
            before.position.into_iter().chain(now.position).for_each(|place| self.pass(place));
        }
    }

    pub(crate) fn plan(&mut self, path: &RobotPath) {
        self.planned = path.corners.iter().map(|at| Point::new(at.x.into(), at.y.into())).collect();
        if self.planned.len() > MOST_POINTS || !self.planned.iter().copied().all(is_usable) {
            self.planned.clear();
        }
    }

    fn pass(&mut self, place: Point) {
        if self.driven.last().is_some_and(|&last| distance(last, place) < SHORTEST_STEP) {
            return;
        }
        if self.driven.len() == MOST_POINTS {
            self.driven = self.driven.iter().copied().step_by(2).collect();
        }
        self.driven.push(place);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use r2r::linar_msgs::msg::RobotStatus;

    use super::*;
    use crate::roll::Roll;
    use crate::testing::{path, point, status};

    fn hear(roll: &mut Roll, x: f64, goal: Option<f64>) -> Track {
        let (moving, goal) = (goal.is_some(), goal.iter().map(|&x| point(x, 0.0)).collect());
        let status = RobotStatus { position: point(x, 0.0), moving, goal, ..status(1, &[]) };
        roll.hear(status, Duration::ZERO);
        roll.call(Duration::ZERO).remove(0).track
    }

    fn xs(points: &[Point]) -> Vec<f64> {
        points.iter().map(|point| point.x).collect()
    }

    #[test]
    fn the_driven_path_runs_from_stand_to_stand_and_stays_until_the_next_drive() {
        let mut roll = Roll::default();
        for (x, goal) in [(-1.0, None), (0.0, None), (1.0, Some(3.0)), (1.01, Some(3.0))] {
            hear(&mut roll, x, goal);
        }
        hear(&mut roll, 3.0, None);
        assert_eq!(xs(&hear(&mut roll, 4.0, None).driven), [0.0, 1.0, 3.0]);
        assert_eq!(xs(&hear(&mut roll, 5.0, Some(9.0)).driven), [4.0, 5.0]);
    }

    #[test]
    fn an_endless_drive_takes_bounded_memory_and_keeps_its_ends() {
        let mut roll = Roll::default();
        let track = (0..5000).map(|x| hear(&mut roll, x.into(), Some(0.0))).reduce(|_, last| last);
        let driven = xs(&track.unwrap().driven);
        assert!(driven.len() <= MOST_POINTS);
        assert_eq!((driven[0], driven[driven.len() - 1]), (0.0, 4999.0));
    }

    #[test]
    fn a_planned_path_holds_only_for_its_own_drive_frame_and_robot() {
        let mut roll = Roll::default();
        let fitting = path(1, &[(0.0, 0.0), (3.0, 0.0)]);
        hear(&mut roll, 0.0, None);
        roll.hear_path(&fitting);
        assert!(hear(&mut roll, 0.0, Some(3.0)).planned.is_empty());
        roll.hear_path(&path(1, &[(0.0, f32::NAN), (3.0, 0.0)]));
        roll.hear_path(&RobotPath { frame: "odom".into(), ..fitting.clone() });
        roll.hear_path(&RobotPath { id: 0, ..fitting.clone() });
        assert!(hear(&mut roll, 0.0, Some(3.0)).planned.is_empty());
        roll.hear_path(&fitting);
        assert_eq!(xs(&hear(&mut roll, 1.0, Some(3.0)).planned), [0.0, 3.0]);
        assert!(hear(&mut roll, 3.0, None).planned.is_empty());
    }
}
