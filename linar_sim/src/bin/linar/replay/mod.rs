//! A run as one HTML page that needs no other file and no network.

use linar_sim::run::{Change, Run};
use linar_sim::text::xml;
use serde_json::{Value, json};

use crate::input::Swarm;
use crate::sim::complaint;

pub(crate) fn page(swarm: &Swarm, immobile: &[usize], algorithm: &str, run: &Run) -> String {
    let robots = swarm.layout.robots.iter().enumerate().map(|(index, robot)| {
        let (x, y) = (robot.position.x, robot.position.y);
        json!({"name": robot.name, "x": x, "y": y, "immobile": immobile.contains(&index)})
    });
    let events = run.events.iter().map(|incident| {
        let reason = complaint(incident.health);
        json!({"failed": incident.failed, "outcome": incident.outcome, "seconds": incident.seconds, "reason": reason})
    });
    let trace = run.trace.iter().map(|moment| {
        let (seconds, robot) = (moment.seconds, moment.robot);
        match moment.change {
            Change::Status(status) => json!([seconds, robot, status.to_string().to_lowercase()]),
            Change::Failed => json!([seconds, robot, "failed"]),
            Change::Departed => json!([seconds, robot, "departed"]),
            Change::Stopped(place) => json!([seconds, robot, "stopped", place.x, place.y]),
        }
    });
    let data = json!({
        "range": swarm.range,
        "k": swarm.k,
        "robots": Value::from_iter(robots),
        "events": Value::from_iter(events),
        "trace": Value::from_iter(trace),
    });
    format!(
        include_str!("page.html"),
        title = xml(&swarm.title),
        summary = format_args!("{}; k = {}; algorithm {algorithm}", swarm.size(), swarm.k),
        style = include_str!("page.css"),
        // With no `<` left, no name can end the script element.
        data = data.to_string().replace('<', "\\u003c"),
        timeline = include_str!("timeline.js"),
        scene = include_str!("scene.js"),
        controls = include_str!("controls.js"),
    )
}
