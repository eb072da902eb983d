//! The operator's view of a swarm: markers for rviz, `/diagnostics`, and a table in the terminal.
//! It only listens, so no robot depends on it.

mod backdrop;
mod canvas;
mod diagnostics;
mod markers;
mod overview;
mod robot;
mod roll;
mod table;
#[cfg(test)]
mod testing;
mod track;

use std::io::{IsTerminal, stdout};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use linar_ros::{FloorSettings, FloorSource, Parameters, Ros};
use r2r::QosProfile;
use r2r::diagnostic_msgs::msg::DiagnosticArray;
use r2r::linar_msgs::msg::{RobotPath, RobotStatus};
use r2r::visualization_msgs::msg::MarkerArray;

use backdrop::Backdrop;
use overview::{Expectations, Surveyor};
use roll::{MAX_ROBOTS, Roll};
use table::Terminal;

const DRAWING_PERIOD: Duration = Duration::from_millis(250);
const DRAWINGS_PER_DIAGNOSIS: u64 = 4;

fn main() -> ExitCode {
    linar_ros::run("linar_monitor", watch)
}

fn watch(ros: &mut Ros) -> Result<()> {
    let (expectations, floor, show_table) = ros.read_parameters(read_settings)?;
    let burst = QosProfile::default().best_effort().keep_last(MAX_ROBOTS);
    let mut statuses = ros.subscribe::<RobotStatus>("/swarm/status", burst.clone())?;
    let mut paths = ros.subscribe::<RobotPath>("/swarm/path", burst)?;
    let mut floor = FloorSource::new(ros, floor, expectations.frame.as_deref().unwrap_or("map"))?;
    let latest = QosProfile::default().keep_last(1);
    let marker_topic = ros.publisher::<MarkerArray>("linar/markers", latest)?;
    let diagnostic_topic =
        ros.publisher::<DiagnosticArray>("/diagnostics", QosProfile::default())?;

    let mut backdrop = Backdrop::default();
    let mut roll = Roll::default();
    let mut surveyor = Surveyor::new(expectations);
    let mut terminal = show_table.then(Terminal::default);
    let mut logged = String::new();
    let mut drawings = 0;
    // By the machine's clock, so that the picture stays while a simulator is paused.
    let mut next_drawing = Instant::now();
    while ros.spin(next_drawing.saturating_duration_since(Instant::now())) {
        for status in statuses.drain() {
            roll.hear(status, ros.now());
        }
        paths.drain().for_each(|path| roll.hear_path(&path));
        if floor.poll() {
            backdrop.outdate();
        }
        if Instant::now() < next_drawing {
            continue;
        }
        next_drawing = Instant::now() + DRAWING_PERIOD;
        let overview = surveyor.survey(&mut roll, ros.now());
        backdrop.show(ros, &floor, &overview.frame)?;
        marker_topic.publish(&markers::draw(&overview, floor.map().is_some()))?;
        if drawings % DRAWINGS_PER_DIAGNOSIS == 0 {
            let status = diagnostics::diagnose(&overview);
            diagnostic_topic.publish(&DiagnosticArray { header: ros.header(""), status })?;
        }
        drawings += 1;
        if let Some(terminal) = &mut terminal {
            if !terminal.show(&overview)? {
                break;
            }
        } else if logged != overview.headline() {
            logged = overview.headline();
            tracing::info!("{logged}");
        }
    }
    Ok(())
}

fn read_settings(p: &mut Parameters) -> Result<(Expectations, FloorSettings, bool)> {
    let about_robots = "The names of the robots that should be heard.";
    let expectations = Expectations {
        k: p.optional("k", "The target connectivity. If unset, the robots' own.")?,
        frame: p.optional("frame", "The shared frame. If unset, that of most robots.")?,
        robots: p.optional("robots", about_robots)?.unwrap_or_default(),
        ids: p.optional("members", "The id of each of `robots`.")?.unwrap_or_default(),
    };
    let (names, ids) = (expectations.robots.len(), expectations.ids.len());
    ensure!(
        ids == 0 || ids == names,
        "parameter `members` must be one id for each of the {names} `robots`, not {ids}"
    );
    let about_table = "Print a table of the robots. The default is true in a terminal.";
    Ok((
        expectations,
        FloorSettings::read(p)?,
        p.get("table", stdout().is_terminal(), about_table)?,
    ))
}
