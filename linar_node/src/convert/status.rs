//! RobotStatus.msg.

use linar_core::{Health, Report, Status};
use r2r::linar_msgs::msg::RobotStatus;

use super::{clip, move_out, place_out, point_out};
use crate::settings::Settings;

/// The bound of `links` and `failed`.
const LONGEST_LIST: usize = 512;

/// The status of a robot that has no pose yet.
pub(crate) fn blank_status(settings: &Settings) -> RobotStatus {
    RobotStatus {
        id: settings.id,
        name: settings.name.clone(),
        status: RobotStatus::UNDECIDED as u8,
        status_text: Status::Undecided.to_string(),
        health: RobotStatus::STARTING as u8,
        health_text: "waiting for a first pose".into(),
        frame: settings.frame.clone(),
        mobile: settings.config.mobile,
        algorithm: settings.config.algorithm.to_string(),
        k: u16::try_from(settings.config.k).unwrap_or(u16::MAX),
        range: settings.config.range,
        period: settings.status_period.as_secs_f64(),
        ..Default::default()
    }
}

pub(crate) fn fill_status(status: &mut RobotStatus, report: &Report) {
    status.status = match report.status {
        Status::Undecided => RobotStatus::UNDECIDED as u8,
        Status::Trusted => RobotStatus::TRUSTED as u8,
        Status::Joint => RobotStatus::JOINT as u8,
    };
    status.status_text = report.status.to_string();
    status.health = match report.health {
        Health::Starting => RobotStatus::STARTING as u8,
        Health::Healthy => RobotStatus::HEALTHY as u8,
        Health::Repairing => RobotStatus::REPAIRING as u8,
        Health::Conflict(_) => RobotStatus::CONFLICT as u8,
        Health::Left => RobotStatus::LEFT as u8,
        _ => RobotStatus::DEGRADED as u8,
    };
    status.health_text = clip(&report.health.to_string(), 256).into();
    status.has_position = true;
    status.links = report.links.iter().copied().take(LONGEST_LIST).collect();
    status.support = report.support;
    status.view = u32::try_from(report.view).unwrap_or(u32::MAX);
    status.plan = report.plan.iter().map(move_out).collect();
    status.failed = report.failed.iter().take(LONGEST_LIST).map(place_out).collect();
    status.moving = report.goal.is_some();
    status.goal = report.goal.into_iter().map(point_out).collect();
    status.paused = report.paused;
    status.leaving = report.leaving;
    status.mobile = report.mobile;
}
