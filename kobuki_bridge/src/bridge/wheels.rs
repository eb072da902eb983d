//! `commands/velocity`. An idle bridge is silent on it, so that teleoperation works.

use super::{settings::Settings, warning::Warning};
use crate::convert::{send, write_twist};
use crate::{drive::Smoother, kobuki::Velocity};
use anyhow::Result;
use linar_ros::Ros;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};
use r2r::{Publisher, QosProfile};
use std::time::Duration;

const TOPIC: &str = "commands/velocity";
/// A stop is repeated for this long: one zero may be lost, and Gazebo's drive has no timeout.
const STOP_REPEATS_FOR: Duration = Duration::from_millis(500);

enum Output {
    Plain(Publisher<Twist>),
    Stamped(Publisher<TwistStamped>, String),
}

pub(super) struct Wheels {
    output: Output,
    smoother: Smoother,
    stopping_until: Duration,
    unheard: Warning,
}

impl Wheels {
    pub(super) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        // Only the newest command is worth sending again.
        let qos = QosProfile::default().keep_last(1);
        Ok(Self {
            output: if settings.stamped_velocity {
                Output::Stamped(ros.publisher(TOPIC, qos)?, settings.base_frame.clone())
            } else {
                Output::Plain(ros.publisher(TOPIC, qos)?)
            },
            smoother: Smoother::new(settings.pilot.limits),
            stopping_until: Duration::ZERO,
            unheard: Warning::default(),
        })
    }

    pub(super) fn velocity(&self) -> Velocity {
        self.smoother.velocity()
    }

    pub(super) fn drive(&mut self, ros: &Ros, wanted: Velocity) {
        self.release();
        self.smoother.approach(wanted, ros.now());
        self.publish(ros);
    }

    pub(super) fn halt(&mut self, ros: &Ros) {
        self.stopping_until = ros.now() + STOP_REPEATS_FOR;
        self.smoother.halt(ros.now());
        self.publish(ros);
    }

    /// Ends the repeats of a stop, so that they fight nobody who drives next.
    pub(super) fn release(&mut self) {
        self.stopping_until = Duration::ZERO;
    }

    pub(super) fn is_stopping(&self, now: Duration) -> bool {
        now < self.stopping_until
    }

    pub(super) fn repeat_stop(&self, ros: &Ros) {
        if self.is_stopping(ros.now()) {
            self.publish(ros);
        }
    }

    pub(super) fn warn_if_unheard(&mut self, now: Duration) {
        let listeners = match &self.output {
            Output::Plain(publisher) => publisher.get_inter_process_subscription_count(),
            Output::Stamped(publisher, _) => publisher.get_inter_process_subscription_count(),
        };
        let trouble = "nobody listens on `commands/velocity`: check the driver, the topic's remapping and stamped_velocity";
        self.unheard.update(now, matches!(listeners, Ok(0)).then_some(trouble));
    }

    fn publish(&self, ros: &Ros) {
        let twist = write_twist(self.smoother.velocity());
        match &self.output {
            Output::Plain(publisher) => send(publisher, &twist),
            Output::Stamped(publisher, frame) => {
                send(publisher, &TwistStamped { header: ros.header(frame), twist })
            }
        }
    }
}
