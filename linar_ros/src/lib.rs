//! What LINAR's ROS 2 programs share: parameters, the floor, time, logging, signals and the spin.
//!
//! A program is one loop on one thread. It waits in [`Ros::spin`], drains every [`Inbox`], acts,
//! and waits again:
//!
//! ```no_run
//! use r2r::{QosProfile, std_msgs::msg::Bool};
//! use std::time::Duration;
//!
//! fn main() -> std::process::ExitCode {
//!     linar_ros::run("listener", |ros| {
//!         let period = ros.read_parameters(|p| p.seconds("period", 1.0, "Longest sleep."))?;
//!         let mut pauses = ros.subscribe::<Bool>("/swarm/pause", QosProfile::default())?;
//!         while ros.spin(period) {
//!             for pause in pauses.drain() {
//!                 tracing::info!(pause.data, now = ?ros.now());
//!             }
//!         }
//!         Ok(())
//!     })
//! }
//! ```

mod clock;
mod floor;
mod inbox;
mod parameter_services;
mod parameters;
mod process;
mod ros;
mod security;
mod throttle;

pub use floor::{FloorSettings, FloorSource};
pub use inbox::{Inbox, Pending};
pub use parameters::{ParameterType, Parameters};
pub use process::run;
pub use ros::Ros;
pub use throttle::Throttle;
