//! Beacon.msg.

use anyhow::{Result, bail};
use linar_core::Algorithm;
use linar_core::message::{Beacon, PROTOCOL_VERSION};
use r2r::linar_msgs::msg;

use super::{clip, optional, point_in, point_out};

pub(crate) fn beacon_in(beacon: msg::Beacon) -> Result<Beacon> {
    let algorithm = match beacon.algorithm.parse() {
        Ok(algorithm) => algorithm,
        // Another version may have algorithms of its own, and must still show as a conflict.
        Err(_) if beacon.version != PROTOCOL_VERSION => Algorithm::Linar,
        Err(_) => bail!("the algorithm {:?} is unknown", clip(&beacon.algorithm, 16)),
    };
    Ok(Beacon {
        version: beacon.version,
        from: beacon.sender,
        boot: beacon.boot,
        sequence: beacon.sequence,
        beat: beacon.beat,
        algorithm,
        k: beacon.k,
        range: beacon.range,
        position: point_in(&beacon.position),
        goal: optional("goal", &beacon.goal)?.map(point_in),
        farewell: beacon.farewell,
    })
}

pub(crate) fn beacon_out(beacon: &Beacon) -> msg::Beacon {
    msg::Beacon {
        sender: beacon.from,
        position: point_out(beacon.position),
        goal: beacon.goal.into_iter().map(point_out).collect(),
        farewell: beacon.farewell,
        boot: beacon.boot,
        sequence: beacon.sequence,
        beat: beacon.beat,
        version: beacon.version,
        algorithm: beacon.algorithm.to_string(),
        k: beacon.k,
        range: beacon.range,
    }
}
