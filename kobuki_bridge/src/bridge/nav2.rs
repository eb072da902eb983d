//! Hands a move to Nav2's `navigate_to_pose`, and takes Nav2's commands from `nav2/velocity`.
//!
//! Only the goal's status is read from the result, whose fields differ between ROS releases.

use super::troubles::NO_NAVIGATOR;
use crate::convert::{read_twist, write_pose};
use crate::drive::{Ending, Outcome};
use crate::kobuki::{Point, Velocity, pose};
use anyhow::{Context, Result};
use linar_ros::{Inbox, Pending, Ros};
use r2r::geometry_msgs::msg::{PoseStamped, Twist};
use r2r::nav2_msgs::action::NavigateToPose::{self, Action, Feedback};
use r2r::{ActionClient, ActionClientGoal, GoalStatus, Node, QosProfile};
use std::{collections::VecDeque, time::Duration};

/// A dead server never answers, so only this many given-up goals are followed.
const MOST_ABANDONED: usize = 16;
/// After this long, Nav2 has let go of a canceled goal or is dead.
const LONGEST_CANCEL: Duration = Duration::from_secs(5);
/// Commands for a goal may still come this long after its end.
const AFTERMATH: Duration = Duration::from_secs(2);
/// How often Nav2's presence is checked. It is absent after three checks' time.
const ROLL_CALL: Duration = Duration::from_secs(1);

/// A goal that was sent to Nav2.
enum Errand {
    Asked(Pending<r2r::Result<Errand>>),
    Running {
        handle: ActionClientGoal<Action>,
        result: Pending<r2r::Result<(GoalStatus, NavigateToPose::Result)>>,
        feedback: Inbox<Feedback>,
        canceled: bool,
    },
}

enum News {
    None,
    Alive,
    Over(Ending),
}

impl Errand {
    fn poll(&mut self) -> News {
        let failed = |reason: String| News::Over(Outcome::NavigationFailed.because(reason));
        match self {
            Self::Asked(answer) => match answer.take() {
                None => News::None,
                Some(Ok(running)) => {
                    *self = running;
                    News::Alive
                }
                Some(Err(_)) => failed("Nav2 refused the goal".into()),
            },
            Self::Running { result, feedback, .. } => {
                match (feedback.drain().count(), result.take()) {
                    (0, None) => News::None,
                    (_, None) => News::Alive,
                    (_, Some(Ok((GoalStatus::Succeeded, _)))) => {
                        News::Over(Outcome::Arrived.because("Nav2 has arrived"))
                    }
                    (_, Some(Ok((status, _)))) => {
                        failed(format!("Nav2 ended the goal as {status}"))
                    }
                    (_, Some(Err(error))) => failed(format!("Nav2's result was lost: {error}")),
                }
            }
        }
    }

    /// A goal can be canceled only once it is accepted, so this is tried after every spin.
    fn cancel(&mut self) {
        if let Self::Running { handle, canceled, .. } = self
            && !std::mem::replace(canceled, true)
            && let Err(error) = handle.cancel()
        {
            tracing::error!("could not cancel Nav2's goal: {error}");
        }
    }
}

pub(super) struct Nav2 {
    client: ActionClient<Action>,
    frame: String,
    timeout: Duration,
    commands: Inbox<Twist>,
    /// Its commands have been seen to come through the bridge.
    is_relayed: bool,
    roll_call: Option<Pending<r2r::Result<()>>>,
    present_at: Option<Duration>,
    now: Duration,
    /// When it last had a goal that the bridge still wanted.
    wanted_at: Option<Duration>,
    current: Option<Errand>,
    abandoned: VecDeque<Errand>,
    ending: Option<Ending>,
    /// When Nav2 last spoke or the robot last moved, and where the robot was.
    last_sign: Option<(Duration, Point)>,
}

impl Nav2 {
    pub(super) fn new(ros: &mut Ros, frame: &str, timeout: Duration) -> Result<Self> {
        let client = ros.node.create_action_client("navigate_to_pose");
        Ok(Self {
            client: client.context("cannot make a client of navigate_to_pose")?,
            frame: frame.into(),
            timeout,
            commands: ros.subscribe("nav2/velocity", QosProfile::sensor_data().keep_last(1))?,
            is_relayed: false,
            roll_call: None,
            present_at: None,
            now: Duration::ZERO,
            wanted_at: None,
            current: None,
            abandoned: VecDeque::new(),
            ending: None,
            last_sign: None,
        })
    }

