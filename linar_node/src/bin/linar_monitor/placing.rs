//! rviz's "2D Pose Estimate" cannot name a robot. The monitor passes it on only while exactly one
//! pose is in doubt, as a pose that reached the wrong robot would be trusted.

use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::{Publisher, QosProfile, geometry_msgs::msg::PoseWithCovarianceStamped as Estimate};

use crate::overview::Overview;

pub(crate) struct PoseRelay {
    pub(crate) estimates: Inbox<Estimate>,
    in_doubt: Vec<String>,
    /// Made as the doubt arises, so that the robot has found it before the operator clicks.
    output: Option<Publisher<Estimate>>,
}

impl PoseRelay {
    pub(crate) fn new(ros: &mut Ros) -> Result<Self> {
        let estimates = ros.subscribe("linar/initialpose", QosProfile::default())?;
        Ok(Self { estimates, in_doubt: Vec::new(), output: None })
    }

    pub(crate) fn aim(&mut self, ros: &mut Ros, overview: &Overview) {
        if overview.placeable().eq(self.in_doubt.iter().map(String::as_str)) {
            return;
        }
        self.in_doubt = overview.placeable().map(String::from).collect();
        if let Some(former) = self.output.take() {
            ros.node.destroy_publisher(former);
        }
        if let [name] = &self.in_doubt[..] {
            self.output =
                ros.publisher(&format!("/{name}/initialpose"), QosProfile::default()).ok();
        }
    }

    pub(crate) fn pass_on(&self, estimate: &Estimate) {
        let is_heard = |output: &&Publisher<_>| {
            output.get_inter_process_subscription_count().is_ok_and(|count| count > 0)
        };
        let obstacle = match (&self.in_doubt[..], self.output.as_ref().filter(is_heard)) {
            ([name], Some(output)) => match output.publish(estimate) {
                Ok(()) => return tracing::info!("passed the pose estimate on to {name}"),
                Err(error) => error.to_string(),
            },
            ([name], None) => format!("nobody listens on /{name}/initialpose"),
            ([], _) => "no pose is in doubt".into(),
            (several, _) => format!("{} poses are in doubt", several.len()),
        };
        tracing::warn!(
            "dropping the pose estimate, as {obstacle}: set the tool's topic to /ROBOT/initialpose"
        );
    }
}
