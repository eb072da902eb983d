//! How robots name each other.

use serde::{Deserialize, Serialize};

use crate::geometry::Point;
use crate::wire;

/// A robot's number, unique in its swarm.
pub type RobotId = u32;

/// The most robots that one robot tracks as neighbours.
pub const MAX_NEIGHBOURS: usize = 512;

/// A place, and the robot that it concerns.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    /// The robot.
    pub id: RobotId,
    /// The place.
    #[serde(with = "wire::point")]
    pub position: Point,
}
