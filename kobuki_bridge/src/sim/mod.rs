//! `kobuki_sim`: a whole fleet of simulated bases in one process.

mod driver;
mod fault;
mod port;
mod protocol;
mod robot;
pub(crate) mod world;

use crate::convert::send;
use crate::kobuki::{pose, side};
use anyhow::{Context, Result, ensure};
use fault::Fault;
use linar_core::world::{Floor, KOBUKI_RADIUS};
use linar_files::{layout, map};
use linar_ros::{Inbox, Parameters, Ros};
use r2r::{Publisher, QosProfile, std_msgs::msg as std_msgs};
use robot::Robot;
use std::{path::Path, path::PathBuf, time::Duration};
use world::{Base, Drift, World};

/// A Kobuki reports on its serial port 50 times a second.
const STREAM_PERIOD: Duration = Duration::from_millis(20);

struct Settings {
    fleet: String,
    robot: String,
    frame: String,
    rate: f64,
    drift: f64,
    seed: u64,
    serial_dir: String,
    serial_robot: String,
}

impl Settings {
    fn read(p: &mut Parameters) -> Result<Self> {
        Ok(Self {
            fleet: p.required("fleet", "The fleet file, with each robot's name and start pose.")?,
            robot: p.get("robot", String::new(), "Simulate only the robot of this name.")?,
            frame: p.get("frame", "map".to_owned(), "The frame of ground_truth.")?,
            rate: p.within("rate", 20.0, 5.0..=200.0, "Odometry messages a second, for each robot.")?,
            drift: p.within("drift", 0.0, 0.0..=0.5, "The greatest odometry error: a share of distance and of turn, and radians a metre.")?,
            seed: p.get("seed", 0, "Decides each robot's odometry errors.")?,
            serial_dir: p.get("serial_dir", String::new(), "Offer each base as the serial port DIR/NAME, in place of the driver's topics.")?,
            serial_robot: p.get("serial_robot", String::new(), "Offer only the base of this name so.")?,
        })
    }

    fn port_of(&self, name: &str) -> Option<PathBuf> {
        let is_chosen = ["", name].contains(&self.serial_robot.as_str());
        (is_chosen && !self.serial_dir.is_empty()).then(|| Path::new(&self.serial_dir).join(name))
    }
}

/// Runs the simulator until it is asked to stop.
pub fn run(ros: &mut Ros) -> Result<()> {
    let settings = ros.read_parameters(Settings::read)?;
    let (robots, world) = load_fleet(ros, &settings)?;
    let faults = ros.subscribe("sim/fault", QosProfile::default().keep_last(100))?;
    let contacts =
        ros.publisher("sim/contacts", QosProfile::default().transient_local().keep_last(1))?;
    send(&contacts, &std_msgs::UInt32 { data: 0 });
    tracing::info!("simulating {} base(s)", robots.len());
    let mut simulator = Simulator { settings, robots, world, faults, contacts };
    ros.block_on(async |ros| simulator.serve(ros).await);
    tracing::info!("stopping after {} contact(s)", simulator.world.contacts);
    Ok(())
}

struct Simulator {
    settings: Settings,
    /// In the order of the world's bases.
    robots: Vec<Robot>,
    world: World,
    faults: Inbox<std_msgs::String>,
    contacts: Publisher<std_msgs::UInt32>,
}

impl Simulator {
    async fn serve(&mut self, ros: &mut Ros) {
        let mut topics = Beat::new(Duration::from_secs_f64(1.0 / self.settings.rate));
        let mut ports = self.robots.iter().any(Robot::is_serial).then(|| Beat::new(STREAM_PERIOD));
        let mut clock_resets = 0;
        loop {
            let due = ports.as_ref().map_or(topics.due, |ports| ports.due.min(topics.due));
            let fault = tokio::select! {
                biased;
                fault = self.faults.next() => Some(fault.data),
                is_running = ros.wait_until(due) => if is_running { None } else { return },
            };
            let now = ros.now();
            self.world.advance_to(now);
            if std::mem::replace(&mut clock_resets, ros.clock_resets()) != clock_resets {
                tracing::warn!("the clock went back: every base returns to its start");
                self.world.reset();
            }
            self.take_commands();
            if let Some(fault) = fault
                && let Err(error) = self.inject(now, &fault)
            {
                tracing::warn!("ignoring the fault {fault:?}: {error:#}");
            }
            self.report_contacts();
            let are_due = (topics.strikes(now), ports.as_mut().is_some_and(|it| it.strikes(now)));
            for (robot, base) in self.robots.iter_mut().zip(&self.world.bases) {
                if are_due.0 {
                    robot.publish(ros, base, &self.settings.frame);
                }
                if are_due.1 {
                    robot.stream(now, base);
                }
            }
        }
    }

