//! RobotPath.msg.

use r2r::geometry_msgs::msg::{Point32, PoseStamped};

/// The bound of `corners`, with which a message fits one frame of the radio.
const MOST_CORNERS: usize = 96;

/// A longer path is thinned evenly, and keeps both ends.
pub(crate) fn corners_out(path: &[PoseStamped]) -> Vec<Point32> {
    let kept = path.len().min(MOST_CORNERS);
    let corner = |n: usize| {
        let at = &path[n * (path.len() - 1) / (kept - 1).max(1)].pose.position;
        Point32 { x: at.x as f32, y: at.y as f32, z: 0.0 }
    };
    (0..kept).map(corner).collect()
}
