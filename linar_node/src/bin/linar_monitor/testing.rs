//! Small swarms for the tests. Robot n is named `rn` and stands at (n, 0).

use std::time::Duration;

use r2r::geometry_msgs::msg::{Point, Point32};
use r2r::linar_msgs::msg::{Condition, Move, Place, RobotCondition, RobotPath, RobotStatus};

use crate::overview::{Expectations, Overview, Surveyor};
use crate::roll::Roll;

pub(crate) fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

pub(crate) fn point(x: f64, y: f64) -> Point {
    Point { x, y, z: 0.0 }
}

pub(crate) fn status(id: u32, links: &[u32]) -> RobotStatus {
    RobotStatus {
        id,
        name: format!("r{id}"),
        status: RobotStatus::TRUSTED as u8,
        health: RobotStatus::HEALTHY as u8,
        frame: "map".into(),
        position: point(id.into(), 0.0),
        has_position: true,
        links: links.to_vec(),
        mobile: true,
        k: 2,
        range: 3.0,
        period: 1.0,
        ..RobotStatus::default()
    }
}

/// It heads at one radian, with half a charge.
pub(crate) fn condition(id: u32, pose: u8, flags: u32) -> RobotCondition {
    let fit = pose == Condition::POSE_TRUSTED as u8 && flags == 0;
    let bridge = Condition { pose, fit, flags, battery_level: f32::NAN, ..Condition::default() };
    RobotCondition {
        id,
        heading: 1.0,
        battery_level: 0.5,
        geofence: vec![0.0, -1.0, 6.0, 1.0],
        bridge: vec![bridge],
        bridge_silent: false,
    }
}

pub(crate) fn path(id: u32, corners: &[(f32, f32)]) -> RobotPath {
    let corners = corners.iter().map(|&(x, y)| Point32 { x, y, z: 0.0 }).collect();
    RobotPath { id, frame: "map".into(), corners }
}

/// A robot that reports the failure of `lost`.
pub(crate) fn witness(id: u32, lost: u32) -> RobotStatus {
    RobotStatus { failed: vec![Place { id: lost, position: point(9.0, 9.0) }], ..status(id, &[]) }
}

pub(crate) fn ring(size: u32) -> Vec<RobotStatus> {
    (1..=size).map(|id| status(id, &[id % size + 1, (id + size - 2) % size + 1])).collect()
}

/// Two triangles that share r3.
pub(crate) fn bow_tie() -> Vec<RobotStatus> {
    let links: [&[u32]; 5] = [&[2, 3], &[1, 3], &[1, 2, 4, 5], &[3, 5], &[3, 4]];
    (1..).zip(links).map(|(id, links)| status(id, links)).collect()
}

/// The bow tie after robot 9 has failed: r1 is driving, and r3 has a plan.
pub(crate) fn repair_scene() -> Vec<RobotStatus> {
    let mut statuses = bow_tie();
    (statuses[0].moving, statuses[0].goal) = (true, vec![point(4.0, 4.0)]);
    statuses[2].status = RobotStatus::JOINT as u8;
    statuses[2].plan = vec![Move { mover: 5, start: point(5.0, 0.0), goal: point(3.0, 1.0) }];
    statuses[3].failed = witness(4, 9).failed;
    statuses
}

pub(crate) fn overview(statuses: Vec<RobotStatus>) -> Overview {
    overview_with(statuses, &[])
}

pub(crate) fn overview_with(statuses: Vec<RobotStatus>, conditions: &[RobotCondition]) -> Overview {
    let mut roll = Roll::default();
    conditions.iter().for_each(|condition| roll.hear_condition(condition, Duration::ZERO));
    statuses.into_iter().for_each(|status| roll.hear(status, Duration::ZERO));
    Surveyor::new(Expectations::default()).survey(&mut roll, Duration::ZERO)
}
