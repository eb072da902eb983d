//! What a robot tells its operator: its present state, and events as they happen.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::geometry::Point;
use crate::message::{Move, Place, RobotId};

/// What the loss of one robot would do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// Not yet known. It counts as Joint.
    #[default]
    Undecided,
    /// The others would still be k-connected.
    Trusted,
    /// They would not.
    Joint,
}

/// The state of the whole swarm, as far as one robot has heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Health {
    /// The robot is still getting to know its neighbours.
    #[default]
    Starting,
    /// Nobody has found the swarm less than k-connected.
    Healthy,
    /// A move is ordered or under way.
    Repairing,
    /// The swarm is not k-connected.
    Degraded(Trouble),
    /// A robot does not fit the swarm, so nobody moves.
    Conflict(Conflict),
    /// This robot has left the swarm.
    Left,
}

/// Why a swarm that is not k-connected has not been mended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Trouble {
    /// A repair is being looked for.
    #[error("looking for a repair")]
    Searching,
    /// There is no sign of a loss, so robots may still be starting.
    #[error("it has never been k-connected and no robot was lost, so nobody moves")]
    NeverWhole,
    /// At most k robots are in touch.
    #[error("k needs at least k + 1 robots, and fewer are in touch")]
    TooFewRobots,
    /// Every robot is static, stuck or leaving.
    #[error("no robot can move")]
    NoMover,
    /// The search found nothing.
    #[error("no move within the clearance, geofence and greatest move restores k")]
    NoRepair,
    /// Some robots are out of touch, and nobody can go looking.
    #[error("robots are out of touch, and none can be spared to look for them")]
    Split,
    /// Robots disagree about their links.
    #[error("robots disagree about their links: do two share an id?")]
    Inconsistent,
    /// Many moves did not help.
    #[error("repeated moves did not restore k")]
    GaveUp,
}

/// A robot that does not fit the swarm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conflict {
    /// The robot.
    pub robot: RobotId,
    /// What is wrong with it.
    pub kind: ConflictKind,
}

/// How a robot does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ConflictKind {
    /// Two robots have this id.
    DuplicateId,
    /// It speaks another version of the protocol.
    Version,
    /// It runs another algorithm.
    Algorithm,
    /// It has another k.
    K,
    /// It has another range.
    Range,
    /// It has another map or keep-out mask.
    Map,
    /// It has another loss per wall.
    WallLoss,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let setting = match self.kind {
            ConflictKind::DuplicateId => return write!(f, "two robots have the id {}", self.robot),
            ConflictKind::Version => "protocol version",
            ConflictKind::Algorithm => "algorithm",
            ConflictKind::K => "k",
            ConflictKind::Range => "range",
            ConflictKind::Map => "map",
            ConflictKind::WallLoss => "wall_loss",
        };
        write!(f, "robot {} and a neighbour differ in their {setting}", self.robot)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl fmt::Display for Health {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Starting => f.write_str("starting"),
            Self::Healthy => f.write_str("k-connected"),
            Self::Repairing => f.write_str("repairing"),
            Self::Degraded(trouble) => write!(f, "not k-connected: {trouble}"),
            Self::Conflict(conflict) => write!(f, "standing still: {conflict}"),
            Self::Left => f.write_str("out of reach: this robot has left"),
        }
    }
}

/// A robot's present state.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Its own status.
    pub status: Status,
    /// The swarm's state.
    pub health: Health,
    /// Whether the operator has paused movement.
    pub paused: bool,
    /// Whether it waits to be replaced.
    pub leaving: bool,
    /// Whether it would accept a move: it is not static, stuck or leaving.
    pub mobile: bool,
    /// The place that it announces.
    pub position: Point,
    /// Where it is driving to.
    pub goal: Option<Point>,
    /// The robots that it is linked to, in rising order.
    pub links: Vec<RobotId>,
    /// Its support degree.
    pub support: f64,
    /// The move that would mend its loss.
    pub plan: Option<Move>,
    /// The failed robots that it knows of.
    pub failed: Vec<Place>,
    /// The number of robots whose links it follows.
    pub view: usize,
}

/// Something worth a line in a log.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A neighbour has failed, or said farewell.
    Failed(RobotId),
    /// The robot's own status has changed.
    Status(Status),
    /// What it knows of the swarm's state has changed.
    Health(Health),
    /// It was told to move and will not, for this reason.
    Declined(&'static str),
    /// It has given up looking for a robot that went out of touch with a loss.
    Missing(RobotId),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(robot) => write!(f, "robot {robot} has failed"),
            Self::Status(status) => write!(f, "this robot is {status}"),
            Self::Health(health) => write!(f, "the swarm is {health}"),
            Self::Declined(reason) => write!(f, "declined a move: {reason}"),
            Self::Missing(robot) => write!(f, "gave up looking for robot {robot}"),
        }
    }
}
