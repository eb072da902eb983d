//! The two programs that deal with Kobuki bases: the bridge, which turns a goal into safe velocity
//! commands, and a simulator of the bases themselves.
//!
//! `drive`, `locate`, `kobuki` and `sim::world` know nothing of ROS or of clocks. `bridge` and `sim`
//! connect them to topics.

mod bridge;
mod convert;
mod drive;
mod kobuki;
mod locate;
mod sim;

pub use bridge::run as run_bridge;
pub use sim::run as run_sim;
