//! `linar/path`: the way that the robot is taking.

use crate::convert::{send, write_pose};
use crate::kobuki::{Point, pose};
use anyhow::Result;
use linar_ros::Ros;
use r2r::{Publisher, QosProfile, geometry_msgs::msg::PoseStamped, nav_msgs::msg::Path};

pub(super) struct PathOutput {
    output: Publisher<Path>,
    frame: String,
    shown: Option<Vec<Point>>,
}

impl PathOutput {
    pub(super) fn new(ros: &mut Ros, frame: &str) -> Result<Self> {
        let stored = QosProfile::default().keep_last(1).transient_local();
        Ok(Self { output: ros.publisher("linar/path", stored)?, frame: frame.into(), shown: None })
    }

    /// Publishes `corners` if they are new. Each pose faces along the leg that leads to it.
    pub(super) fn show(&mut self, ros: &Ros, corners: &[Point]) {
        if self.shown.as_deref() == Some(corners) {
            return;
        }
        let header = ros.header(&self.frame);
        let poses = corners.iter().enumerate().map(|(index, at)| {
            let end = index.max(1).min(corners.len() - 1);
            let leg = corners[end] - corners[end.saturating_sub(1)];
            let pose = write_pose(&pose(at.x, at.y, leg.y.atan2(leg.x)));
            PoseStamped { header: header.clone(), pose }
        });
        send(&self.output, &Path { poses: poses.collect(), header });
        self.shown = Some(corners.to_vec());
    }
}
