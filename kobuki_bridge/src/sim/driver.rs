//! The real driver's topics, for one simulated base.

use super::world::{BATTERY, Base};
use crate::convert::{read_twist, send, write_pose, write_twist};
use crate::kobuki::{Hazards, Pose, Velocity, side};
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::kobuki_ros_interfaces::msg::{BumperEvent, CliffEvent, SensorState, WheelDropEvent};
use r2r::{Publisher, QosProfile, geometry_msgs::msg::Twist, nav_msgs::msg::Odometry};
use std::time::Duration;

/// The real driver sends `sensors/core` 50 times a second. This one saves the work while nothing
/// changes.
const SENSOR_PERIOD: Duration = Duration::from_millis(190);

pub(super) struct Driver {
    commands: Inbox<Twist>,
    odometry: Publisher<Odometry>,
    sensors: Publisher<SensorState>,
    bumper: Publisher<BumperEvent>,
    cliff: Publisher<CliffEvent>,
    wheel_drop: Publisher<WheelDropEvent>,
    reported: Hazards,
    sensors_due: Duration,
}

impl Driver {
    pub(super) fn new(ros: &mut Ros, name: &str) -> Result<Self> {
        let topic = |suffix| format!("{name}/{suffix}");
        let qos = QosProfile::default;
        Ok(Self {
            commands: ros.subscribe(&topic("commands/velocity"), qos())?,
            odometry: ros.publisher(&topic("odom"), qos())?,
            sensors: ros.publisher(&topic("sensors/core"), qos())?,
            bumper: ros.publisher(&topic("events/bumper"), qos())?,
            cliff: ros.publisher(&topic("events/cliff"), qos())?,
            wheel_drop: ros.publisher(&topic("events/wheel_drop"), qos())?,
            reported: Hazards::default(),
            sensors_due: Duration::ZERO,
        })
    }

    pub(super) fn take_command(&mut self) -> Option<Velocity> {
        self.commands.drain().last().as_ref().map(read_twist)
    }

    /// `clock` is the base's own.
    pub(super) fn publish(&mut self, ros: &Ros, base: &Base, clock: u16) {
        let hazards = base.hazards();
        if hazards != self.reported || ros.now() >= self.sensors_due {
            self.publish_events(hazards);
            let [left_encoder, right_encoder] = base.ticks();
            let state = SensorState {
                header: ros.header(""),
                time_stamp: clock,
                bumper: hazards.bumper,
                cliff: hazards.cliff,
                wheel_drop: hazards.wheel_drop,
                left_encoder,
                right_encoder,
                charger: base.charger(),
                battery: BATTERY,
                ..SensorState::default()
            };
            send(&self.sensors, &state);
            (self.reported, self.sensors_due) = (hazards, ros.now() + SENSOR_PERIOD);
        }
        // As from the real driver, a bump is told before the odometry of its time.
        publish_pose(ros, &self.odometry, "odom", &base.odometry, base.wheel_velocity);
    }

    fn publish_events(&self, now: Hazards) {
        let before = self.reported;
        for (bumper, state) in changes(&side::BY_EVENT, before.bumper, now.bumper) {
            send(&self.bumper, &BumperEvent { bumper, state });
        }
        for (sensor, state) in changes(&side::BY_EVENT, before.cliff, now.cliff) {
            send(&self.cliff, &CliffEvent { sensor, state, bottom: 0 });
        }
        for (wheel, state) in changes(&side::WHEEL_BY_EVENT, before.wheel_drop, now.wheel_drop) {
            send(&self.wheel_drop, &WheelDropEvent { wheel, state });
        }
    }
}

pub(super) fn publish_pose(
    ros: &Ros,
    topic: &Publisher<Odometry>,
    frame: &str,
    pose: &Pose,
    velocity: Velocity,
) {
    if topic.get_inter_process_subscription_count().is_ok_and(|count| count == 0) {
        return;
    }
    let mut message = Odometry {
        header: ros.header(frame),
        child_frame_id: "base_footprint".into(),
        ..Odometry::default()
    };
    message.pose.pose = write_pose(pose);
    message.twist.twist = write_twist(velocity);
    send(topic, &message);
}

/// The event number and the new state of each sensor that differs between two masks.
fn changes(bits: &[u8], before: u8, now: u8) -> impl Iterator<Item = (u8, u8)> {
    let changed = (0..).zip(bits).filter(move |&(_, bit)| (before ^ now) & bit != 0);
    changed.map(move |(number, bit)| (number, u8::from(now & bit != 0)))
}
