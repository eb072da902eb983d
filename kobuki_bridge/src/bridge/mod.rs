//! `kobuki_bridge`: serves `move_to` on the topics of the Kobuki driver.

mod action;
mod goal;
mod leds;
mod locating;
mod nav2;
mod path;
mod sensors;
mod settings;
mod warning;
mod wheels;

use crate::convert::read_point;
use crate::drive::{Ending, Outcome, Pilot, Searcher, Step, Surroundings};
use crate::kobuki::{Hazards, Point, Pose, position};
use anyhow::{Context, Result};
use goal::Goal;
use linar_core::world::Floor;
use linar_ros::{FloorSource, Inbox, Ros};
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
    /// With the pilot of the running move, from its first step on.
    Builtin(Searcher, Option<Box<Pilot>>),
    Nav2(nav2::Nav2),
}

struct Bridge {
    settings: Settings,
    locating: locating::Locating,
    sensors: sensors::Sensors,
    wheels: wheels::Wheels,
    leds: leds::Leds,
    floors: FloorSource,
    path: path::PathOutput,
    navigator: Navigator,
    server: action::ActionServer,
    statuses: Inbox<RobotStatus>,
    obstacle_lists: Inbox<PoseArray>,
    goal: Option<Goal>,
    obstacles: Vec<Point>,
    status_at: Duration,
    /// Since when the running move has lacked a pose, its sensors or its map.
    blind_since: Option<Duration>,
}

impl Bridge {
    fn new(ros: &mut Ros, mut settings: Settings) -> Result<Self> {
        let newest = QosProfile::default().keep_last(1);
        Ok(Self {
            locating: locating::Locating::new(ros, &settings)?,
            sensors: sensors::Sensors::new(ros, settings.odometry_timeout)?,
            wheels: wheels::Wheels::new(ros, &settings)?,
            leds: leds::Leds::new(ros)?,
            floors: FloorSource::new(ros, std::mem::take(&mut settings.floor), &settings.frame)?,
            path: path::PathOutput::new(ros, &settings.frame)?,
            navigator: if settings.use_nav2 {
                Navigator::Nav2(nav2::Nav2::new(
                    ros,
                    &settings.frame,
                    settings.pilot.progress_timeout,
                )?)
            } else {
                let searcher = Searcher::in_background().context("cannot start the path search")?;
                Navigator::Builtin(searcher, None)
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
        let mut is_urgent = self.sensors.receive(now, self.locating.pose(now).is_ok());
        if self.locating.receive(ros, self.sensors.is_bumper_pressed()) {
            tracing::warn!("the world was reset: the robot is back at its start");
            if self.goal.is_some() {
                self.end(ros, &Outcome::NoPose.because("the world was reset"));
            }
        }
        if self.floors.poll()
            && let (Some(floor), Navigator::Builtin(_, Some(pilot))) =
                (self.floors.floor(), &mut self.navigator)
        {
            pilot.change_floor(floor.clone());
        }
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
            self.locating.take_held();
        }
        tracing::info!("moving to ({:.2}, {:.2})", target.x, target.y);
        match &mut self.navigator {
            Navigator::Builtin(_, Some(pilot)) => pilot.retarget(target),
            Navigator::Builtin(_, None) => {}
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
        let corners = match &self.navigator {
            Navigator::Builtin(_, Some(pilot)) if self.blind_since.is_none() => pilot.path(),
            _ => &[],
        };
        self.path.show(ros, corners);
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
        let known = known.map_err(|trouble| Outcome::NoPose.because(trouble));
        if let Ok(pose) = &known {
            goal.give_feedback(&self.server, now, position(pose));
        }
        let target = goal.target;
        match known.and_then(|pose| Ok((pose, self.floor()?))) {
            Ok((pose, floor)) => {
                self.blind_since = None;
                self.navigate(ros, floor, pose, target, hazards)
            }
            Err(trouble) => Some(self.wait_blind(now, trouble, hazards)),
        }
    }

    /// Nav2 has a map of its own, and needs none from the bridge.
    fn floor(&self) -> Result<Floor, Ending> {
        let floor = self.floors.floor().cloned().or(self.settings.use_nav2.then(Floor::default));
        floor.ok_or_else(|| Outcome::Blocked.because(self.floors.awaited().unwrap_or_default()))
    }

    fn navigate(
        &mut self,
        ros: &Ros,
        floor: Floor,
        pose: Pose,
        target: Point,
        hazards: Hazards,
    ) -> Option<Step> {
        let is_held = self.locating.take_held();
        match &mut self.navigator {
            Navigator::Builtin(searcher, pilot) => {
                let pilot = pilot.get_or_insert_with(|| {
                    Box::new(Pilot::new(self.settings.pilot, floor, searcher.clone(), target))
                });
                Some(pilot.step(&Surroundings {
                    now: ros.now(),
                    pose,
                    unconfirmed: self.locating.unconfirmed(),
                    is_held,
                    velocity: self.wheels.velocity(),
                    hazards,
                    robots: &self.obstacles,
                }))
            }
            Navigator::Nav2(nav2) => match hazards.describe() {
                Some(hazard) => Some(Step::End(Outcome::Hazard.because(hazard))),
                None if is_held => Some(Step::End(
                    Outcome::Blocked.because("the wheels run, but the outside pose stands still"),
                )),
                None => {
                    self.wheels.release();
                    nav2.step(ros, position(&pose), target).map(Step::End)
                }
            },
        }
    }

    /// Stands still through a short gap in what it must know, and fails the move after a long one.
    fn wait_blind(&mut self, now: Duration, trouble: Ending, hazards: Hazards) -> Step {
        if let Navigator::Nav2(nav2) = &mut self.navigator {
            nav2.abandon();
        }
        if let Some(hazard) = hazards.describe() {
            Step::End(Outcome::Hazard.because(hazard))
        } else if now > *self.blind_since.get_or_insert(now) + self.settings.pose_wait {
            Step::End(trouble)
        } else {
            Step::Halt
        }
    }

    fn end(&mut self, ros: &Ros, ending: &Ending) {
        self.wheels.halt(ros);
        match &mut self.navigator {
            Navigator::Builtin(_, pilot) => *pilot = None,
            Navigator::Nav2(nav2) => nav2.abandon(),
        }
        self.blind_since = None;
        self.path.show(ros, &[]);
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
