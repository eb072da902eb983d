//! `kobuki_bridge`: serves `move_to` on the topics of the Kobuki driver.

mod action;
mod goal;
mod leds;
mod locating;
mod nav2;
mod sensors;
mod settings;
mod warning;
mod wheels;

use crate::convert::read_point;
use crate::drive::{Ending, Outcome, Pilot, Step, Surroundings};
use crate::kobuki::{Hazards, Point, Pose, position};
use anyhow::Result;
use goal::Goal;
use linar_ros::{Inbox, Ros};
use r2r::{QosProfile, geometry_msgs::msg::PoseArray, linar_msgs::msg::RobotStatus};
use settings::Settings;
use std::time::{Duration, Instant};

const CONTROL_PERIOD: Duration = Duration::from_millis(50);
const IDLE_PERIOD: Duration = Duration::from_millis(250);
/// Of a longer list of obstacles, only the nearest are kept.
const MOST_OBSTACLES: usize = 1024;

/// Runs the bridge until it is asked to stop, and leaves the base standing.
pub fn run(ros: &mut Ros) -> Result<()> {
    let settings = ros.read_parameters(Settings::read)?;
    let mut bridge = Bridge::new(ros, settings)?;
    let mut due = ros.now();
    while ros.spin_until(due) {
        let is_urgent = bridge.receive(ros);
        let now = ros.now();
        if is_urgent || now >= due {
            bridge.tick(ros);
            let is_busy = bridge.goal.is_some() || bridge.wheels.is_stopping(now);
            due = now + if is_busy { CONTROL_PERIOD } else { IDLE_PERIOD };
        }
    }
    bridge.shut_down(ros);
    Ok(())
}

enum Navigator {
    /// The pilot of the running move, from its first step on.
    Builtin(Option<Pilot>),
    Nav2(nav2::Nav2),
}

struct Bridge {
    settings: Settings,
    locating: locating::Locating,
    sensors: sensors::Sensors,
    wheels: wheels::Wheels,
    leds: leds::Leds,
    navigator: Navigator,
    server: action::ActionServer,
    statuses: Inbox<RobotStatus>,
    obstacle_lists: Inbox<PoseArray>,
    goal: Option<Goal>,
    obstacles: Vec<Point>,
    status_at: Duration,
    /// Since when the running move has lacked a pose or its sensors.
    blind_since: Option<Duration>,
}

impl Bridge {
    fn new(ros: &mut Ros, settings: Settings) -> Result<Self> {
        let newest = QosProfile::default().keep_last(1);
        Ok(Self {
            locating: locating::Locating::new(ros, &settings)?,
            sensors: sensors::Sensors::new(ros, settings.odometry_timeout)?,
            wheels: wheels::Wheels::new(ros, &settings)?,
            leds: leds::Leds::new(ros)?,
            navigator: if settings.use_nav2 {
                Navigator::Nav2(nav2::Nav2::new(
                    ros,
                    &settings.frame,
                    settings.pilot.progress_timeout,
                )?)
            } else {
                Navigator::Builtin(None)
            },
            statuses: ros.subscribe("linar/status", newest.clone().best_effort())?,
            obstacle_lists: ros.subscribe("linar/obstacles", newest.transient_local())?,
            server: action::ActionServer::new(ros)?,
            goal: None,
            obstacles: Vec::new(),
            status_at: Duration::ZERO,
            blind_since: None,
            settings,
        })
    }

    /// Takes in what has arrived, and gives whether it cannot wait for the next tick.
    fn receive(&mut self, ros: &Ros) -> bool {
        let now = ros.now();
        self.locating.receive(ros);
        let mut is_urgent = self.sensors.receive(now, self.locating.pose(now).is_ok());
        let here = self.locating.last_position();
        if let Some(status) = self.statuses.drain().last() {
            self.status_at = now;
            self.leds.note_status(now, &status);
        }
        if let Some(list) = self.obstacle_lists.drain().last() {
            self.obstacles = nearest_places(&list, here);
        }
        if let Navigator::Nav2(nav2) = &mut self.navigator {
            nav2.receive();
        }
        self.server.serve_results();
        if self.server.take_cancel() {
            self.end(ros, &Outcome::Canceled.because("canceled"));
            is_urgent = true;
        }
        if let Some(goal) = Goal::accept(&mut self.server, ros, here) {
            self.begin(goal);
            is_urgent = true;
        }
        is_urgent
    }

    fn begin(&mut self, goal: Goal) {
        let target = goal.target;
        if let Some(old) = self.goal.replace(goal) {
            old.end(
                &mut self.server,
                &Outcome::Replaced.because("replaced by a newer goal"),
                self.locating.last_position(),
            );
        } else {
            // What was triggered and released before the move is no concern of it.
            self.sensors.take_seen();
        }
        tracing::info!("moving to ({:.2}, {:.2})", target.x, target.y);
        match &mut self.navigator {
            Navigator::Builtin(Some(pilot)) => pilot.retarget(target),
            Navigator::Builtin(None) => {}
            Navigator::Nav2(nav2) => nav2.abandon(),
        }
    }

