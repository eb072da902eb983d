//! Robots on a line, for the parts' own tests. The range is 15 m and k is 2.

use std::sync::Arc;
use std::time::Duration;

use super::records::Records;
use crate::body::Body;
use crate::config::Config;
use crate::fleet::Fleet;
use crate::geometry::Point;
use crate::message::{Move, Place, Record, RobotId, Stamp};

pub(super) fn at(x: f64) -> Point {
    Point::new(x, 0.0)
}

pub(super) fn body(id: RobotId, place: Point) -> Body {
    Body::new(id, 7, Config::new(2, 15.0), Duration::ZERO, place)
}

/// Robot n has its mark at 10 n metres.
pub(super) fn fleet(count: RobotId) -> Fleet {
    let members = (1..=count).map(|id| Place { id, position: at(10.0 * f64::from(id)) });
    Fleet::new(members.collect(), &Config::new(2, 15.0).link_model()).unwrap()
}

pub(super) fn drive(mover: RobotId) -> Move {
    Move { mover, from: at(0.0), goal: at(1.0) }
}

pub(super) fn record(id: RobotId, x: f64, links: &[RobotId]) -> Arc<Record> {
    let (stamp, links) = (Stamp { boot: 7, version: 0 }, links.to_vec());
    let (deaf, wrecks, leads) = Default::default();
    Arc::new(Record {
        id,
        stamp,
        position: at(x),
        links,
        deaf,
        mobile: true,
        armed: true,
        wrecks,
        leads,
    })
}

pub(super) fn records(held: &[Arc<Record>]) -> Records {
    let mut records = Records::default();
    held.iter().for_each(|record| _ = records.store(record, record.id, true));
    records
}