    fn take_commands(&mut self) {
        for (index, robot) in self.robots.iter_mut().enumerate() {
            if let Some(command) = robot.take_command() {
                self.world.command(index, command);
            }
        }
    }

    fn report_contacts(&mut self) {
        for (a, b) in self.world.take_new_contacts() {
            let other = b.map_or("a wall", |b| &self.robots[b].name);
            tracing::warn!("{} and {other} touch", self.robots[a].name);
            send(&self.contacts, &std_msgs::UInt32 { data: self.world.contacts });
        }
    }

    fn inject(&mut self, now: Duration, request: &str) -> Result<()> {
        let (name, fault) =
            fault::parse(request).with_context(|| format!("write {}", fault::USAGE))?;
        let index = self.robots.iter().position(|robot| robot.name == name);
        let index = index.context("no robot of that name is simulated here")?;
        let (robot, base) = (&mut self.robots[index], &mut self.world.bases[index]);
        match fault {
            Fault::Bumper(on) => base.forced.bumper = u8::from(on) * side::CENTRE,
            Fault::Cliff(on) => base.forced.cliff = u8::from(on) * side::CENTRE,
            Fault::WheelDrop(on) => base.forced.wheel_drop = u8::from(on) * side::WHEEL_BY_EVENT[0],
            Fault::Silence(on) => robot.is_silent = on,
            Fault::Unplug(on) => robot.unplug(on)?,
            Fault::Power(on) => base.switch(now, on),
            Fault::Cable(on) => base.is_on_cable = on,
            Fault::Carry(to) => self.world.carry(index, to),
        }
        tracing::info!("fault: {request}");
        Ok(())
    }
}

/// A steady rate, which does not catch up after a delay.
struct Beat {
    period: Duration,
    due: Duration,
}

impl Beat {
    fn new(period: Duration) -> Self {
        Self { period, due: Duration::ZERO }
    }

    fn strikes(&mut self, now: Duration) -> bool {
        let is_due = now >= self.due;
        if is_due {
            self.due = (self.due + self.period).max(now + self.period / 2);
        }
        is_due
    }
}

fn load_fleet(ros: &mut Ros, settings: &Settings) -> Result<(Vec<Robot>, World)> {
    let Settings { fleet, robot: only, .. } = settings;
    let layout = layout::read(Path::new(fleet), false).context("parameter `fleet`")?;
    let floor = read_walls(&layout.settings).with_context(|| format!("{fleet}: `map`"))?;
    // A file with no map may mean the radio by `radius`.
    let radius = layout.settings.radius.filter(|_| !floor.is_open()).unwrap_or(KOBUKI_RADIUS);
    let (mut robots, mut bases) = (Vec::new(), Vec::new());
    for (index, robot) in layout.robots.iter().enumerate() {
        if only.is_empty() || *only == robot.name {
            let (name, at) = (&robot.name, robot.position);
            ensure!(
                !floor.is_in_wall(at),
                "{fleet}: the robot {name:?} starts at ({}, {}), which is in a wall, in unknown space or off the map",
                at.x,
                at.y
            );
            if floor.nearest_wall(at, radius).is_some() {
                tracing::warn!("{fleet}: the body of {name:?} overlaps a wall at its start");
            }
            robots.push(Robot::new(ros, name, settings.port_of(name)).context(fleet.clone())?);
            let start = pose(robot.position.x, robot.position.y, robot.yaw);
            bases.push(Base::new(start, Drift::random(settings.drift, settings.seed, index)));
        }
    }
    ensure!(!bases.is_empty(), "parameter `robot`: {fleet} has no robot named {only:?}");
    let chosen = &settings.serial_robot;
    ensure!(
        chosen.is_empty() || robots.iter().any(Robot::is_serial),
        "parameter `serial_robot` needs `serial_dir`, and a simulated robot named {chosen:?}"
    );
    Ok((robots, World::new(bases, floor, radius)))
}

/// A keep-out zone is only a rule, so it holds no body.
fn read_walls(settings: &layout::Settings) -> Result<Floor> {
    let Some(path) = &settings.map else {
        return Ok(Floor::default());
    };
    Ok(Floor::new(&map::read(path)?.grid, None))
}
