//! The rule that makes a pose trusted, doubted or lost.

use crate::kobuki::Point;
use std::{fmt, mem::discriminant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grade {
    Lost,
    Doubted,
    Trusted,
}

/// One piece of evidence against the pose. Lengths are in metres.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Doubt {
    NoOdometry,
    OdometryStopped,
    /// With where to look for the cause.
    NoFix(String),
    Pushed,
    Lifted,
    BaseRestarted,
    DriverRestarted,
    Jumped(f64),
    Unmoved,
    Disobeys,
    SeenElsewhere(Point),
    Frozen,
    Disagrees,
    Leapt(f64),
    Vague(f64),
    YUp(f64),
    Tilted,
    Frame(String),
    SharedPlace,
    InWall,
}

impl Doubt {
    fn grade(&self) -> Grade {
        match self {
            Self::NoOdometry | Self::OdometryStopped | Self::NoFix(_) | Self::Pushed => Grade::Lost,
            _ => Grade::Doubted,
        }
    }

    /// Whether it tells of a past break in the count of the wheels. Such a doubt stays until the
    /// robot is placed anew. The others end with their cause.
    fn is_a_break(&self) -> bool {
        matches!(
            self,
            Self::Pushed
                | Self::Lifted
                | Self::BaseRestarted
                | Self::DriverRestarted
                | Self::Jumped(_)
                | Self::Unmoved
                | Self::Disobeys
                | Self::SeenElsewhere(_)
        )
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let fixed = match self {
            Self::NoOdometry => {
                "no odometry has come on `odom`: is the driver running in this namespace?"
            }
            Self::OdometryStopped => {
                "odometry on `odom` has stopped: check the base's cable and power"
            }
            Self::NoFix(cause) => cause,
            Self::Pushed => "the wheels ran on against something, so the pose is lost",
            Self::Lifted => "the robot was lifted",
            Self::BaseRestarted => "the base was switched off and on",
            Self::DriverRestarted => {
                "odometry began again at zero, and the robot may have moved unseen"
            }
            Self::Jumped(0.0..0.1) => "the heading of the odometry jumped",
            Self::Jumped(metres) => return write!(f, "odometry jumped by {metres:.1} m"),
            Self::Unmoved => {
                "odometry shows no progress though the wheels are told to turn: are the motors on?"
            }
            Self::Disobeys => "odometry does not follow the velocity commands",
            Self::SeenElsewhere(at) => {
                let (x, y) = (at.x, at.y);
                return write!(f, "the swarm last saw it at ({x:.2}, {y:.2}), not at its start");
            }
            Self::Frozen => "the outside pose stands still while the wheels turn",
            Self::Disagrees => {
                "the outside pose moves otherwise than the wheels: check its axes, unit and heading"
            }
            Self::Leapt(0.0..0.5) => "the heading of the outside pose leapt",
            Self::Leapt(metres) => return write!(f, "the outside pose leapt by {metres:.1} m"),
            Self::Vague(metres) => {
                return write!(
                    f,
                    "the outside pose's covariance allows {metres:.1} m, beyond max_pose_error"
                );
            }
            Self::YUp(z) => {
                return write!(
                    f,
                    "the outside pose has z = {z:.1} m: is its up axis y? If not, set floor_height"
                );
            }
            Self::Tilted => "the outside pose points off the floor: is its up axis z?",
            Self::Frame(name) => {
                let name: String = name.chars().take(40).collect();
                return write!(
                    f,
                    "the outside pose is in the frame {name:?}, not the shared one: see external_frame"
                );
            }
            Self::SharedPlace => "another robot claims the same place: check both start poses",
            Self::InWall => {
                "the robot's pose lies in a wall or off the map: is the pose or the map wrong?"
            }
        };
        f.write_str(fixed)
    }
}

/// The doubts that stand, at most one of each kind.
#[derive(Default)]
pub(crate) struct Trust {
    doubts: Vec<Doubt>,
}

impl Trust {
    pub(crate) fn grade(&self) -> Grade {
        self.doubts.first().map_or(Grade::Trusted, Doubt::grade)
    }

    /// The gravest first, and then the oldest.
    pub(crate) fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    /// Whether waiting will not make the pose trusted.
    pub(crate) fn needs_placing(&self) -> bool {
        self.doubts.iter().any(Doubt::is_a_break)
    }

    /// The first figure is kept, so that the words do not change with every message.
    pub(super) fn raise(&mut self, doubt: Doubt) {
        if self.doubts.iter().all(|known| discriminant(known) != discriminant(&doubt)) {
            self.doubts.push(doubt);
            self.doubts.sort_by_key(Doubt::grade);
        }
    }

    pub(super) fn set(&mut self, doubt: Doubt, stands: bool) {
        if stands {
            self.raise(doubt);
        } else {
            self.doubts.retain(|known| discriminant(known) != discriminant(&doubt));
        }
    }

    /// The operator, or a source that owes nothing to the wheels, has said where the robot is.
    pub(super) fn note_placed(&mut self) {
        self.doubts.retain(|doubt| !doubt.is_a_break());
    }
}
