//! Outside poses, whatever their message type: `external_pose`, or `tf` and `tf_static`.

use super::settings::{PoseSource, Settings};
use crate::convert::{read_pose_in_space, read_seconds};
use crate::kobuki::pose;
use crate::locate::{Fix, FrameTree};
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use nalgebra::{Isometry3, Vector3};
use r2r::geometry_msgs::msg::{
    PoseStamped, PoseWithCovariance, PoseWithCovarianceStamped, Transform,
};
use r2r::{QosProfile, WrappedTypesupport, nav_msgs::msg::Odometry};
use r2r::{std_msgs::msg::Header, tf2_msgs::msg::TFMessage};

/// A heading that is off by one radian puts the robot about this many metres off on a short move.
const HEADING_LEVER: f64 = 1.0;

/// Gives the newest pose that has arrived on one subscription.
type Topic = Box<dyn FnMut() -> Option<(Header, PoseWithCovariance)>>;

struct Tf {
    moving: Inbox<TFMessage>,
    fixed: Inbox<TFMessage>,
    tree: FrameTree,
}

pub(super) struct Sources {
    topics: Vec<Topic>,
    tf: Option<Tf>,
    frame: String,
    external_frame: String,
    base_frame: String,
    floor_height: f64,
    /// The frame of the last pose, if it is another that is taken for the shared one.
    foreign_frame: Option<String>,
}

impl Sources {
    pub(super) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        let deep = || QosProfile::default().keep_last(100);
        let tf = if settings.pose_source == PoseSource::Tf {
            Some(Tf {
                moving: ros.subscribe("tf", deep().best_effort())?,
                fixed: ros.subscribe("tf_static", deep().transient_local())?,
                tree: FrameTree::default(),
            })
        } else {
            None
        };
        Ok(Self {
            topics: subscribe(ros, settings.pose_source)?,
            tf,
            frame: settings.frame.clone(),
            external_frame: settings.external_frame.clone(),
            base_frame: settings.base_frame.clone(),
            floor_height: settings.floor_height,
            foreign_frame: None,
        })
    }

    pub(super) fn foreign_frame(&self) -> Option<&str> {
        self.foreign_frame.as_deref()
    }

    /// `odometry_frame` is the frame that `odom` names.
    pub(super) fn receive(&mut self, odometry_frame: &str) -> Vec<Fix> {
        let messages: Vec<_> = self.topics.iter_mut().filter_map(|topic| topic()).collect();
        let mut fixes = Vec::new();
        for (header, PoseWithCovariance { pose, covariance }) in messages {
            let at = (pose.position.x, pose.position.y, pose.position.z);
            if let Some(pose) = read_pose_in_space(at, &pose.orientation) {
                let wrong_frame = self.judge_frame(&header.frame_id, odometry_frame);
                let fix = self.flatten(read_seconds(&header.stamp), &pose);
                fixes.push(Fix { spread: spread(&covariance), wrong_frame, ..fix });
            }
        }
        let looked_up = self.tf.as_mut().and_then(|tf| tf.receive(&self.frame, &self.base_frame));
        fixes.extend(looked_up.map(|(stamp, pose)| self.flatten(stamp, &pose)));
        fixes
    }

    /// Gives the frame's name if it cannot be the shared frame.
    fn judge_frame(&mut self, name: &str, odometry_frame: &str) -> Option<String> {
        let is = |other: &str| name.trim_start_matches('/') == other.trim_start_matches('/');
        let is_named = !self.external_frame.is_empty();
        let is_shared = is(&self.frame) || (is_named && is(&self.external_frame));
        // An odometry frame begins wherever the robot did.
        let is_odometry = !name.is_empty() && (is(odometry_frame) || name.ends_with("odom"));
        let is_wrong = !is_shared && (is_named || is_odometry);
        self.foreign_frame = (!is_shared && !is_wrong).then(|| name.into());
        is_wrong.then(|| name.into())
    }

    fn flatten(&self, stamp: f64, seen: &Isometry3<f64>) -> Fix {
        let (at, nose) = (seen.translation, seen.rotation * Vector3::x());
        Fix {
            stamp,
            pose: pose(at.x, at.y, nose.y.atan2(nose.x)),
            height: at.z - self.floor_height,
            pitch: nose.z.clamp(-1.0, 1.0).asin(),
            ..Fix::default()
        }
    }
}

