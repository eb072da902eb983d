//! From a map topic's message to a grid.

use anyhow::{Result, ensure};
use linar_core::Point;
use linar_core::world::Grid;
use r2r::nav_msgs::msg::OccupancyGrid;

/// The most by which a quaternion may lean out of the floor.
const MOST_TILT: f64 = 1e-3;

pub(super) fn from_message(message: OccupancyGrid, frame: &str) -> Result<Grid> {
    let OccupancyGrid { header, info, data } = message;
    ensure!(
        header.frame_id.trim_start_matches('/') == frame.trim_start_matches('/'),
        "its frame is {:?}, and parameter `frame` is {frame:?}",
        header.frame_id.chars().take(64).collect::<String>()
    );
    let (at, turn) = (info.origin.position, info.origin.orientation);
    ensure!(turn.x.hypot(turn.y) <= MOST_TILT, "its origin is tilted out of the floor");
    let (width, height) = (info.width as usize, info.height as usize);
    let origin = Point::new(at.x, at.y);
    let yaw = (2.0 * turn.z * turn.w).atan2(turn.w * turn.w - turn.z * turn.z);
    Ok(Grid::new(width, height, info.resolution.into(), origin, yaw, data)?)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use linar_core::world::Floor;

    use super::*;

    const CELLS: [i8; 6] = [0, 100, 0, -1, 0, 0];

    /// As Nav2's map server makes it.
    fn message(resolution: f64, yaw: f64) -> OccupancyGrid {
        let mut message = OccupancyGrid { data: CELLS.into(), ..Default::default() };
        message.header.frame_id = "map".into();
        let info = &mut message.info;
        (info.width, info.height, info.resolution) = (3, 2, resolution as f32);
        (info.origin.position.x, info.origin.position.y) = (-7.14, 0.3);
        (info.origin.orientation.z, info.origin.orientation.w) = (yaw / 2.0).sin_cos();
        message
    }

    fn refusal(spoil: impl FnOnce(&mut OccupancyGrid)) -> String {
        let mut message = message(0.05, 0.0);
        spoil(&mut message);
        from_message(message, "map").unwrap_err().to_string()
    }

    #[test]
    fn a_file_and_its_message_give_equal_floors() {
        for resolution in [0.05, 0.03, 0.1, 0.050000001, 1.0 / 30.0] {
            for yaw in [0.0, -0.0, 1.0, -2.5, PI, -PI, 4.0, 100.0] {
                let origin = Point::new(-7.14, 0.3);
                let file = Grid::new(3, 2, resolution, origin, yaw, CELLS.into()).unwrap();
                let topic = from_message(message(resolution, yaw), "/map").unwrap();
                assert!(Floor::new(&file, None) == Floor::new(&topic, None), "{resolution} {yaw}");
            }
        }
    }

    #[test]
    fn a_grid_that_cannot_be_used_is_refused() {
        assert!(refusal(|m| m.header.frame_id = "odom".into()).contains("\"odom\""));
        assert!(refusal(|m| m.header.frame_id = "é".repeat(9999)).len() < 200);
        assert!(refusal(|m| m.info.origin.orientation.x = 1.0).contains("tilted"));
        for broken in [f64::NAN, f64::INFINITY] {
            refusal(|m| m.info.origin.orientation.y = broken);
            refusal(|m| m.info.origin.orientation.w = broken);
            refusal(|m| m.info.origin.position.x = broken);
            refusal(|m| m.info.resolution = broken as f32);
        }
        refusal(|m| m.info.resolution = 0.0);
        refusal(|m| m.info.resolution = -0.05);
        refusal(|m| m.data.truncate(5));
        refusal(|m| (m.info.width, m.info.height) = (u32::MAX, u32::MAX));
        refusal(|m| (m.info.width, m.info.height, m.data) = (0, 0, Vec::new()));
    }
}
