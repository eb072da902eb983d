//! A seeded event simulator that runs the robots' own protocol code.

#[cfg(test)]
mod fault_tests;
mod queue;
mod radio;
#[cfg(test)]
mod scenarios;
pub(crate) mod story;
mod swarm;

use std::time::Duration;

use linar_core::Status;

pub(crate) use swarm::{Swarm, Wheels};

use crate::checker::Truth;
use crate::run::{Detailed, Incident, Run, Scenario, Trip};

/// Lets the swarm settle, then puts it through each failure in turn. The robots are given
/// their starting places as a fleet.
///
/// # Panics
/// If the scenario's settings fail [`linar_core::Config::validate`], a position is not usable, or a robot's
/// index is out of bounds.
pub fn simulate(scenario: &Scenario) -> Run {
    simulate_in_detail(scenario).run
}

/// Like [`simulate`], with the paths and the harm too.
pub fn simulate_in_detail(scenario: &Scenario) -> Detailed {
    let truth = Truth { links: scenario.config.link_model(), k: scenario.config.k };
    let mut configs = vec![scenario.config.clone(); scenario.positions.len()];
    for &robot in &scenario.immobile {
        configs[robot].mobile = false;
    }
    let mut swarm = Swarm::new(&scenario.config, &scenario.positions, configs, scenario.seed);
    swarm.issue_fleet();
    swarm.radio.loss = scenario.loss;
    swarm.trace = scenario.record.then(Vec::new);
    let mut settled = swarm.settle(Duration::ZERO);
    let statuses = swarm.statuses();
    let mut run = Run {
        joint: (0..statuses.len()).filter(|&robot| statuses[robot] != Status::Trusted).collect(),
        wrong_statuses: truth.wrong_statuses(&swarm.places(), &statuses),
        health: swarm.reports().next().map(|report| report.health),
        ..Run::default()
    };
    let (mut trips, mut harm) = (Vec::new(), Vec::new());
    for failed in &scenario.failures {
        let (failed_at, earlier_drives) = (swarm.now, swarm.drives.len());
        failed.iter().for_each(|&robot| swarm.kill(robot));
        let after_failure = swarm.places();
        settled &= swarm.settle(scenario.config.failure_timeout);
        swarm.watch.rest();
        harm.push(std::mem::take(&mut swarm.watch.harm));
        let at_rest = swarm.places();
        run.events.push(Incident {
            failed: failed.clone(),
            outcome: truth.outcome(&after_failure, &at_rest),
            moves: swarm.drives[earlier_drives..].iter().map(Trip::drive).collect(),
            seconds: swarm.last_response.saturating_sub(failed_at).as_secs_f64(),
            wrong_statuses: truth.wrong_statuses(&at_rest, &swarm.statuses()),
            health: swarm.reports().next().map(|report| report.health),
        });
        trips.push(swarm.drives[earlier_drives..].to_vec());
    }
    let survivors = swarm.places();
    let run = Run {
        kappa: truth.links.graph(&survivors).connectivity(),
        survivors,
        distance: swarm.drives.iter().fold(0.0, |sum, drive| sum + drive.length()),
        bytes: swarm.bytes,
        beacon_bytes: swarm.beacon_bytes,
        settled,
        trace: swarm.trace.unwrap_or_default(),
        ..run
    };
    Detailed { run, trips, harm }
}
