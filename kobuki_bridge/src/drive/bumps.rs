//! What a move has learnt by touch.

use super::track::WIDE_GAP;
use crate::kobuki::{Point, Pose, position, side};
use linar_core::{geometry::distance, world::Floor};
use nalgebra::{Translation2, Vector2};
use std::f64::consts::FRAC_PI_2;

/// Each bumper with the bearings at which it is pressed, and its likeliest one.
const BUMPERS: [(u8, [f64; 2], f64); 3] = [
    (side::LEFT, [0.3, FRAC_PI_2], 0.9),
    (side::CENTRE, [-0.5, 0.5], 0.0),
    (side::RIGHT, [-FRAC_PI_2, -0.3], -0.9),
];
/// A mapped wall within this many metres of the pressed bumper is taken for what was touched.
/// It exceeds the berth that a path keeps, which is the error at which bumps begin.
const WALL_REACH: f64 = WIDE_GAP + 0.05;
/// After this many bumps within a body's width, the wall was not it.
const MOST_AT_ONE_WALL: usize = 3;

struct WallBump {
    at: Point,
    shift: Vector2<f64>,
}

#[derive(Default)]
pub(super) struct Bumps {
    pub(super) count: usize,
    /// What no wall explains is taken for a robot, standing where the bumper says.
    pub(super) obstacles: Vec<Point>,
    at_walls: Vec<WallBump>,
}

impl Bumps {
    /// How far the robot truly is from its believed place, going by the walls that it touched.
    /// This is a guess, so it serves the steering and is never published.
    pub(super) fn shift(&self) -> Translation2<f64> {
        self.at_walls.iter().map(|bump| bump.shift).sum::<Vector2<f64>>().into()
    }

    /// `believed` is the pose without the shift.
    pub(super) fn note(&mut self, floor: &Floor, radius: f64, believed: &Pose, bumper: u8) {
        self.count += 1;
        let (at, pose) = (position(believed), self.shift() * believed);
        let is_here = |bump: &WallBump| distance(bump.at, at) < 2.0 * radius;
        let is_likely =
            self.at_walls.iter().filter(|bump| is_here(bump)).count() < MOST_AT_ONE_WALL;
        if let Some(wall) = touched_wall(floor, radius, &pose, bumper).filter(|_| is_likely) {
            let toward = wall - position(&pose);
            let shift = toward - toward.try_normalize(1e-9).unwrap_or_default() * radius;
            return self.at_walls.push(WallBump { at, shift });
        }
        self.at_walls.retain(|bump| !is_here(bump));
        let pressed = BUMPERS.iter().filter(|(bit, ..)| bumper & bit != 0);
        let bearing =
            pressed.clone().map(|(.., angle)| angle).sum::<f64>() / pressed.count().max(1) as f64;
        self.obstacles.push(self.shift() * believed * rim(bearing, 2.0 * radius));
    }
}

/// The point of a mapped wall that is nearest to the pressed part of the rim.
fn touched_wall(floor: &Floor, radius: f64, pose: &Pose, bumper: u8) -> Option<Point> {
    const PROBES: u8 = 12;
    let pressed = BUMPERS.iter().filter(|(bit, ..)| bumper & bit != 0);
    let bearings = pressed.flat_map(|&(_, [from, to], _)| {
        (0..=PROBES).map(move |step| from + (to - from) * f64::from(step) / f64::from(PROBES))
    });
    let walls = bearings.filter_map(|bearing| {
        let probe = pose * rim(bearing, radius);
        floor.nearest_wall(probe, WALL_REACH).map(|wall| (distance(probe, wall), wall))
    });
    walls.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, wall)| wall)
}

fn rim(bearing: f64, radius: f64) -> Point {
    Point::new(bearing.cos(), bearing.sin()) * radius
}
