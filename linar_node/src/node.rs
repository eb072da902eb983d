//! The node's one loop: wait, hand the core what has arrived, and carry out what it asks.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use linar_core::world::{Floor, path_length};
use linar_core::{Config, Event, Health, Input, Output, Planned, Point, Robot, Trouble};
use linar_ros::{FloorSource, Inbox, Ros, Throttle, Worker};
use r2r::sensor_msgs::msg::BatteryState;
use r2r::std_msgs::msg::{Bool, Empty};
use r2r::{QosProfile, ServiceRequest, std_srvs::srv::Trigger, uuid::Uuid};
use r2r::{geometry_msgs::msg::PoseStamped, linar_msgs::msg::Condition};

use crate::battery::BatteryWatch;
use crate::condition::{BridgeWatch, Fitness};
use crate::convert;
use crate::driver::{Driver, Word};
use crate::last_seen::{LastSeen, Whereabouts};
use crate::path::PathRelay;
use crate::pose::Locator;
use crate::radio::{self, Beacons, Packets, Terms};
use crate::settings::Settings;
use crate::status::{Reporter, Senses};

pub(crate) async fn run(ros: &mut Ros) -> Result<()> {
    let namespace = ros.node.namespace()?;
    let settings = ros.read_parameters(|parameters| Settings::read(parameters, &namespace))?;
    let mut node = Node::new(ros, settings)?;
    let ended = node.serve(ros).await;
    if let Some(driver) = node.driver {
        driver.shut_down(ros).await;
    }
    ended
}

struct Node {
    settings: Settings,
    /// There is none before the first pose and the map: a robot must know its place to beacon.
    robot: Option<Robot>,
    floor: FloorSource,
    poses_in_walls: Throttle,
    /// A node with a fixed position has none of these three.
    poses: Option<Inbox<PoseStamped>>,
    conditions: Option<Inbox<Condition>>,
    last_seen: Option<LastSeen>,
    locator: Locator,
    bridge: BridgeWatch,
    /// As the robot was last told it.
    fitness: Fitness,
    beacons: Beacons,
    packets: Packets,
    terms: Terms,
    /// A robot that can no longer plan exits, so that the others replace it.
    planner: Worker<Planned>,
    /// A static node has none.
    driver: Option<Driver>,
    /// Made at the first drive, as each topic costs memory and discovery traffic.
    path: Option<PathRelay>,
    reporter: Reporter,
    pauses: Inbox<Bool>,
    /// A pause that came before the robot joined.
    starts_paused: bool,
    words_to_go_on: Inbox<Empty>,
    leave_requests: Inbox<ServiceRequest<Trigger::Service>>,
    battery: Option<BatteryWatch>,
    has_left_for_battery: bool,
}

impl Node {
    fn new(ros: &mut Ros, settings: Settings) -> Result<Self> {
        // DDS tells a new neighbour of topics in the order of their creation, and a link needs these.
        let (beacons, packets) = (radio::beacons(ros)?, radio::packets(ros)?);
        let terms = radio::terms(ros)?;
        let driver = settings.config.mobile.then(|| Driver::new(ros, settings.bridge_timeout));
        let battery = (settings.battery_low > 0.0)
            .then(|| BatteryWatch::new(settings.battery_low, settings.battery_low_time));
        let is_located = settings.position.is_none();
        let latest = || QosProfile::default().keep_last(1);
        let poses = is_located.then(|| ros.subscribe("pose", latest().best_effort()));
        let conditions =
            is_located.then(|| ros.subscribe("linar/condition", latest().transient_local()));
        Ok(Self {
            robot: None,
            floor: FloorSource::new(ros, settings.floor.clone(), &settings.frame)?,
            poses_in_walls: Throttle::default(),
            poses: poses.transpose()?,
            conditions: conditions.transpose()?,
            last_seen: is_located.then(|| LastSeen::new(ros, &settings.frame)).transpose()?,
            locator: Locator::new(ros.now(), &settings),
            bridge: BridgeWatch::new(settings.pose_timeout),
            fitness: Fitness::FULL,
            beacons,
            packets,
            terms,
            planner: Worker::default(),
            driver: driver.transpose()?,
            path: None,
            reporter: Reporter::new(ros, &settings)?,
            pauses: ros.subscribe("/swarm/pause", QosProfile::default())?,
            starts_paused: false,
            words_to_go_on: ros.subscribe("/swarm/go_on", QosProfile::default())?,
            leave_requests: ros.service("linar/leave")?,
            battery,
            has_left_for_battery: false,
            settings,
        })
    }