    fn tick(&mut self, ros: &Ros) {
        let hazards = self.sensors.take_seen();
        match self.pursue_goal(ros, hazards) {
            Some(Step::Drive(wanted)) => self.wheels.drive(ros, wanted),
            Some(Step::Halt) => self.wheels.halt(ros),
            Some(Step::End(ending)) => self.end(ros, &ending),
            None => self.wheels.repeat_stop(ros),
        }
        if !self.settings.use_nav2 {
            self.wheels.warn_if_unheard(ros.now());
        }
        self.leds.update(ros.now(), self.goal.is_some(), self.sensors.present().any());
    }

    /// What the wheels should do, or `None` when they are not the bridge's to command.
    fn pursue_goal(&mut self, ros: &Ros, hazards: Hazards) -> Option<Step> {
        let (now, goal) = (ros.now(), self.goal.as_mut()?);
        if goal.has_lost_sender(now, self.status_at) {
            return Some(Step::End(
                Outcome::SenderLost.because("`linar/status` has fallen silent: has the node died?"),
            ));
        }
        let known = self.locating.pose(now).and_then(|pose| self.sensors.check(ros).map(|()| pose));
        match known {
            Ok(pose) => {
                self.blind_since = None;
                goal.give_feedback(&self.server, now, position(&pose));
                let target = goal.target;
                self.navigate(ros, pose, target, hazards)
            }
            Err(trouble) => Some(self.wait_blind(now, trouble, hazards)),
        }
    }

    fn navigate(&mut self, ros: &Ros, pose: Pose, target: Point, hazards: Hazards) -> Option<Step> {
        match &mut self.navigator {
            Navigator::Builtin(pilot) => {
                let pilot = pilot.get_or_insert_with(|| Pilot::new(self.settings.pilot, target));
                Some(pilot.step(&Surroundings {
                    now: ros.now(),
                    pose,
                    velocity: self.wheels.velocity(),
                    hazards,
                    robots: &self.obstacles,
                }))
            }
            Navigator::Nav2(nav2) => match hazards.describe() {
                Some(hazard) => Some(Step::End(Outcome::Hazard.because(hazard))),
                None => {
                    self.wheels.release();
                    nav2.step(ros, position(&pose), target).map(Step::End)
                }
            },
        }
    }

    /// Stands still through a short gap in the base's data, and fails the move after a long one.
    fn wait_blind(&mut self, now: Duration, trouble: &str, hazards: Hazards) -> Step {
        if let Navigator::Nav2(nav2) = &mut self.navigator {
            nav2.abandon();
        }
        if let Some(hazard) = hazards.describe() {
            Step::End(Outcome::Hazard.because(hazard))
        } else if now > *self.blind_since.get_or_insert(now) + self.settings.pose_wait {
            Step::End(Outcome::NoPose.because(trouble))
        } else {
            Step::Halt
        }
    }

    fn end(&mut self, ros: &Ros, ending: &Ending) {
        self.wheels.halt(ros);
        match &mut self.navigator {
            Navigator::Builtin(pilot) => *pilot = None,
            Navigator::Nav2(nav2) => nav2.abandon(),
        }
        self.blind_since = None;
        // The node should know where the robot stands by the time it hears the result.
        self.locating.publish(ros);
        if let Some(goal) = self.goal.take() {
            goal.end(&mut self.server, ending, self.locating.last_position());
        }
    }

    /// Lingers so that the stop, the result and any cancel get out. The wait is by the machine's
    /// clock, as a simulator's may have stopped.
    fn shut_down(&mut self, ros: &mut Ros) {
        self.end(ros, &Outcome::ShutDown.because("the bridge is exiting"));
        self.leds.switch_off();
        let started = Instant::now();
        let mut least = Duration::from_millis(200);
        while started.elapsed() < least {
            ros.spin(CONTROL_PERIOD);
            if let Navigator::Nav2(nav2) = &mut self.navigator {
                nav2.receive();
                if nav2.is_canceling() {
                    least =
                        (started.elapsed() + CONTROL_PERIOD).max(least).min(Duration::from_secs(2));
                }
            }
        }
        self.wheels.halt(ros);
        tracing::info!("stopped the base");
    }
}

fn nearest_places(list: &PoseArray, here: Point) -> Vec<Point> {
    let mut places: Vec<_> =
        list.poses.iter().filter_map(|pose| read_point(&pose.position)).collect();
    places.sort_by(|a, b| (a - here).norm().total_cmp(&(b - here).norm()));
    places.truncate(MOST_OBSTACLES);
    places
}
