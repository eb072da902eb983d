//! The node's one loop: wait, hand the core what has arrived, and carry out what it asks.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use linar_core::world::{Floor, path_length};
use linar_core::{Config, Event, Health, Input, Output, Point, Robot, Trouble};
use linar_ros::{FloorSource, Inbox, Ros, Throttle};
use r2r::std_msgs::msg::{Bool, Empty};
use r2r::{QosProfile, ServiceRequest, std_srvs::srv::Trigger, uuid::Uuid};

use crate::battery::BatteryWatch;
use crate::convert;
use crate::driver::Driver;
use crate::path::PathRelay;
use crate::planner::Planner;
use crate::pose::Locator;
use crate::radio::{self, Beacons, Packets, Terms};
use crate::settings::Settings;
use crate::status::Reporter;

/// Neither a finished search nor a discovered server wakes the spin, so it then sleeps only this long.
const SHORT_SLEEP: Duration = Duration::from_millis(4);

pub(crate) fn run(ros: &mut Ros) -> Result<()> {
    let namespace = ros.node.namespace()?;
    let settings = ros.read_parameters(|parameters| Settings::read(parameters, &namespace))?;
    let mut node = Node::new(ros, settings)?;
    let ended = node.spin(ros);
    if let Some(driver) = node.driver {
        driver.shut_down(ros);
    }
    ended
}

struct Node {
    settings: Settings,
    /// There is none before the first pose and the map: a robot must know its place to beacon.
    robot: Option<Robot>,
    floor: FloorSource,
    poses_in_walls: Throttle,
    locator: Locator,
    beacons: Beacons,
    packets: Packets,
    terms: Terms,
    planner: Planner,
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
    /// Dropped once it has made the robot leave.
    battery: Option<BatteryWatch>,
}

impl Node {
    fn new(ros: &mut Ros, settings: Settings) -> Result<Self> {
        // DDS tells a new neighbour of topics in the order of their creation, and a link needs these.
        let (beacons, packets) = (radio::beacons(ros)?, radio::packets(ros)?);
        let terms = radio::terms(ros)?;
        let driver = settings.config.mobile.then(|| Driver::new(ros, settings.bridge_timeout));
        let battery = (settings.battery_low > 0.0)
            .then(|| BatteryWatch::new(settings.battery_low, settings.battery_low_time));
        Ok(Self {
            robot: None,
            floor: FloorSource::new(ros, settings.floor.clone(), &settings.frame)?,
            poses_in_walls: Throttle::default(),
            locator: Locator::new(ros, &settings)?,
            beacons,
            packets,
            terms,
            planner: Planner::new()?,
            driver: driver.transpose()?,
            path: None,
            reporter: Reporter::new(ros, &settings)?,
            pauses: ros.subscribe("/swarm/pause", QosProfile::default())?,
            starts_paused: false,
            words_to_go_on: ros.subscribe("/swarm/go_on", QosProfile::default())?,
            leave_requests: ros.service("linar/leave")?,
            battery,
            settings,
        })
    }

    fn spin(&mut self, ros: &mut Ros) -> Result<()> {
        loop {
            self.take_floor(ros)?;
            self.take_pose(ros)?;
            self.take_orders(ros);
            self.watch_battery(ros)?;
            self.take_news(ros)?;
            self.reporter.update(ros, self.robot.as_ref(), &self.locator, &self.floor);
            self.relay_path(ros)?;
            if !self.wait(ros) {
                return Ok(());
            }
        }
    }

    fn wait(&self, ros: &mut Ros) -> bool {
        let robot_deadline = self.robot.as_ref().map_or(Duration::MAX, Robot::next_deadline);
        let deadline = self.reporter.deadline(ros.now()).min(robot_deadline);
        if self.planner.is_busy() || self.driver.as_ref().is_some_and(Driver::is_finding_server) {
            ros.spin(deadline.saturating_sub(ros.now()).min(SHORT_SLEEP))
        } else {
            ros.spin_until(deadline)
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

    fn take_pose(&mut self, ros: &Ros) -> Result<()> {
        if let Some(position) = self.locator.poll(ros.now()) {
            if let (Some(_), Err(error)) = (&self.robot, self.check_place(position)) {
                self.poses_in_walls.warn(error);
            }
            self.handle(ros, Input::Pose(position));
        }
        if self.robot.is_none()
            && self.floor.floor().is_some()
            && let Some(position) = self.locator.position()
        {
            self.check_place(position).context("cannot start")?;
            self.join(ros, position)?;
        }
        if let Some(driver) = &mut self.driver
            && driver.is_driving()
            && self.locator.is_stale()
        {
            driver.stop();
            self.handle(ros, end_of_move(Err(anyhow!("the pose is stale"))));
        }
        Ok(())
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
        self.handle(ros, if self.starts_paused { Input::Pause(true) } else { Input::Timeout });
        Ok(())
    }

    fn take_orders(&mut self, ros: &Ros) {
        for Bool { data: paused } in self.pauses.drain().collect::<Vec<_>>() {
            self.starts_paused = paused;
            self.handle(ros, Input::Pause(paused));
        }
        // It concerns those who are missing now, so a robot that has not joined does not keep it.
        if self.words_to_go_on.drain().count() > 0 {
            self.handle(ros, Input::GoOn);
        }
        for request in self.leave_requests.drain().collect::<Vec<_>>() {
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
    }

    fn watch_battery(&mut self, ros: &mut Ros) -> Result<()> {
        if let Some(battery) = &mut self.battery
            && battery.poll(ros)?
            && self.leave(ros, "the battery is low").is_ok()
        {
            self.battery = None;
        }
        Ok(())
    }

    fn leave(&mut self, ros: &Ros, reason: &str) -> Result<()> {
        let lack = if self.locator.position().is_none() { "pose" } else { "map" };
        ensure!(
            self.robot.is_some(),
            "this robot has no {lack} yet, so it has not joined the swarm"
        );
        tracing::info!("leaving the swarm, as {reason}");
        self.handle(ros, Input::Leave);
        Ok(())
    }

    fn take_news(&mut self, ros: &Ros) -> Result<()> {
        while let Some(packet) = self.packets.receive() {
            self.handle(ros, Input::Packet(&packet));
        }
        while let Some(beacon) = self.beacons.receive() {
            self.handle(ros, Input::Beacon(&beacon));
        }
        while let Some(packet) = self.terms.receive() {
            self.handle(ros, Input::Packet(&packet));
        }
        while let Some(planned) = self.planner.poll()? {
            self.handle(ros, Input::Planned(planned));
        }
        if let Some(end) = self.driver.as_mut().and_then(|driver| driver.poll(ros.now())) {
            self.handle(ros, end_of_move(end));
        }
        if self.robot.as_ref().is_some_and(|robot| robot.next_deadline() <= ros.now()) {
            self.handle(ros, Input::Timeout);
        }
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
                Output::Plan(job) => self.planner.start(job),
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