    async fn serve(&mut self, ros: &mut Ros) -> Result<()> {
        self.tick(ros)?;
        loop {
            let robot_deadline = self.robot.as_ref().map_or(Duration::MAX, Robot::next_deadline);
            let deadline = self.reporter.deadline(ros.now()).min(robot_deadline);
            // The robot's own state comes first, then the operator's word, then the swarm's.
            tokio::select! {
                biased;
                condition = if_any(&mut self.conditions, Inbox::latest) => {
                    self.bridge.hear(ros.now(), condition);
                    self.reporter.touch();
                    self.review_fitness(ros);
                }
                pose = if_any(&mut self.poses, Inbox::latest) => self.take_pose(ros, &pose)?,
                state = if_any(&mut self.battery, BatteryWatch::next) => self.take_charge(ros, &state),
                Bool { data: paused } = self.pauses.next() => {
                    self.starts_paused = paused;
                    self.handle(ros, Input::Pause(paused));
                }
                // It concerns those who are missing now, so a robot that has not joined forgets it.
                _ = self.words_to_go_on.next() => self.handle(ros, Input::GoOn),
                request = self.leave_requests.next() => self.answer_leave(ros, request),
                packet = self.packets.next() => self.handle(ros, Input::Packet(&packet)),
                beacon = self.beacons.next() => self.handle(ros, Input::Beacon(&beacon)),
                packet = self.terms.next() => self.handle(ros, Input::Packet(&packet)),
                planned = self.planner.finished() => self.handle(ros, Input::Planned(planned?)),
                word = if_any(&mut self.driver, Driver::next) => self.take_word(ros, word),
                running = ros.wait_until(deadline) => {
                    if !running {
                        return Ok(());
                    }
                    self.tick(ros)?;
                }
            }
        }
    }

    /// What falls due with time. It follows every spin, so at least four times a second.
    fn tick(&mut self, ros: &mut Ros) -> Result<()> {
        self.take_floor(ros)?;
        self.join_if_ready(ros)?;
        self.locator.check_age(ros.now());
        if let Some(error) = self.check_drive(ros.now()) {
            self.handle(ros, end_of_move(Err(error)));
        }
        self.review_fitness(ros);
        if self.robot.as_ref().is_some_and(|robot| robot.next_deadline() <= ros.now()) {
            self.handle(ros, Input::Timeout);
        }
        self.report(ros);
        self.battery.iter_mut().try_for_each(|battery| battery.resume(ros))?;
        self.relay_path(ros)
    }

    fn report(&mut self, ros: &Ros) {
        let battery = self.battery.as_ref().and_then(|battery| battery.level(ros.now()));
        let senses =
            Senses { locator: &self.locator, bridge: &self.bridge, floor: &self.floor, battery };
        let report = self.reporter.update(ros, self.robot.as_ref(), &senses);
        if let (Some(last_seen), Some(report)) = (&mut self.last_seen, report) {
            last_seen.recall(ros, report.last_seen);
        }
    }

    fn review_fitness(&mut self, ros: &Ros) {
        let (position, is_stale) = (self.locator.position(), self.locator.is_stale());
        let fitness = self.bridge.fitness(ros.now(), is_stale);
        let here = Whereabouts { position, is_stale, is_sure: fitness.is_place_sure };
        self.last_seen.iter_mut().for_each(|last_seen| last_seen.follow(ros, here));
        if std::mem::replace(&mut self.fitness, fitness) != fitness {
            // The bridge gives its reasons itself.
            tracing::info!(
                "{}",
                if fitness.can_drive { "fit to drive" } else { "not fit to drive" }
            );
            self.handle(ros, fitness.input());
        }
    }

