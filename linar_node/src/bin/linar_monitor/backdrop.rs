//! The map and the keep-out mask, for rviz. They have topics of their own, apart from any map
//! server's, and show only what LINAR makes of each cell.

use anyhow::Result;
use linar_core::world::Grid;
use linar_ros::{FloorSource, Ros};
use r2r::{Publisher, QosProfile, nav_msgs::msg::OccupancyGrid};

const FREE: i8 = 0;
const BLOCKED: i8 = 100;

#[derive(Default)]
pub(crate) struct Backdrop {
    map: Option<Publisher<OccupancyGrid>>,
    keepout: Option<Publisher<OccupancyGrid>>,
    /// The frame in which the present floor has been published.
    shown_in: Option<String>,
}

impl Backdrop {
    pub(crate) fn outdate(&mut self) {
        self.shown_in = None;
    }

    pub(crate) fn show(&mut self, ros: &mut Ros, floor: &FloorSource, frame: &str) -> Result<()> {
        if self.shown_in.as_deref() == Some(frame) {
            return Ok(());
        }
        self.shown_in = Some(frame.into());
        let map = floor.map().map(|grid| message(grid, frame, map_shade));
        let keepout = floor.keepout().map(|grid| message(grid, frame, keepout_shade));
        publish(ros, &mut self.map, "linar/map", map)?;
        publish(ros, &mut self.keepout, "linar/keepout", keepout)
    }
}

fn publish(
    ros: &mut Ros,
    publisher: &mut Option<Publisher<OccupancyGrid>>,
    topic: &str,
    message: Option<OccupancyGrid>,
) -> Result<()> {
    let Some(message) = message else { return Ok(()) };
    let latched = QosProfile::default().keep_last(1).transient_local();
    let publisher = match publisher {
        Some(publisher) => publisher,
        None => publisher.insert(ros.publisher(topic, latched)?),
    };
    Ok(publisher.publish(&message)?)
}

fn map_shade(cell: i8) -> i8 {
    match cell {
        ..FREE => -1,
        FREE => FREE,
        _ => BLOCKED,
    }
}

fn keepout_shade(cell: i8) -> i8 {
    if cell == BLOCKED { BLOCKED } else { FREE }
}

fn message(grid: &Grid, frame: &str, shade: fn(i8) -> i8) -> OccupancyGrid {
    let data = grid.cells.iter().copied().map(shade).collect();
    let mut message = OccupancyGrid { data, ..Default::default() };
    message.header.frame_id = frame.into();
    let info = &mut message.info;
    (info.width, info.height) = (grid.width as u32, grid.height as u32);
    info.resolution = grid.resolution as f32;
    (info.origin.position.x, info.origin.position.y) = (grid.origin.x, grid.origin.y);
    (info.origin.orientation.z, info.origin.orientation.w) = (grid.yaw / 2.0).sin_cos();
    message
}
