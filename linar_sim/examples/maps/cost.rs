//! The CPU time of wills, and how it grows with the map.

use std::collections::VecDeque;
use std::time::Duration;

use linar_core::world::{Floor, Grid, MAX_CELLS};
use linar_core::{Input, Output, Robot};
use rustix::time::{ClockId, clock_gettime};

use crate::swarm::Swarm;

pub(crate) const COLUMNS: [&str; 8] = [
    "Map",
    "Cells",
    "Wills",
    "Median, ms",
    "Slowest, ms",
    "Slowest / beacon period",
    "10 times the cells, finer",
    "10 times the cells, wider",
];
const TICK: Duration = Duration::from_millis(10);
const LONGEST_START: Duration = Duration::from_secs(300);

/// What `work` gives, and the CPU seconds that it takes.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    let start = now();
    (work(), now() - start)
}

/// Starts the robots on a faultless radio, and gives the CPU seconds of all the searches of each
/// one that plans a will.
fn wills(Swarm { places, config, .. }: &Swarm) -> anyhow::Result<Vec<f64>> {
    let (graph, mut now) = (config.link_model().graph(places), Duration::ZERO);
    let robots = (1..).zip(places).map(|(id, &at)| Robot::new(id, id, config.clone(), now, at));
    let mut robots = robots.collect::<Result<Vec<_>, _>>()?;
    let (mut seconds, mut air) = (vec![0.0; robots.len()], VecDeque::new());
    while now < config.failure_timeout || !robots.iter().all(Robot::is_settled) {
        anyhow::ensure!(now < LONGEST_START, "a swarm did not settle");
        for (sender, output) in air.drain(..) {
            for &listener in graph.neighbours(sender) {
                match &output {
                    Output::Beacon(beacon) => robots[listener].handle(now, Input::Beacon(beacon)),
                    Output::Packet(packet) => robots[listener].handle(now, Input::Packet(packet)),
                    _ => {}
                }
            }
        }
        for (index, robot) in robots.iter_mut().enumerate() {
            if robot.next_deadline() <= now {
                robot.handle(now, Input::Timeout);
            }
            while let Some(output) = robot.poll_output() {
                let Output::Plan(job) = output else {
                    air.push_back((index, output));
                    continue;
                };
                let (planned, taken) = timed(|| job.run());
                seconds[index] += taken;
                robot.handle(now, Input::Planned(planned));
            }
        }
        now += TICK;
    }
    Ok(seconds.into_iter().filter(|&taken| taken > 0.0).collect())
}

/// The CPU seconds of making `grid` a floor, and of each will of `swarms` on it, when their places
/// and ranges are stretched by `stretch`.
fn costs(grid: &Grid, swarms: &[Swarm], stretch: f64) -> anyhow::Result<(f64, Vec<f64>)> {
    let (floor, loading) = timed(|| Floor::new(grid, None));
    let mut all = Vec::new();
    for mut swarm in swarms.iter().cloned() {
        swarm.places.iter_mut().for_each(|at| *at = grid.origin.lerp(at, stretch));
        (swarm.config.floor, swarm.config.range) = (floor.clone(), swarm.config.range * stretch);
        // Cells of another size may cut a link that only just held.
        let least = linar_sim::generate::least_range(&swarm.places, &swarm.config);
        swarm.config.range = swarm.config.range.max(least);
        all.extend(wills(&swarm)?);
    }
    Ok((loading, all))
}

/// The same picture with `zoom` times the cells along each side, each of `resolution` metres.
fn enlarged(grid: &Grid, zoom: f64, resolution: f64) -> anyhow::Result<Grid> {
    let [width, height] = [grid.width, grid.height].map(|cells| (cells as f64 * zoom) as usize);
    let old = |index: usize| ((index as f64 + 0.5) / zoom) as usize;
    let cell = |at: usize| grid.cells[old(at / width) * grid.width + old(at % width)];
    let cells = (0..width * height).map(cell).collect();
    Ok(Grid::new(width, height, resolution, grid.origin, grid.yaw, cells)?)
}

/// The cells of a table's row, after its title.
pub(crate) fn row(grid: &Grid, swarms: &[Swarm]) -> anyhow::Result<String> {
    let first_will = |(loading, wills): &(f64, Vec<f64>)| {
        loading + wills.iter().sum::<f64>() / wills.len() as f64
    };
    let (plain, zoom) = (costs(grid, swarms, 1.0)?, 10_f64.sqrt());
    let growth = |stretch: f64| -> anyhow::Result<String> {
        if grid.cells.len() > MAX_CELLS / 10 {
            return Ok("past the limit".into());
        }
        let large = enlarged(grid, zoom, grid.resolution * stretch / zoom)?;
        Ok(format!("{:.1}", first_will(&costs(&large, swarms, stretch)?) / first_will(&plain)))
    };
    let (finer, wider, mut wills) = (growth(1.0)?, growth(zoom)?, plain.1);
    wills.sort_by(f64::total_cmp);
    let slowest = wills.last().copied().unwrap_or(f64::NAN);
    let median = wills.get(wills.len() / 2).copied().unwrap_or(f64::NAN);
    let share = slowest / swarms[0].config.beacon_period.as_secs_f64();
    let times = format!("{:.1} | {:.0} | {share:.2}", median * 1e3, slowest * 1e3);
    Ok(format!("{} | {} | {times} | {finer} | {wider}", grid.cells.len(), wills.len()))
}
