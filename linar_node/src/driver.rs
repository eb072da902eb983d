//! The client of the bridge's `move_to` action. Every wait has a deadline.
//!
//! It uses the action's own services and feedback topic, because r2r's action client cannot cancel
//! a goal that is not yet accepted, and panics on a status code that it does not know.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use linar_core::Point;
use linar_ros::{Inbox, Pending, Ros};
use r2r::action_msgs::{msg::GoalInfo, msg::GoalStatus, srv::CancelGoal};
use r2r::linar_msgs::action::MoveTo::{self, FeedbackMessage, GetResult, SendGoal};
use r2r::{Client, Node, QosProfile, unique_identifier_msgs::msg::UUID, uuid::Uuid};

use crate::convert;

/// The bridge stops when the node's status has been silent for this many seconds.
const STATUS_TIMEOUT: f32 = 3.0;
const CANCEL_WAIT_AT_EXIT: Duration = Duration::from_secs(1);

enum Stage {
    FindingServer(Pending<r2r::Result<()>>),
    Sent(Pending<r2r::Result<SendGoal::Response>>),
    Running(Pending<r2r::Result<GetResult::Response>>),
}

struct Drive {
    id: UUID,
    target: Point,
    stage: Stage,
    heard_at: Duration,
}

pub(crate) struct Driver {
    goals: Client<SendGoal::Service>,
    results: Client<GetResult::Service>,
    cancels: Client<CancelGoal::Service>,
    feedback: Inbox<FeedbackMessage>,
    timeout: Duration,
    drive: Option<Drive>,
    /// The goal that was last called off. A cancel may overtake its goal, so feedback repeats it.
    called_off: Option<UUID>,
    cancelling: Option<Pending<r2r::Result<CancelGoal::Response>>>,
}

impl Driver {
    pub(crate) fn new(ros: &mut Ros, timeout: Duration) -> Result<Self> {
        let qos = QosProfile::services_default;
        Ok(Self {
            goals: ros.node.create_client("move_to/_action/send_goal", qos())?,
            results: ros.node.create_client("move_to/_action/get_result", qos())?,
            cancels: ros.node.create_client("move_to/_action/cancel_goal", qos())?,
            feedback: ros.subscribe("move_to/_action/feedback", QosProfile::default())?,
            timeout,
            drive: None,
            called_off: None,
            cancelling: None,
        })
    }

    /// Starts a drive in place of any other. [`Driver::poll`] tells how it ends.
    pub(crate) fn start(&mut self, now: Duration, target: Point) -> Result<()> {
        self.stop();
        let goals = Node::is_available(&self.goals)?;
        let results = Node::is_available(&self.results)?;
        let cancels = Node::is_available(&self.cancels)?;
        let found = Pending::new(async { goals.await.and(results.await).and(cancels.await) });
        let id = UUID { uuid: Uuid::new_v4().as_bytes().to_vec() };
        self.drive = Some(Drive { id, target, stage: Stage::FindingServer(found), heard_at: now });
        Ok(())
    }

    /// Calls the drive off. Nothing more is told of it.
    pub(crate) fn stop(&mut self) {
        if let Some(Drive { id, stage: Stage::Sent(_) | Stage::Running(_), .. }) = self.drive.take()
        {
            self.cancel(id);
        }
    }

    fn cancel(&mut self, id: UUID) {
        let goal_info = GoalInfo { goal_id: id.clone(), ..Default::default() };
        self.called_off = Some(id);
        match self.cancels.request(&CancelGoal::Request { goal_info }) {
            Ok(reply) => self.cancelling = Some(Pending::new(reply)),
            Err(error) => tracing::warn!("cannot cancel the move: {error}"),
        }
    }

    pub(crate) fn is_driving(&self) -> bool {
        self.drive.is_some()
    }

    /// r2r looks for a server only as a spin begins, so the caller should not sleep long.
    pub(crate) fn is_finding_server(&self) -> bool {
        matches!(self.drive, Some(Drive { stage: Stage::FindingServer(_), .. }))
    }

    /// Gives the end of the drive, once: an arrival, or why there was none.
    pub(crate) fn poll(&mut self, now: Duration) -> Option<Result<()>> {
        self.cancelling.take_if(|reply| reply.take().is_some());
        let heard: Vec<UUID> = self.feedback.drain().map(|feedback| feedback.goal_id).collect();
        for id in heard {
            match &mut self.drive {
                Some(drive) if drive.id == id => drive.heard_at = now,
                _ if self.cancelling.is_none() && self.called_off.as_ref() == Some(&id) => {
                    self.cancel(id);
                }
                _ => {}
            }
        }
        let end = self.advance(now).transpose()?;
        self.stop();
        Some(end)
    }

    fn advance(&mut self, now: Duration) -> Result<Option<()>> {
        let Some(drive) = &mut self.drive else { return Ok(None) };
        let next = match &mut drive.stage {
            Stage::FindingServer(found) => match found.take().transpose()? {
                Some(()) => {
                    let target = convert::point_out(drive.target);
                    let goal = MoveTo::Goal { target, status_timeout: STATUS_TIMEOUT };
                    let request = SendGoal::Request { goal_id: drive.id.clone(), goal };
                    Some(Stage::Sent(Pending::new(self.goals.request(&request)?)))
                }
                None => None,
            },
            Stage::Sent(reply) => match reply.take().transpose()? {
                Some(reply) => {
                    ensure!(reply.accepted, "the move_to server refused the goal");
                    let request = GetResult::Request { goal_id: drive.id.clone() };
                    Some(Stage::Running(Pending::new(self.results.request(&request)?)))
                }
                None => None,
            },
            Stage::Running(reply) => match reply.take().transpose()? {
                Some(reply) => {
                    self.drive = None;
                    return verdict(&reply).map(Some);
                }
                None => None,
            },
        };
        match next {
            Some(stage) => (drive.stage, drive.heard_at) = (stage, now),
            None if now - drive.heard_at <= self.timeout => {}
            None if self.is_finding_server() => {
                bail!("nobody serves move_to: is the bridge running?")
            }
            None => bail!("the move_to server has been silent for {:?}", self.timeout),
        }
        Ok(None)
    }

    /// Cancels any drive, and stays a moment for the bridge to hear it.
    pub(crate) fn shut_down(mut self, ros: &mut Ros) {
        self.stop();
        let asked = Instant::now();
        while self.cancelling.is_some() && asked.elapsed() < CANCEL_WAIT_AT_EXIT {
            ros.spin(Duration::from_millis(20));
            self.poll(ros.now());
        }
    }
}

fn verdict(reply: &GetResult::Response) -> Result<()> {
    let MoveTo::Result { outcome, reason, .. } = &reply.result;
    if reply.status == GoalStatus::STATUS_SUCCEEDED as i8
        && *outcome == MoveTo::Result::ARRIVED as u8
    {
        return Ok(());
    }
    Err(anyhow!("the bridge says {:?}", convert::clip(reason, 256)))
}