    /// Links, statuses and plans all rest on the map, so on another one the robot starts afresh.
    fn take_floor(&mut self, ros: &Ros) -> Result<()> {
        let has_changed = self.floor.poll();
        let Some(before) = self.robot.as_ref().filter(|_| has_changed).map(Robot::report) else {
            return Ok(());
        };
        if before.health == Health::Left {
            return Ok(());
        }
        tracing::warn!("the map has changed: joining afresh");
        self.driver.iter_mut().for_each(Driver::stop);
        self.planner.forget();
        self.starts_paused = before.paused;
        self.join(ros, self.locator.position().unwrap_or(before.position))?;
        if before.leaving {
            self.handle(ros, Input::Leave);
        }
        Ok(())
    }

    fn take_pose(&mut self, ros: &Ros, pose: &PoseStamped) -> Result<()> {
        let Some(position) = self.locator.hear(ros.now(), pose) else { return Ok(()) };
        if let (Some(_), Err(error)) = (&self.robot, self.check_place(position)) {
            self.poses_in_walls.warn(error);
        }
        self.review_fitness(ros);
        self.handle(ros, Input::Pose(position));
        self.join_if_ready(ros)
    }

    fn join_if_ready(&mut self, ros: &Ros) -> Result<()> {
        if self.robot.is_none()
            && self.floor.floor().is_some()
            && let Some(position) = self.locator.position()
        {
            self.check_place(position).context("cannot start")?;
            self.join(ros, position)?;
        }
        Ok(())
    }

    /// Calls a drive off that has lost its pose or its server, and says why.
    fn check_drive(&mut self, now: Duration) -> Option<anyhow::Error> {
        let driver = self.driver.as_mut().filter(|driver| driver.is_driving())?;
        if self.locator.is_stale() {
            driver.stop();
            return Some(anyhow!("the pose is stale"));
        }
        driver.check_silence(now)
    }

    fn take_word(&mut self, ros: &Ros, word: Word) {
        if let Some(end) = self.driver.as_mut().and_then(|driver| driver.hear(ros.now(), word)) {
            self.handle(ros, end_of_move(end));
        }
    }

    fn check_place(&self, position: Point) -> Result<()> {
        ensure!(
            !self.floor.floor().is_some_and(|floor| floor.is_in_wall(position)),
            "{} is at ({:.2}, {:.2}), which is inside a wall, in unknown space or off the map",
            self.settings.name,
            position.x,
            position.y
        );
        Ok(())
    }

    fn join(&mut self, ros: &Ros, position: Point) -> Result<()> {
        let Settings { id, name, config, members, .. } = &self.settings;
        let mut config = config.clone();
        config.floor = self.floor.floor().context("there is no map yet")?.clone();
        config.fleet = members.fleet(&config)?;
        config.simulated_time = ros.has_simulated_time();
        if config.mobile && !config.floor.fits(position, config.radius) {
            tracing::warn!("{name} overlaps a wall or a keep-out zone");
        }
        // The low bits of a version 4 UUID are all random.
        let boot = Uuid::new_v4().as_u128() as u32;
        self.robot = Some(Robot::new(*id, boot, config, ros.now(), position)?);
        tracing::info!("{name} joins as robot {id} at ({:.2}, {:.2})", position.x, position.y);
        if self.fitness != Fitness::FULL {
            self.handle(ros, self.fitness.input());
        }
        self.handle(ros, if self.starts_paused { Input::Pause(true) } else { Input::Timeout });
        Ok(())
    }

    fn answer_leave(&mut self, ros: &Ros, request: ServiceRequest<Trigger::Service>) {
        let response = match self.leave(ros, "the operator asks") {
            Ok(()) => Trigger::Response {
                success: true,
                message: "leaving: the robot may go once its health is LEFT".into(),
            },
            Err(error) => Trigger::Response { success: false, message: error.to_string() },
        };
        if let Err(error) = request.respond(response) {
            tracing::debug!("could not answer linar/leave: {error}");
        }
    }

    fn take_charge(&mut self, ros: &Ros, state: &BatteryState) {
        let witness = self.bridge.condition().map(|condition| condition.battery_level);
        if self.battery.as_mut().is_some_and(|battery| battery.hear(ros.now(), state, witness))
            && !self.has_left_for_battery
        {
            self.has_left_for_battery = self.leave(ros, "the battery is low").is_ok();
        }
    }

