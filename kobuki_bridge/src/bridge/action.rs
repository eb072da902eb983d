//! The server side of ROS 2's action protocol for `move_to`: three services and two topics.
//!
//! r2r's own server never expires a finished goal. From ten seconds after one, its expiry timer
//! ends every wait at once and the process takes a whole core. It also keeps every goal for ever,
//! and never reports one as canceled.

use crate::convert::send;
use anyhow::Result;
use linar_ros::{Inbox, Ros};
use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::builtin_interfaces::msg::Time;
use r2r::linar_msgs::action::MoveTo::{self, FeedbackMessage, GetResult, SendGoal};
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport};

/// How many results are kept for clients that ask late, and how many clients may wait for one.
const MOST_KEPT: usize = 32;

struct Record {
    goal: GoalStatus,
    result: Option<MoveTo::Result>,
    waiting: Vec<ServiceRequest<GetResult::Service>>,
}

pub(super) struct ActionServer {
    goal_requests: Inbox<ServiceRequest<SendGoal::Service>>,
    result_requests: Inbox<ServiceRequest<GetResult::Service>>,
    cancel_requests: Inbox<ServiceRequest<CancelGoal::Service>>,
    feedback: Publisher<FeedbackMessage>,
    status: Publisher<GoalStatusArray>,
    /// Oldest first.
    records: Vec<Record>,
}

impl ActionServer {
    pub(super) fn new(ros: &mut Ros) -> Result<Self> {
        let stored = QosProfile::default().keep_last(1).transient_local();
        Ok(Self {
            goal_requests: ros.service("move_to/_action/send_goal")?,
            result_requests: ros.service("move_to/_action/get_result")?,
            cancel_requests: ros.service("move_to/_action/cancel_goal")?,
            feedback: ros.publisher("move_to/_action/feedback", QosProfile::default())?,
            status: ros.publisher("move_to/_action/status", stored)?,
            records: Vec::new(),
        })
    }

    /// Accepts the next goal that has come. One whose sender cannot be answered is dropped.
    pub(super) fn accept(&mut self, ros: &Ros) -> Option<(UUID, MoveTo::Goal)> {
        let request = self.goal_requests.drain().next()?;
        let SendGoal::Request { goal_id, goal } = request.message.clone();
        let (accepted, stamp) = (self.record(&goal_id).is_none(), ros.stamp());
        let response = SendGoal::Response { accepted, stamp: stamp.clone() };
        if !(respond(request, response) && accepted) {
            return None;
        }
        self.records.push(Record {
            goal: GoalStatus {
                goal_info: GoalInfo { goal_id: goal_id.clone(), stamp },
                status: GoalStatus::STATUS_EXECUTING as i8,
            },
            result: None,
            waiting: Vec::new(),
        });
        self.publish_status();
        Some((goal_id, goal))
    }

    /// Answers requests to cancel, and gives whether one was for the running goal.
    pub(super) fn take_cancel(&mut self) -> bool {
        let Some(request) = self.cancel_requests.drain().next() else {
            return false;
        };
        let wanted = &request.message.goal_info;
        let running = self.records.iter().filter(|record| record.result.is_none());
        let goals_canceling: Vec<_> = running
            .map(|record| record.goal.goal_info.clone())
            .filter(|goal| is_selected(goal, wanted))
            .collect();
        let is_canceled = !goals_canceling.is_empty();
        let return_code = if is_canceled || is_nil(&wanted.goal_id) {
            CancelGoal::Response::ERROR_NONE as i8
        } else if self.record(&wanted.goal_id).is_some() {
            CancelGoal::Response::ERROR_GOAL_TERMINATED as i8
        } else {
            CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8
        };
        respond(request, CancelGoal::Response { return_code, goals_canceling });
        is_canceled
    }

    pub(super) fn serve_results(&mut self) {
        let Some(request) = self.result_requests.drain().next() else {
            return;
        };
        match self.record(&request.message.goal_id) {
            Some(record) => {
                record.waiting.truncate(MOST_KEPT - 1);
                record.waiting.push(request);
                record.answer();
            }
            // The default status is "unknown".
            None => _ = respond(request, GetResult::Response::default()),
        }
    }

    pub(super) fn give_feedback(&self, goal_id: UUID, feedback: MoveTo::Feedback) {
        send(&self.feedback, &FeedbackMessage { goal_id, feedback });
    }

    /// `status` is one of `GoalStatus`'s final states.
    pub(super) fn finish(&mut self, goal_id: &UUID, status: i8, result: MoveTo::Result) {
        if let Some(record) = self.record(goal_id) {
            (record.goal.status, record.result) = (status, Some(result));
            record.answer();
        }
        if self.records.len() > MOST_KEPT
            && let Some(oldest) = self.records.iter().position(|record| record.result.is_some())
        {
            self.records.remove(oldest);
        }
        self.publish_status();
    }

    fn record(&mut self, goal_id: &UUID) -> Option<&mut Record> {
        self.records.iter_mut().find(|record| record.goal.goal_info.goal_id == *goal_id)
    }

    fn publish_status(&self) {
        let status_list = self.records.iter().map(|record| record.goal.clone()).collect();
        send(&self.status, &GoalStatusArray { status_list });
    }
}

impl Record {
    fn answer(&mut self) {
        if let Some(result) = &self.result {
            for request in self.waiting.drain(..) {
                respond(
                    request,
                    GetResult::Response { status: self.goal.status, result: result.clone() },
                );
            }
        }
    }
}

fn respond<S: WrappedServiceTypeSupport + 'static>(
    request: ServiceRequest<S>,
    response: S::Response,
) -> bool {
    let sent = request.respond(response);
    sent.inspect_err(|error| tracing::warn!("could not answer a client of move_to: {error}"))
        .is_ok()
}

fn is_nil(id: &UUID) -> bool {
    id.uuid.iter().all(|&byte| byte == 0)
}

/// A cancel names a goal, or all goals up to a time, or both; with neither it means every goal.
fn is_selected(goal: &GoalInfo, wanted: &GoalInfo) -> bool {
    let order = |time: &Time| (time.sec, time.nanosec);
    goal.goal_id == wanted.goal_id
        || match order(&wanted.stamp) {
            (0, 0) => is_nil(&wanted.goal_id),
            until => order(&goal.stamp) <= until,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn info(id: u8, sec: i32) -> GoalInfo {
        GoalInfo { goal_id: UUID { uuid: vec![id; 16] }, stamp: Time { sec, nanosec: 0 } }
    }

    #[test]
    fn a_cancel_selects_by_id_by_time_or_everything() {
        let selects = |id, sec| is_selected(&info(1, 10), &info(id, sec));
        assert!(selects(1, 0) && selects(0, 0) && selects(0, 10) && selects(2, 11));
        assert!(!selects(2, 0) && !selects(0, 9) && !selects(2, 9));
    }
}
