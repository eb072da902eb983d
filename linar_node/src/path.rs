//! Passes the bridge's path on to monitors, whose bad links must not hold the bridge up.

use std::time::Duration;

use anyhow::Result;
use linar_ros::{Inbox, Ros, Throttle};
use r2r::{Publisher, QosProfile, linar_msgs::msg::RobotPath, nav_msgs::msg::Path};

use crate::{convert, settings::Settings};

const REPEAT_PERIOD: Duration = Duration::from_secs(1);

pub(crate) struct PathRelay {
    from_bridge: Inbox<Path>,
    to_monitors: Publisher<RobotPath>,
    path: RobotPath,
    repeat_at: Duration,
    errors: Throttle,
}

impl PathRelay {
    pub(crate) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        let latest = || QosProfile::default().keep_last(1);
        Ok(Self {
            from_bridge: ros.subscribe("linar/path", latest().transient_local())?,
            to_monitors: ros.publisher("/swarm/path", latest().best_effort())?,
            path: RobotPath { id: settings.id, frame: settings.frame.clone(), corners: Vec::new() },
            repeat_at: Duration::ZERO,
            errors: Throttle::default(),
        })
    }

    /// While the robot drives its statuses wake the node, so this needs no deadline of its own.
    pub(crate) fn update(&mut self, now: Duration, is_driving: bool) {
        if let Some(path) = self.from_bridge.drain().last() {
            (self.path.corners, self.repeat_at) = (convert::corners_out(&path.poses), now);
        }
        if is_driving && now >= self.repeat_at {
            self.repeat_at = now + REPEAT_PERIOD;
            if let Err(error) = self.to_monitors.publish(&self.path) {
                self.errors.warn(format_args!("cannot publish the path: {error}"));
            }
        }
    }
}
