//! `odom` and `external_pose` in, `pose` out.

use super::settings::{PoseSource, Settings};
use super::warning::Warning;
use crate::convert::{read_pose, read_seconds, send, write_pose};
use crate::drive::{Localizer, Surprise};
use crate::kobuki::{Point, Pose, position};
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::geometry_msgs::msg::{PoseStamped, PoseWithCovarianceStamped};
use r2r::{Publisher, QosProfile, WrappedTypesupport, nav_msgs::msg::Odometry};
use std::time::Duration;

const MOVING_PERIOD: Duration = Duration::from_millis(95);
const RESTING_PERIOD: Duration = Duration::from_millis(490);
/// For this long after a simulator's reset, messages from before it may still arrive.
const RESET_SETTLES: Duration = Duration::from_secs(1);

/// Gives the newest outside pose that has arrived, whatever its message type.
type FixSource = Box<dyn FnMut() -> Option<PoseStamped>>;

pub(super) struct Locating {
    localizer: Localizer,
    odometry: Inbox<Odometry>,
    fixes: Vec<FixSource>,
    output: Publisher<PoseStamped>,
    frame: String,
    timeout: Duration,
    odometry_at: Option<Duration>,
    published: Option<(Duration, Point)>,
    no_pose: Warning,
    other_frame: Option<String>,
    clock_resets: u32,
    reset_at: Option<Duration>,
}

impl Locating {
    pub(super) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        Ok(Self {
            localizer: match settings.pose_source {
                PoseSource::Odometry => Localizer::from_start(settings.start),
                _ => Localizer::from_fixes(settings.max_blind_distance),
            },
            odometry: ros.subscribe("odom", QosProfile::sensor_data())?,
            fixes: subscribe_to_fixes(ros, settings.pose_source)?,
            output: ros.publisher("pose", QosProfile::default())?,
            frame: settings.frame.clone(),
            timeout: settings.odometry_timeout,
            odometry_at: None,
            published: None,
            no_pose: Warning::default(),
            other_frame: None,
            clock_resets: 0,
            reset_at: None,
        })
    }

    /// The pose now, or why it is not known.
    pub(super) fn pose(&self, now: Duration) -> Result<Pose, &'static str> {
        match self.odometry_at {
            None => Err("no odometry has come on `odom`: is the driver running in this namespace?"),
            Some(at) if now > at + self.timeout => {
                Err("odometry on `odom` has stopped: check the base's cable and power")
            }
            Some(_) => self.localizer.pose(),
        }
    }

    /// Where the robot was last known to be.
    pub(super) fn last_position(&self) -> Point {
        self.published.map_or(Point::origin(), |(_, place)| place)
    }

    pub(super) fn unconfirmed(&self) -> f64 {
        self.localizer.unconfirmed()
    }

    pub(super) fn take_held(&mut self) -> bool {
        self.localizer.take_held()
    }

    /// Gives whether a simulator has just put the robot back at its start.
    pub(super) fn receive(&mut self, ros: &Ros, is_bumper_pressed: bool) -> bool {
        let now = ros.now();
        let is_settling = self.reset_at.is_some_and(|at| now < at + RESET_SETTLES);
        // The clock and the odometry both tell of a reset, in either order.
        let clock_went_back =
            std::mem::replace(&mut self.clock_resets, ros.clock_resets()) != self.clock_resets;
        if clock_went_back {
            self.localizer.restart();
        }
        let mut is_reset = clock_went_back;
        let latest = read_seconds(&ros.stamp()) + 0.5;
        let is_outdated = |stamp| (is_settling || clock_went_back) && read_seconds(&stamp) > latest;
        for message in self.odometry.drain() {
            let stamp = read_seconds(&message.header.stamp);
            let odometry = read_pose(&message.pose.pose);
            let Some(odometry) = odometry.filter(|_| !is_outdated(message.header.stamp)) else {
                continue;
            };
            self.odometry_at = Some(now);
            match self.localizer.odometry(stamp, odometry, is_bumper_pressed) {
                Some(Surprise::StartsAwayFromZero) => tracing::warn!(
                    "odometry does not start at zero: the start pose must be where the base stood when its driver started"
                ),
                Some(Surprise::Reset) => {
                    tracing::warn!("odometry was reset: carrying on from the last pose")
                }
                Some(Surprise::WorldReset) => is_reset = true,
                None => {}
            }
        }
        if is_reset {
            (self.reset_at, self.published) = (Some(now), None);
        }
        for PoseStamped { header, pose } in self.fixes.iter_mut().filter_map(|source| source()) {
            if let Some(pose) = read_pose(&pose).filter(|_| !is_outdated(header.stamp.clone())) {
                self.localizer.fix(read_seconds(&header.stamp), pose);
            }
            if header.frame_id != self.frame && self.other_frame.is_none() {
                let other = self.other_frame.insert(header.frame_id);
                tracing::warn!(
                    "external_pose is in the frame {other:?}, which is taken to be the same as {:?}",
                    self.frame
                );
            }
        }
        let pose = self.pose(now);
        self.no_pose.update(now, pose.err());
        let is_due = |pose: Pose| {
            self.published.is_none_or(|(at, place)| {
                let has_moved = (position(&pose) - place).norm() > 0.001;
                now >= at + if has_moved { MOVING_PERIOD } else { RESTING_PERIOD }
            })
        };
        if pose.is_ok_and(is_due) {
            self.publish(ros);
        }
        is_reset && !is_settling
    }

    pub(super) fn publish(&mut self, ros: &Ros) {
        if let Ok(pose) = self.pose(ros.now()) {
            let header = ros.header(&self.frame);
            send(&self.output, &PoseStamped { header, pose: write_pose(&pose) });
            self.published = Some((ros.now(), position(&pose)));
        }
    }
}

fn subscribe_to_fixes(ros: &mut Ros, source: PoseSource) -> Result<Vec<FixSource>> {
    let newest = QosProfile::sensor_data().keep_last(1);
    let without_covariance = |message: PoseWithCovarianceStamped| PoseStamped {
        header: message.header,
        pose: message.pose.pose,
    };
    Ok(match source {
        PoseSource::Odometry => Vec::new(),
        PoseSource::PoseStamped => vec![fix_source(ros, newest, |message| message)?],
        // AMCL says nothing new until the robot moves, so its stored pose is needed too.
        PoseSource::PoseWithCovariance => vec![
            fix_source(ros, newest.clone().reliable().transient_local(), without_covariance)?,
            fix_source(ros, newest, without_covariance)?,
        ],
        PoseSource::OdometryTopic => vec![fix_source(ros, newest, |message: Odometry| {
            PoseStamped { header: message.header, pose: message.pose.pose }
        })?],
    })
}

fn fix_source<T: WrappedTypesupport + 'static>(
    ros: &mut Ros,
    qos: QosProfile,
    convert: fn(T) -> PoseStamped,
) -> Result<FixSource> {
    let mut inbox = ros.subscribe("external_pose", qos)?;
    Ok(Box::new(move || inbox.drain().last().map(convert)))
}
