//! `kobuki_sim`: a whole fleet of simulated bases in one process.

mod driver;
mod fault;
pub(crate) mod world;

use crate::convert::send;
use crate::kobuki::{pose, side};
use anyhow::{Context, Result, ensure};
use driver::Driver;
use fault::Fault;
use linar_core::world::{Floor, KOBUKI_RADIUS};
use linar_files::{layout, map};
use linar_ros::{Parameters, Ros};
use r2r::{QosProfile, std_msgs::msg as std_msgs};
use std::{path::Path, time::Duration};
use world::{Base, Drift, World};

struct Settings {
    fleet: String,
    robot: String,
    frame: String,
    rate: f64,
    drift: f64,
    seed: u64,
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
        })
    }
}

/// Runs the simulator until it is asked to stop.
pub fn run(ros: &mut Ros) -> Result<()> {
    let settings = ros.read_parameters(Settings::read)?;
    let (mut drivers, mut world) = load_fleet(ros, &settings)?;
    let mut faults =
        ros.subscribe::<std_msgs::String>("sim/fault", QosProfile::default().keep_last(100))?;
    let contacts =
        ros.publisher("sim/contacts", QosProfile::default().transient_local().keep_last(1))?;
    send(&contacts, &std_msgs::UInt32 { data: 0 });
    tracing::info!("simulating {} base(s)", drivers.len());

    let period = Duration::from_secs_f64(1.0 / settings.rate);
    let (mut due, mut clock_resets) = (ros.now(), 0);
    while ros.spin_until(due) {
        let now = ros.now();
        world.advance_to(now);
        if std::mem::replace(&mut clock_resets, ros.clock_resets()) != clock_resets {
            tracing::warn!("the clock went back: every base returns to its start");
            world.reset();
        }
        for (index, driver) in drivers.iter_mut().enumerate() {
            if let Some(command) = driver.take_command() {
                world.command(index, command);
            }
        }
        for request in faults.drain() {
            if let Err(error) = inject(&request.data, &mut drivers, &mut world) {
                tracing::warn!("ignoring the fault {:?}: {error}", request.data);
            }
        }
        for (a, b) in world.take_new_contacts() {
            let other = b.map_or("a wall", |b| &drivers[b].name);
            tracing::warn!("{} and {other} touch", drivers[a].name);
            send(&contacts, &std_msgs::UInt32 { data: world.contacts });
        }
        if now >= due {
            for (driver, base) in drivers.iter_mut().zip(&world.bases) {
                driver.publish(ros, base, &settings.frame);
            }
            due = (due + period).max(now + period / 2);
        }
    }
    tracing::info!("stopping after {} contact(s)", world.contacts);
    Ok(())
}

fn load_fleet(ros: &mut Ros, settings: &Settings) -> Result<(Vec<Driver>, World)> {
    let Settings { fleet, robot: only, .. } = settings;
    let layout = layout::read(Path::new(fleet), false).context("parameter `fleet`")?;
    let floor = read_walls(&layout.settings).with_context(|| format!("{fleet}: `map`"))?;
    // A file with no map may mean the radio by `radius`.
    let radius = layout.settings.radius.filter(|_| !floor.is_open()).unwrap_or(KOBUKI_RADIUS);
    let (mut drivers, mut bases) = (Vec::new(), Vec::new());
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
            let driver = Driver::new(ros, &robot.name);
            drivers.push(driver.with_context(|| {
                format!("{fleet}: the name {:?} must suit a ROS namespace: letters, digits and _, and no digit first", robot.name)
            })?);
            let start = pose(robot.position.x, robot.position.y, robot.yaw);
            bases.push(Base::new(start, Drift::random(settings.drift, settings.seed, index)));
        }
    }
    ensure!(!bases.is_empty(), "parameter `robot`: {fleet} has no robot named {only:?}");
    Ok((drivers, World::new(bases, floor, radius)))
}

/// A keep-out zone is only a rule, so it holds no body.
fn read_walls(settings: &layout::Settings) -> Result<Floor> {
    let Some(path) = &settings.map else {
        return Ok(Floor::default());
    };
    Ok(Floor::new(&map::read(path)?.grid, None))
}

fn inject(request: &str, drivers: &mut [Driver], world: &mut World) -> Result<()> {
    let (name, fault) = fault::parse(request).with_context(|| format!("write {}", fault::USAGE))?;
    let index = drivers.iter().position(|driver| driver.name == name);
    let index = index.context("no robot of that name is simulated here")?;
    let forced = &mut world.bases[index].forced;
    match fault {
        Fault::Bumper(on) => forced.bumper = u8::from(on) * side::CENTRE,
        Fault::Cliff(on) => forced.cliff = u8::from(on) * side::CENTRE,
        Fault::WheelDrop(on) => forced.wheel_drop = u8::from(on) * side::WHEEL_BY_EVENT[0],
        Fault::Silence(on) => drivers[index].silent = on,
        Fault::Carry(to) => world.carry(index, to),
    }
    tracing::info!("fault: {request}");
    Ok(())
}
