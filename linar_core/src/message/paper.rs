//! The messages of the paper's Algorithm 1.

use serde::{Deserialize, Serialize};

use crate::geometry::{Point, is_usable};
use crate::identity::{MAX_NEIGHBOURS, Place, RobotId};
use crate::wire;

/// The most robots in one chain of moves, the failed one included.
pub const MAX_CHAIN: usize = 64;
/// The most robots that one path search excludes.
pub const MAX_EXCLUDED: usize = 512;

/// One thing that a robot says under the `paper` algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PaperMessage {
    /// The sender has started, at this place.
    Start(#[serde(with = "wire::point")] Point),
    /// Adds to the sender's list of neighbours.
    Ngb {
        /// Whether this answers a Start. Only then does anyone work out a status.
        is_setup: bool,
        /// At most [`MAX_NEIGHBOURS`].
        neighbours: Vec<Place>,
    },
    /// Takes robots off that list. At most [`MAX_NEIGHBOURS`].
    Gone(Vec<RobotId>),
    /// Announces a search.
    Discover {
        /// The search.
        search: PathSearch,
        /// The robots that the path must avoid. At most [`MAX_EXCLUDED`].
        excluded: Vec<RobotId>,
    },
    /// The search's flood.
    Explore(PathSearch),
    /// The flood has reached its target, which is the sender.
    Confirm(PathSearch),
    /// The standings of the sender or its neighbours. At most [`MAX_NEIGHBOURS`].
    Stat(Vec<Standing>),
    /// The sender is leaving its place, to take another's.
    Move {
        /// The place that it leaves.
        #[serde(with = "wire::point")]
        from: Point,
        /// The failed robot, then each that has moved for it. At most [`MAX_CHAIN`].
        chain: Vec<RobotId>,
    },
}

/// A search for one more path between two neighbours of its initiator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PathSearch {
    /// The robot whose status depends on it.
    pub initiator: RobotId,
    /// Tells that robot's set-ups apart.
    pub epoch: u8,
    /// Where the path starts.
    pub source: RobotId,
    /// Where it ends.
    pub target: RobotId,
}

/// What an election needs to know of a robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standing {
    /// The robot.
    pub id: RobotId,
    /// Whether it found itself Trusted.
    pub trusted: bool,
    /// Whether it can drive.
    pub mobile: bool,
    /// Its support degree times k, which is a whole number.
    pub support_times_k: u32,
}

impl PaperMessage {
    pub(crate) fn is_well_formed(&self) -> bool {
        match self {
            Self::Start(place) => is_usable(*place),
            Self::Ngb { neighbours, .. } => {
                neighbours.len() <= MAX_NEIGHBOURS
                    && neighbours.iter().all(|place| is_usable(place.position))
            }
            Self::Gone(ids) => ids.len() <= MAX_NEIGHBOURS,
            Self::Discover { excluded, .. } => excluded.len() <= MAX_EXCLUDED,
            Self::Explore(_) | Self::Confirm(_) => true,
            Self::Stat(standings) => standings.len() <= MAX_NEIGHBOURS,
            Self::Move { from, chain } => is_usable(*from) && chain.len() <= MAX_CHAIN,
        }
    }
}
