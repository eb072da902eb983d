//! One accepted goal of the `move_to` action.

use crate::convert::{read_point, write_point};
use crate::drive::{Ending, Outcome};
use crate::kobuki::Point;
use linar_core::geometry::distance;
use linar_ros::Inbox;
use r2r::linar_msgs::action::MoveTo;
use r2r::{ActionServerCancelRequest, ActionServerGoal, ActionServerGoalRequest};
use std::time::Duration;

const FEEDBACK_PERIOD: Duration = Duration::from_millis(200);

pub(super) type Request = ActionServerGoalRequest<MoveTo::Action>;

pub(super) struct Goal {
    handle: ActionServerGoal<MoveTo::Action>,
    cancels: Inbox<ActionServerCancelRequest>,
    pub(super) target: Point,
    status_timeout: Option<Duration>,
    accepted_at: Duration,
    feedback_due: Duration,
}

impl Goal {
    /// An invalid goal is accepted and ended at once, since a rejection could carry no reason.
    pub(super) fn accept(request: Request, now: Duration, here: Point) -> Option<Self> {
        let MoveTo::Goal { target, status_timeout } = request.goal.clone();
        let (handle, cancels) = request
            .accept()
            .inspect_err(|error| {
                tracing::warn!("could not answer a goal's sender, so the goal is dropped: {error}")
            })
            .ok()?;
        let mut goal = Self {
            handle,
            cancels: Inbox::new(cancels),
            target: here,
            status_timeout: None,
            accepted_at: now,
            feedback_due: now,
        };
        let problem = match (read_point(&target), Duration::try_from_secs_f32(status_timeout)) {
            (Some(target), Ok(timeout)) => {
                goal.target = target;
                goal.status_timeout = Some(timeout).filter(|timeout| !timeout.is_zero());
                return Some(goal);
            }
            (None, _) => format!("the target ({:e}, {:e}) is not a place", target.x, target.y),
            (_, Err(_)) => {
                format!("status_timeout must be 0 or more seconds, not {status_timeout}")
            }
        };
        goal.end(&Outcome::InvalidGoal.because(problem), here);
        None
    }

    /// Accepts any request to cancel, and gives whether there was one.
    pub(super) fn is_canceled(&mut self) -> bool {
        self.cancels.drain().map(ActionServerCancelRequest::accept).count() > 0
    }

    pub(super) fn has_lost_sender(&self, now: Duration, status_at: Duration) -> bool {
        let silence = now.saturating_sub(status_at.max(self.accepted_at));
        self.status_timeout.is_some_and(|timeout| silence > timeout)
    }

    pub(super) fn give_feedback(&mut self, now: Duration, here: Point) {
        if now >= self.feedback_due {
            self.feedback_due = now + FEEDBACK_PERIOD;
            let feedback = MoveTo::Feedback {
                position: write_point(here),
                distance_remaining: distance(here, self.target) as f32,
            };
            // It fails only once the node is gone.
            self.handle.publish_feedback(feedback).ok();
        }
    }

    pub(super) fn end(mut self, ending: &Ending, here: Point) {
        let Ending { outcome, reason } = ending;
        let result = MoveTo::Result {
            outcome: code(*outcome),
            reason: reason.clone(),
            position: write_point(here),
        };
        let summary = format!("move ended at ({:.2}, {:.2}): {reason}", here.x, here.y);
        match outcome {
            Outcome::Arrived | Outcome::Canceled | Outcome::Replaced => tracing::info!("{summary}"),
            _ => tracing::warn!("{summary}"),
        }
        let sent = match outcome {
            Outcome::Arrived => self.handle.succeed(result),
            Outcome::Canceled => self.handle.cancel(result),
            _ => self.handle.abort(result),
        };
        if let Err(error) = sent {
            tracing::error!("could not send the move's result: {error}");
        }
    }
}

fn code(outcome: Outcome) -> u8 {
    match outcome {
        Outcome::Arrived => MoveTo::Result::ARRIVED as u8,
        Outcome::Canceled => MoveTo::Result::CANCELED as u8,
        Outcome::Replaced => MoveTo::Result::REPLACED as u8,
        Outcome::InvalidGoal => MoveTo::Result::INVALID_GOAL as u8,
        Outcome::Blocked => MoveTo::Result::BLOCKED as u8,
        Outcome::Hazard => MoveTo::Result::HAZARD as u8,
        Outcome::NoPose => MoveTo::Result::NO_POSE as u8,
        Outcome::SenderLost => MoveTo::Result::SENDER_LOST as u8,
        Outcome::NavigationFailed => MoveTo::Result::NAVIGATION_FAILED as u8,
        Outcome::ShutDown => MoveTo::Result::SHUT_DOWN as u8,
    }
}
