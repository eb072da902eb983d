//! How one simulated base meets the outside: by the driver's topics, or by a serial port.

use super::driver::{Driver, publish_pose};
use super::{port::Port, protocol::Firmware, world::Base};
use crate::kobuki::Velocity;
use anyhow::{Context, Result};
use linar_ros::Ros;
use r2r::{Publisher, QosProfile, nav_msgs::msg::Odometry};
use std::{path::PathBuf, time::Duration};

enum Link {
    Topics(Driver),
    /// It has no port while it is unplugged.
    Serial {
        path: PathBuf,
        port: Option<Port>,
        firmware: Firmware,
    },
}

pub(super) struct Robot {
    pub(super) name: String,
    pub(super) is_silent: bool,
    is_unplugged: bool,
    ground_truth: Publisher<Odometry>,
    link: Link,
}

impl Robot {
    pub(super) fn new(ros: &mut Ros, name: &str, serial_port: Option<PathBuf>) -> Result<Self> {
        let ground_truth = ros.publisher(&format!("{name}/ground_truth"), QosProfile::default());
        let ground_truth = ground_truth.with_context(|| {
            format!("the name {name:?} must suit a ROS namespace: letters, digits and _, and no digit first")
        })?;
        let link = match serial_port {
            None => Link::Topics(Driver::new(ros, name)?),
            Some(path) => {
                let port = Some(Port::open(&path).context("parameter `serial_dir`")?);
                tracing::info!("{name}: its serial port is {}", path.display());
                Link::Serial { path, port, firmware: Firmware::default() }
            }
        };
        Ok(Self { name: name.into(), is_silent: false, is_unplugged: false, ground_truth, link })
    }

    pub(super) fn is_serial(&self) -> bool {
        matches!(self.link, Link::Serial { .. })
    }

    pub(super) fn unplug(&mut self, is_unplugged: bool) -> Result<()> {
        if let Link::Serial { path, port, .. } = &mut self.link
            && is_unplugged != port.is_none()
        {
            *port = if is_unplugged { None } else { Some(Port::open(path)?) };
        }
        self.is_unplugged = is_unplugged;
        Ok(())
    }

    pub(super) fn take_command(&mut self) -> Option<Velocity> {
        match &mut self.link {
            Link::Topics(driver) => driver.take_command().filter(|_| !self.is_unplugged),
            Link::Serial { port, firmware, .. } => {
                let before = firmware.leds();
                let command = firmware.hear(&port.as_mut()?.read());
                if firmware.leds() != before {
                    tracing::info!("{}: LEDs {}", self.name, firmware.leds().join(" "));
                }
                command
            }
        }
    }

    pub(super) fn publish(&mut self, ros: &Ros, base: &Base, shared_frame: &str) {
        publish_pose(ros, &self.ground_truth, shared_frame, &base.truth, base.velocity);
        if let Link::Topics(driver) = &mut self.link
            && let Some(clock) = base.clock(ros.now())
            && !(self.is_silent || self.is_unplugged)
        {
            driver.publish(ros, base, clock);
        }
    }

    pub(super) fn stream(&mut self, now: Duration, base: &Base) {
        if let Link::Serial { port: Some(port), firmware, .. } = &mut self.link
            && let Some(clock) = base.clock(now)
            && !self.is_silent
        {
            port.write(&firmware.report(base, clock));
        }
    }
}
