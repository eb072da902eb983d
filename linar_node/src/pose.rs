//! Where the robot is, and whether that is still known.

use std::time::Duration;

use anyhow::Result;
use linar_core::Point;
use linar_core::geometry::is_usable;
use linar_ros::{Inbox, Ros, Throttle};
use r2r::{QosProfile, geometry_msgs::msg::PoseStamped};

use crate::{convert, settings::Settings};

pub(crate) struct Locator {
    /// A node with a fixed position has none.
    poses: Option<Inbox<PoseStamped>>,
    frame: String,
    timeout: Duration,
    position: Option<Point>,
    /// By arrival, because a robot's clock may be wrong.
    heard_at: Duration,
    stale: bool,
    rejections: Throttle,
}

impl Locator {
    pub(crate) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        let latest = QosProfile::default().best_effort().keep_last(1);
        let poses = settings.position.is_none().then(|| ros.subscribe("pose", latest));
        Ok(Self {
            poses: poses.transpose()?,
            frame: settings.frame.clone(),
            timeout: settings.pose_timeout,
            position: settings.position,
            heard_at: ros.now(),
            stale: false,
            rejections: Throttle::default(),
        })
    }

    /// The position in a pose that has just arrived, if it is usable.
    pub(crate) fn poll(&mut self, now: Duration) -> Option<Point> {
        let pose = self.poses.as_mut()?.drain().last();
        let position = pose.and_then(|pose| self.accept(&pose));
        if position.is_some() {
            (self.position, self.heard_at) = (position, now);
        }
        let silence = now - self.heard_at;
        let stale = silence > self.timeout;
        match (std::mem::replace(&mut self.stale, stale), stale) {
            (false, true) if self.position.is_none() => {
                tracing::warn!("waiting for a first pose on `pose`: is the bridge running?");
            }
            (false, true) => tracing::warn!("no pose for {silence:.1?}: standing still"),
            (true, false) => tracing::info!("poses are arriving"),
            _ => {}
        }
        position
    }

    fn accept(&mut self, pose: &PoseStamped) -> Option<Point> {
        let (frame, position) = (&pose.header.frame_id, convert::point_in(&pose.pose.position));
        if frame.trim_start_matches('/') != self.frame.trim_start_matches('/') {
            let (frame, shared) = (convert::clip(frame, 128), &self.frame);
            self.rejections.warn(format_args!(
                "ignoring a pose in the frame {frame:?}: parameter `frame` is {shared:?}"
            ));
            return None;
        }
        if !is_usable(position) {
            self.rejections.warn(format_args!("ignoring a pose at {position:?}"));
            return None;
        }
        Some(position)
    }

    pub(crate) fn position(&self) -> Option<Point> {
        self.position
    }

    pub(crate) fn is_stale(&self) -> bool {
        self.stale
    }
}
