//! Keeps a robot swarm k-connected: graph algorithms, and one robot's protocol as a state machine
//! with no I/O and no clock. The simulator and the ROS node both drive the same [`Robot`].

#![warn(missing_docs)]

mod body;
mod config;
mod digest;
pub mod geometry;
mod graph;
mod linar;
pub mod message;
mod paper;
mod peers;
pub mod repair;
mod report;
mod robot;
mod strategy;
mod terms;
pub mod wire;
pub mod world;

pub use config::{Algorithm, Config, ConfigError, Geofence};
pub use geometry::Point;
pub use graph::Graph;
pub use linar::{Job, Planned};
pub use message::RobotId;
pub use report::{Conflict, ConflictKind, Event, Health, Report, Status, Trouble};
pub use robot::{Input, Output, Robot};