    fn leave(&mut self, ros: &Ros, reason: &str) -> Result<()> {
        let lack = if self.locator.position().is_none() { "pose" } else { "map" };
        ensure!(
            self.robot.is_some(),
            "this robot has no {lack} yet, so it has not joined the swarm"
        );
        tracing::warn!("leaving the swarm, as {reason}");
        self.handle(ros, Input::Leave);
        Ok(())
    }

    fn relay_path(&mut self, ros: &mut Ros) -> Result<()> {
        let is_driving = self.driver.as_ref().is_some_and(Driver::is_driving);
        if is_driving && self.path.is_none() {
            self.path = Some(PathRelay::new(ros, &self.settings)?);
        }
        self.path.iter_mut().for_each(|path| path.update(ros.now(), is_driving));
        Ok(())
    }

    /// Gives the core one input, and carries out all that follows from it.
    fn handle(&mut self, ros: &Ros, input: Input<'_>) {
        let Some(robot) = &mut self.robot else { return };
        robot.handle(ros.now(), input);
        self.reporter.touch();
        let mut failed_start = None;
        while let Some(output) = self.robot.as_mut().and_then(Robot::poll_output) {
            match output {
                Output::Beacon(beacon) => self.beacons.send(&beacon),
                Output::Packet(packet) if convert::holds_terms(&packet) => self.terms.send(&packet),
                Output::Packet(packet) => {
                    convert::split_to_fit(packet).iter().for_each(|part| self.packets.send(part));
                }
                Output::Plan(job) => self.planner.start(|| job.run()),
                Output::Event(event) => log(event),
                Output::Drive(goal) => failed_start = self.drive(ros, goal).err(),
                Output::Stop => {
                    tracing::info!("stopping");
                    failed_start = None;
                    self.driver.iter_mut().for_each(Driver::stop);
                }
            }
        }
        if let Some(error) = failed_start {
            self.handle(ros, end_of_move(Err(error)));
        }
    }

    fn drive(&mut self, ros: &Ros, goal: Point) -> Result<()> {
        let (Some(driver), Some(robot)) = (&mut self.driver, &self.robot) else {
            bail!("this node is static");
        };
        driver.stop();
        ensure!(!self.locator.is_stale(), "the pose is stale");
        if let (Some(floor), Some(place)) = (self.floor.floor(), self.locator.position()) {
            check_detour(floor, place, goal, &self.settings.config)?;
        }
        tracing::info!("driving to ({:.2}, {:.2})", goal.x, goal.y);
        // The bridge must know of the dead robot before it sets off towards it.
        self.reporter.tell_obstacles(ros, robot);
        driver.start(ros.now(), goal)
    }
}

/// What `next` gives of a part that this node may lack. Without the part, it never ends.
async fn if_any<P, T>(part: &mut Option<P>, next: impl AsyncFnOnce(&mut P) -> T) -> T {
    match part {
        Some(part) => next(part).await,
        None => std::future::pending().await,
    }
}

/// The core holds an order's straight line against `max_move`, but walls make the way longer.
fn check_detour(floor: &Floor, from: Point, goal: Point, config: &Config) -> Result<()> {
    // Where there is no way at all, the bridge says so.
    let length = floor.path(from, goal, config.radius, &[]).map_or(0.0, |path| path_length(&path));
    let most = config.max_move.unwrap_or(f64::MAX) + config.pose_tolerance * config.range;
    ensure!(length <= most, "the way round the walls is {length:.1} m, which is beyond `max_move`");
    Ok(())
}

fn end_of_move(end: Result<()>) -> Input<'static> {
    match end {
        Ok(()) => {
            tracing::info!("arrived");
            Input::Arrived
        }
        Err(error) => {
            tracing::warn!("the move failed: {error:#}");
            Input::MoveFailed
        }
    }
}

fn log(event: Event) {
    match event {
        Event::Health(Health::Degraded(Trouble::Searching)) => tracing::info!("{event}"),
        Event::Health(Health::Degraded(Trouble::Waiting)) => tracing::info!(
            "{event}. It goes on without them after `member_wait`, or at `ros2 run linar go_on`"
        ),
        Event::Health(Health::Conflict(_)) => tracing::error!("{event}"),
        Event::Health(Health::Degraded(_))
        | Event::Failed(_)
        | Event::Declined(_)
        | Event::Missing(_) => tracing::warn!("{event}"),
        _ => tracing::info!("{event}"),
    }
}
