//! The base's two LEDs. The first shows the robot's status, the second what the base is doing.

use crate::convert::send;
use anyhow::Result;
use linar_ros::Ros;
use r2r::{Publisher, QosProfile, kobuki_ros_interfaces::msg::Led, linar_msgs::msg::RobotStatus};
use std::time::Duration;

const OFF: u8 = Led::BLACK as u8;
const GREEN: u8 = Led::GREEN as u8;
const ORANGE: u8 = Led::ORANGE as u8;
const RED: u8 = Led::RED as u8;
/// A driver that starts or restarts later must learn the colours too.
const REPEAT: Duration = Duration::from_secs(2);

pub(super) struct Leds {
    outputs: [Publisher<Led>; 2],
    status_colour: u8,
    status_expires: Duration,
    shown: [u8; 2],
    repeat_at: Duration,
}

impl Leds {
    pub(super) fn new(ros: &mut Ros) -> Result<Self> {
        let mut led = |topic| ros.publisher(topic, QosProfile::default().keep_last(1));
        Ok(Self {
            outputs: [led("commands/led1")?, led("commands/led2")?],
            status_colour: OFF,
            status_expires: Duration::ZERO,
            shown: [OFF; 2],
            repeat_at: Duration::ZERO,
        })
    }

    pub(super) fn note_status(&mut self, now: Duration, status: &RobotStatus) {
        self.status_colour = match status.status {
            status if status == RobotStatus::TRUSTED as u8 => GREEN,
            status if status == RobotStatus::JOINT as u8 => RED,
            _ => ORANGE,
        };
        let period = Duration::try_from_secs_f64(status.period).unwrap_or_default();
        self.status_expires =
            now + 3 * period.clamp(Duration::from_secs(1), Duration::from_secs(600));
    }

    pub(super) fn update(&mut self, now: Duration, moving: bool, hazard: bool, doubt: bool) {
        let status = if now < self.status_expires { self.status_colour } else { OFF };
        let base = match (hazard, doubt, moving) {
            (true, ..) => RED,
            (_, true, _) => ORANGE,
            (.., true) => GREEN,
            _ => OFF,
        };
        if [status, base] != self.shown || now >= self.repeat_at {
            self.show([status, base]);
            self.repeat_at = now + REPEAT;
        }
    }

    pub(super) fn switch_off(&mut self) {
        self.show([OFF; 2]);
    }

    fn show(&mut self, colours: [u8; 2]) {
        for (output, value) in self.outputs.iter().zip(colours) {
            send(output, &Led { value });
        }
        self.shown = colours;
    }
}