    /// Reads Nav2's answers. Call it after every spin.
    pub(super) fn receive(&mut self, now: Duration) {
        self.now = now;
        self.wanted_at = self.current.as_ref().map(|_| now).or(self.wanted_at);
        self.call_the_roll(now);
        match self.current.as_mut().map(Errand::poll) {
            Some(News::Alive) => self.last_sign = None,
            Some(News::Over(ending)) => (self.current, self.ending) = (None, Some(ending)),
            Some(News::None) | None => {}
        }
        self.abandoned.retain_mut(|errand| {
            let is_over = matches!(errand.poll(), News::Over(_));
            if !is_over {
                errand.cancel();
            }
            !is_over
        });
    }

    /// Keeps Nav2 working towards `target`, and gives the ending once there is one.
    pub(super) fn step(&mut self, ros: &Ros, here: Point, target: Point) -> Option<Ending> {
        if let Some(ending) = self.ending.take() {
            return Some(ending);
        }
        let now = ros.now();
        let (since, place) = self.last_sign.get_or_insert((now, here));
        if (here - *place).norm() > 0.05 {
            (*since, *place) = (now, here);
        }
        if now > *since + self.timeout {
            return Some(Outcome::NavigationFailed.because(match self.current {
                None => NO_NAVIGATOR.text,
                Some(_) => "Nav2 has fallen silent".into(),
            }));
        }
        let error = self.ask_when_ready(ros, here, target).err()?;
        Some(Outcome::NavigationFailed.because(format!("could not reach Nav2: {error}")))
    }

    /// Cancels the goal, now or as soon as Nav2 accepts it.
    pub(super) fn abandon(&mut self) {
        if let Some(mut errand) = self.current.take() {
            errand.cancel();
            self.abandoned.push_front(errand);
            self.abandoned.truncate(MOST_ABANDONED);
        }
        (self.ending, self.last_sign) = (None, None);
    }

    pub(super) fn is_absent(&self, now: Duration) -> bool {
        self.present_at.is_none_or(|at| now > at + 3 * ROLL_CALL)
    }

    /// Whether it has a goal from the bridge, or has not yet let go of one.
    pub(super) fn is_driving(&self) -> bool {
        self.current.is_some() || (self.is_canceling() && self.was_wanted(self.now, LONGEST_CANCEL))
    }

    /// Whether it may be commanding the base past the bridge, for a goal of the bridge.
    pub(super) fn may_command_the_base(&self, now: Duration) -> bool {
        !self.is_relayed && (self.is_driving() || self.was_wanted(now, AFTERMATH))
    }

    /// Its newest command, unless that is for a goal which is over.
    pub(super) fn take_command(&mut self, now: Duration) -> Option<Velocity> {
        let command = read_twist(&self.commands.drain().last()?);
        self.is_relayed = true;
        let is_leftover = self.is_driving() || self.was_wanted(now, AFTERMATH);
        (self.current.is_some() || !is_leftover).then_some(command)
    }

    fn was_wanted(&self, now: Duration, within: Duration) -> bool {
        self.wanted_at.is_some_and(|at| now < at + within)
    }

    fn is_canceling(&self) -> bool {
        !self.abandoned.is_empty()
    }

    fn call_the_roll(&mut self, now: Duration) {
        match self.roll_call.as_mut().map(Pending::take) {
            Some(Some(_)) => (self.roll_call, self.present_at) = (None, Some(now)),
            None if self.present_at.is_none_or(|at| now >= at + ROLL_CALL) => {
                self.roll_call = Node::is_available(&self.client).ok().map(Pending::new);
            }
            _ => {}
        }
    }

    fn ask_when_ready(&mut self, ros: &Ros, here: Point, target: Point) -> r2r::Result<()> {
        // Nav2 drops a goal that arrives while it cancels another, so a cancel gets a head start.
        let waited =
            self.last_sign.map_or(Duration::ZERO, |(since, _)| ros.now().saturating_sub(since));
        if self.current.is_some() || (self.is_canceling() && waited < self.timeout / 4) {
            return Ok(());
        }
        if self.is_absent(ros.now()) {
            return Ok(());
        }
        // Any final heading will do, and the one of the journey costs the least turning.
        let heading = (target.y - here.y).atan2(target.x - here.x);
        let answer = self.client.send_goal_request(NavigateToPose::Goal {
            pose: PoseStamped {
                header: ros.header(&self.frame),
                pose: write_pose(&pose(target.x, target.y, heading)),
            },
            ..Default::default()
        })?;
        self.current = Some(Errand::Asked(Pending::new(async {
            let (handle, result, feedback) = answer.await?;
            Ok(Errand::Running {
                handle,
                result: Pending::new(result),
                feedback: Inbox::new(feedback),
                canceled: false,
            })
        })));
        Ok(())
    }
}
