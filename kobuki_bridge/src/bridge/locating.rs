//! `odom`, outside poses and the operator's word in; `pose` and `tf` out.

use super::sensors::Sensors;
use super::settings::{PoseSource, Settings};
use super::sources::Sources;
use super::troubles::{self, Troubles};
use crate::convert::{read_point, read_pose, read_seconds, send, write_pose};
use crate::kobuki::{Point, Pose, position};
use crate::locate::{Doubt, Localizer, Setup, Source, Surprise};
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::geometry_msgs::msg::{
    PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped,
};
use r2r::{Publisher, QosProfile, nav_msgs::msg::Odometry, tf2_msgs::msg::TFMessage};
use std::time::Duration;

const MOVING_PERIOD: Duration = Duration::from_millis(95);
const RESTING_PERIOD: Duration = Duration::from_millis(490);
/// For this long after a simulator's reset, messages from before it may still arrive.
const RESET_SETTLES: Duration = Duration::from_secs(1);
/// The transform is stamped so many seconds ahead, as AMCL's is, to hold until the next one.
const TF_LEAD: i32 = 1;
/// The swarm knows a place to within so many metres, or this share of its range.
const SWARM_PRECISION: (f64, f64) = (0.25, 0.05);
const HOW_TO_PLACE: &str = "to go on, give the robot its pose on `initialpose`";

pub(super) struct Locating {
    pub(super) localizer: Localizer,
    odometry: Inbox<Odometry>,
    sources: Sources,
    placings: Inbox<PoseWithCovarianceStamped>,
    last_seen: Inbox<PointStamped>,
    output: Publisher<PoseStamped>,
    tf_output: Option<Publisher<TFMessage>>,
    frame: String,
    odometry_frame: String,
    lacks_start: bool,
    published: Option<(Duration, Point)>,
    clock_resets: u32,
    reset_at: Option<Duration>,
}