impl Tf {
    fn receive(&mut self, frame: &str, body: &str) -> Option<(f64, Isometry3<f64>)> {
        let fixed = self.fixed.drain().map(|message| (message, false));
        let mut is_news = false;
        for (message, is_moving) in fixed.chain(self.moving.drain().map(|message| (message, true)))
        {
            for link in message.transforms {
                let Transform { translation: at, rotation } = &link.transform;
                if let Some(transform) = read_pose_in_space((at.x, at.y, at.z), rotation) {
                    let stamp = is_moving.then(|| read_seconds(&link.header.stamp));
                    self.tree.insert(&link.header.frame_id, &link.child_frame_id, stamp, transform);
                    is_news = true;
                }
            }
        }
        is_news.then(|| self.tree.take(frame, body))?
    }
}

/// The greatest standard deviation of x, y and the heading, in metres. NaN if one of them is.
fn spread(covariance: &[f64]) -> f64 {
    let deviation =
        |index| covariance.get(index).map_or(0.0, |variance: &f64| variance.abs().sqrt());
    let all = [deviation(0), deviation(7), HEADING_LEVER * deviation(35)];
    all.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or_default()
}

fn subscribe(ros: &mut Ros, source: PoseSource) -> Result<Vec<Topic>> {
    let newest = QosProfile::sensor_data().keep_last(1);
    let split = |message: PoseWithCovarianceStamped| (message.header, message.pose);
    Ok(match source {
        PoseSource::Odometry | PoseSource::Tf => Vec::new(),
        PoseSource::PoseStamped => vec![topic(ros, newest, |message: PoseStamped| {
            (message.header, PoseWithCovariance { pose: message.pose, covariance: Vec::new() })
        })?],
        // AMCL says nothing new until the robot moves, so its stored pose is needed too.
        PoseSource::PoseWithCovariance => vec![
            topic(ros, newest.clone().reliable().transient_local(), split)?,
            topic(ros, newest, split)?,
        ],
        PoseSource::OdometryTopic => {
            vec![topic(ros, newest, |message: Odometry| (message.header, message.pose))?]
        }
    })
}

fn topic<T: WrappedTypesupport + 'static>(
    ros: &mut Ros,
    qos: QosProfile,
    split: fn(T) -> (Header, PoseWithCovariance),
) -> Result<Topic> {
    let mut inbox = ros.subscribe("external_pose", qos)?;
    Ok(Box::new(move || inbox.drain().last().map(split)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sources(external_frame: &str) -> Sources {
        Sources {
            topics: Vec::new(),
            tf: None,
            frame: "map".into(),
            external_frame: external_frame.into(),
            base_frame: String::new(),
            floor_height: 3.0,
            foreign_frame: None,
        }
    }

    #[test]
    fn a_foreign_frame_is_reported_and_one_that_cannot_be_shared_is_doubted() {
        let (shared, reported, doubted) = ((false, false), (true, false), (false, true));
        for (accepted, name, verdict) in [
            ("", "/map", shared),
            ("", "world", reported),
            ("", "", reported),
            ("", "ada/odom", doubted),
            ("", "wheels", doubted),
            ("odom", "odom", shared),
            ("world", "map", shared),
            ("world", "camera", doubted),
        ] {
            let mut sources = sources(accepted);
            let is_doubted = sources.judge_frame(name, "wheels").is_some();
            assert_eq!((sources.foreign_frame().is_some(), is_doubted), verdict, "{name}");
        }
    }

    #[test]
    fn a_turn_about_y_is_a_pitch_and_height_counts_from_the_floor() {
        let seen = Isometry3::new(Vector3::new(1.0, 2.0, 3.5), Vector3::y());
        let fix = sources("").flatten(0.0, &seen);
        assert!((fix.pitch + 1.0).abs() < 1e-9 && fix.height == 0.5);
    }

    #[test]
    fn the_spread_is_the_worst_of_the_plane() {
        let mut covariance = [0.0; 36];
        (covariance[7], covariance[14]) = (4.0, 1e6);
        assert_eq!((spread(&covariance), spread(&[])), (2.0, 0.0));
        covariance[35] = -f64::NAN;
        assert!(spread(&covariance).is_nan());
    }
}
