//! `commands/velocity`. An idle bridge is silent on it, so that teleoperation works, and listens to
//! it, so that it knows of that.

use super::settings::Settings;
use crate::convert::{read_twist, send, write_twist};
use crate::drive::Smoother;
use crate::kobuki::{TOP_SPEED, TOP_TURN_RATE, Velocity};
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::geometry_msgs::msg::{Twist, TwistStamped};
use r2r::{Publisher, QosProfile, builtin_interfaces::msg::Time, std_msgs::msg::Header};
use std::{collections::VecDeque, time::Duration};

const TOPIC: &str = "commands/velocity";
/// A stop is repeated for this long: one zero may be lost, and Gazebo's drive has no timeout.
const STOP_REPEATS_FOR: Duration = Duration::from_millis(500);
/// The bridge hears its own commands within this time, even on a stalled computer.
const ECHO: Duration = Duration::from_secs(30);

enum Topic {
    Plain(Publisher<Twist>, Inbox<Twist>),
    Stamped(Publisher<TwistStamped>, Inbox<TwistStamped>, String),
}

pub(super) struct Wheels {
    topic: Topic,
    smoother: Smoother,
    stopping_until: Duration,
    /// The commands that it has not yet heard back, but for stops.
    sent: VecDeque<(Duration, Velocity)>,
}

impl Wheels {
    pub(super) fn new(ros: &mut Ros, settings: &Settings) -> Result<Self> {
        // Only the newest command is worth sending again.
        let qos = QosProfile::default().keep_last(1);
        let heard = QosProfile::sensor_data();
        Ok(Self {
            topic: if settings.stamped_velocity {
                let frame = settings.base_frame.clone();
                Topic::Stamped(ros.publisher(TOPIC, qos)?, ros.subscribe(TOPIC, heard)?, frame)
            } else {
                Topic::Plain(ros.publisher(TOPIC, qos)?, ros.subscribe(TOPIC, heard)?)
            },
            smoother: Smoother::new(settings.pilot.limits),
            stopping_until: Duration::ZERO,
            sent: VecDeque::new(),
        })
    }

    pub(super) fn velocity(&self) -> Velocity {
        self.smoother.velocity()
    }

    pub(super) fn drive(&mut self, ros: &Ros, wanted: Velocity) {
        self.release();
        let command = self.smoother.approach(wanted, ros.now());
        self.command(ros, command);
    }

    /// Sends another's command as it is, within what the base can do.
    pub(super) fn pass_on(&mut self, ros: &Ros, command: Velocity) {
        self.release();
        self.command(ros, command.clamped(TOP_SPEED, TOP_TURN_RATE));
    }

    pub(super) fn halt(&mut self, ros: &Ros) {
        self.stopping_until = ros.now() + STOP_REPEATS_FOR;
        self.smoother.halt(ros.now());
        self.command(ros, Velocity::ZERO);
    }

    /// Takes back its last command, and sends no more that would fight whoever drives now.
    pub(super) fn let_go(&mut self, ros: &Ros) {
        if self.velocity() != Velocity::ZERO {
            self.halt(ros);
        }
        self.release();
    }

    /// Ends the repeats of a stop, so that they fight nobody who drives next.
    pub(super) fn release(&mut self) {
        self.stopping_until = Duration::ZERO;
    }

    pub(super) fn is_stopping(&self, now: Duration) -> bool {
        now < self.stopping_until
    }

    pub(super) fn repeat_stop(&mut self, ros: &Ros) {
        if self.is_stopping(ros.now()) {
            self.command(ros, Velocity::ZERO);
        }
    }

    pub(super) fn send_zero(&self) {
        self.publish(Time::default(), Velocity::ZERO);
    }

    /// Whether anybody but the bridge listens.
    pub(super) fn is_heard(&self) -> bool {
        let listeners = match &self.topic {
            Topic::Plain(output, _) => output.get_inter_process_subscription_count(),
            Topic::Stamped(output, ..) => output.get_inter_process_subscription_count(),
        };
        !matches!(listeners, Ok(0 | 1))
    }

    /// Whether somebody else has just told the wheels to turn.
    pub(super) fn hears_another(&mut self, now: Duration) -> bool {
        let heard: Vec<_> = match &mut self.topic {
            Topic::Plain(_, input) => input.drain().collect(),
            Topic::Stamped(_, input, _) => input.drain().map(|message| message.twist).collect(),
        };
        self.sent.retain(|&(at, _)| now < at + ECHO);
        let commands = heard.iter().map(read_twist).filter(|&command| command != Velocity::ZERO);
        let strange = commands.filter(|command| {
            let own = self.sent.iter().position(|(_, sent)| sent == command);
            own.and_then(|index| self.sent.remove(index)).is_none()
        });
        strange.count() > 0
    }

    fn command(&mut self, ros: &Ros, command: Velocity) {
        if command != Velocity::ZERO {
            self.sent.push_back((ros.now(), command));
        }
        self.publish(ros.stamp(), command);
    }

    fn publish(&self, stamp: Time, command: Velocity) {
        let twist = write_twist(command);
        match &self.topic {
            Topic::Plain(output, _) => send(output, &twist),
            Topic::Stamped(output, _, frame) => {
                let header = Header { stamp, frame_id: frame.clone() };
                send(output, &TwistStamped { header, twist });
            }
        }
    }
}
