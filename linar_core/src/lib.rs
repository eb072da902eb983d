//! Keeps a robot swarm k-connected: graph algorithms, and one robot's protocol as a state machine
//! with no I/O and no clock. The simulator and the ROS node both drive the same `Robot`.

#![warn(missing_docs)]

mod config;
pub mod geometry;
mod graph;
pub mod message;
mod report;
pub mod wire;

pub use config::{Algorithm, Config, ConfigError, Geofence};
pub use geometry::Point;
pub use graph::Graph;
pub use message::RobotId;
pub use report::{Conflict, ConflictKind, Event, Health, Report, Status, Trouble};