impl Locating {
    pub(super) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        let newest = || QosProfile::default().keep_last(1);
        let tf_output = settings.publish_tf.then(|| ros.publisher("tf", QosProfile::default()));
        Ok(Self {
            localizer: Localizer::new(setup(settings)),
            odometry: ros.subscribe("odom", QosProfile::sensor_data())?,
            sources: Sources::new(ros, settings)?,
            output: ros.publisher("pose", QosProfile::default())?,
            placings: ros.subscribe("initialpose", newest())?,
            last_seen: ros.subscribe("linar/last_seen", newest().transient_local())?,
            tf_output: tf_output.transpose()?,
            frame: settings.frame.clone(),
            odometry_frame: String::new(),
            lacks_start: settings.pose_source == PoseSource::Odometry && !settings.has_start,
            published: None,
            clock_resets: 0,
            reset_at: None,
        })
    }

    /// Where the robot was last known to be.
    pub(super) fn last_position(&self) -> Point {
        self.published.map_or(Point::origin(), |(_, place)| place)
    }

    /// Gives whether a simulator has just put the robot back at its start. `range` is the swarm's.
    pub(super) fn receive(&mut self, ros: &Ros, sensors: &mut Sensors, range: f64) -> bool {
        let now = ros.now();
        let is_settling = self.reset_at.is_some_and(|at| now < at + RESET_SETTLES);
        // The clock and the odometry both tell of a reset, in either order.
        let clock_went_back =
            std::mem::replace(&mut self.clock_resets, ros.clock_resets()) != self.clock_resets;
        if clock_went_back {
            self.localizer.restart();
        }
        sensors.testify(&mut self.localizer);
        let is_unsettled = is_settling || clock_went_back;
        let latest = if is_unsettled { read_seconds(&ros.stamp()) + 0.5 } else { f64::INFINITY };
        let is_reset =
            self.read_odometry(now, latest, sensors.is_bumper_pressed()) | clock_went_back;
        if is_reset {
            (self.reset_at, self.published) = (Some(now), None);
        }
        for fix in self.sources.receive(&self.odometry_frame) {
            if fix.stamp <= latest {
                self.localizer.fix(now, fix);
            }
        }
        if let Some(place) = self.last_seen.drain().last().and_then(|seen| read_point(&seen.point))
        {
            self.localizer.note_last_seen(place, SWARM_PRECISION.0.max(SWARM_PRECISION.1 * range));
        }
        self.read_placing(now);
        self.localizer.update(now);
        let is_due = |pose: Pose| {
            self.published.is_none_or(|(at, place)| {
                let has_moved = (position(&pose) - place).norm() > 0.001;
                now >= at + if has_moved { MOVING_PERIOD } else { RESTING_PERIOD }
            })
        };
        if self.localizer.pose().is_some_and(is_due) {
            self.publish(ros);
        }
        is_reset && !is_settling
    }

    pub(super) fn publish(&mut self, ros: &Ros) {
        let Some(pose) = self.localizer.pose() else {
            return;
        };
        let header = ros.header(&self.frame);
        send(&self.output, &PoseStamped { header: header.clone(), pose: write_pose(&pose) });
        self.published = Some((ros.now(), position(&pose)));
        if let Some((output, origin)) = self.tf_output.as_ref().zip(self.localizer.odometry_frame())
            && !["", &self.frame].contains(&self.odometry_frame.as_str())
        {
            let child_frame_id = self.odometry_frame.clone();
            let mut link = TransformStamped { header, child_frame_id, ..Default::default() };
            link.header.stamp.sec = link.header.stamp.sec.saturating_add(TF_LEAD);
            link.transform.translation.x = origin.translation.x;
            link.transform.translation.y = origin.translation.y;
            link.transform.rotation = write_pose(&origin).orientation;
            send(output, &TFMessage { transforms: vec![link] });
        }
    }

    pub(super) fn report(&self, troubles: &mut Troubles) {
        let trust = self.localizer.trust();
        for doubt in trust.doubts() {
            let kind = match doubt {
                Doubt::NoOdometry | Doubt::OdometryStopped => troubles::BASE_SILENT,
                Doubt::NoFix(_) => troubles::NO_FIX,
                _ => troubles::DOUBT,
            };
            troubles.add(kind.saying(doubt.to_string()));
        }
        if trust.needs_placing() {
            troubles.add(troubles::NOTE.saying(HOW_TO_PLACE));
        }
        if self.localizer.may_be_off_its_mark() {
            let text = "the base has driven since it was switched on: is it back on its mark?";
            troubles.add(troubles::NOTE.saying(text));
        }
        if self.lacks_start {
            troubles.add(troubles::NO_START_POSE);
        }
        if let Some(other) = self.sources.foreign_frame() {
            let (other, frame) = (other.chars().take(40).collect::<String>(), &self.frame);
            troubles.add(troubles::FOREIGN_FRAME.saying(format!(
                "external_pose is in the frame {other:?}, which is taken to be the same as {frame:?}"
            )));
        }
        if self.localizer.is_source_off_clock() {
            troubles.add(troubles::CLOCK_OFFSET);
        }
        let is_doubted_for_it = trust.doubts().iter().any(|doubt| matches!(doubt, Doubt::YUp(_)));
        if self.localizer.last_fix().is_some_and(|fix| fix.is_off_the_floor()) && !is_doubted_for_it
        {
            let text = "the z of the outside pose is far from floor_height, and is ignored";
            troubles.add(troubles::NOTE.saying(text));
        }
    }

    /// Gives whether its time has begun again. A message stamped after `latest` is outdated.
    fn read_odometry(&mut self, now: Duration, latest: f64, is_bumper_pressed: bool) -> bool {
        let mut is_reset = false;
        for message in self.odometry.drain() {
            let stamp = read_seconds(&message.header.stamp);
            let Some(odometry) = read_pose(&message.pose.pose).filter(|_| stamp <= latest) else {
                continue;
            };
            self.odometry_frame = message.header.frame_id;
            match self.localizer.odometry(now, stamp, odometry, is_bumper_pressed) {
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
        is_reset
    }

    fn read_placing(&mut self, now: Duration) {
        let Some(PoseWithCovarianceStamped { header, pose }) = self.placings.drain().last() else {
            return;
        };
        let frame = header.frame_id.trim_start_matches('/');
        match read_pose(&pose.pose) {
            None => tracing::warn!("ignoring `initialpose`: it has a NaN, or no orientation"),
            Some(_) if !["", self.frame.trim_start_matches('/')].contains(&frame) => {
                tracing::warn!(
                    "ignoring `initialpose` in the frame {frame:?}: parameter `frame` is {:?}",
                    self.frame
                )
            }
            Some(pose) => {
                let (at, yaw) = (pose.translation, pose.rotation.angle());
                tracing::info!("placed at ({:.2}, {:.2}), heading {yaw:.2}", at.x, at.y);
                self.localizer.place(now, pose);
                (self.lacks_start, self.published) = (false, None);
            }
        }
    }
}

fn setup(settings: &Settings) -> Setup {
    Setup {
        source: match settings.pose_source {
            PoseSource::Odometry => Source::Odometry,
            PoseSource::PoseStamped | PoseSource::OdometryTopic => Source::Tracker,
            PoseSource::PoseWithCovariance | PoseSource::Tf => Source::Localiser,
        },
        start: settings.start,
        is_start_confirmed: settings.start_confirmed,
        // Motion capture is stamped on another machine.
        believes_stamps: settings.pose_source != PoseSource::PoseStamped,
        odometry_timeout: settings.odometry_timeout,
        max_blind_distance: settings.max_blind_distance,
        max_pose_error: settings.max_pose_error,
        no_fix: match settings.pose_source {
            PoseSource::Tf => format!(
                "`tf` has no fresh transform from {:?} to {:?}: check the localiser, base_frame and the remapping of tf",
                settings.frame, settings.base_frame
            ),
            _ => "no pose comes on `external_pose`: check its remapping and pose_source".into(),
        },
    }
}
