//! Whether a source's poses are placed by their stamps or by their arrival.
//!
//! A stamp in the past may be an honest delay or a slow clock, and a standing robot cannot tell
//! which. A moving one can: only the right choice makes the poses speed up when the wheels do.

use crate::kobuki::{Point, Pose, position};
use linar_core::geometry::distance;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(400);
/// The other choice is taken once it has fitted better by this many metres.
const LEAD: f64 = 0.05;

pub(super) struct Timing {
    by_stamp: bool,
    lead: f64,
    /// When and where the last interval began: as seen, and as counted by stamp and by arrival.
    last: Option<(Duration, [Point; 3])>,
}

impl Timing {
    pub(super) fn new(by_stamp: bool) -> Self {
        Self { by_stamp, lead: 0.0, last: None }
    }

    pub(super) fn is_by_stamp(&self) -> bool {
        self.by_stamp
    }

    /// The odometry that goes with `seen`: the one of its stamp, if there is one, or the newest.
    pub(super) fn choose(
        &mut self,
        now: Duration,
        seen: &Pose,
        stamped: Option<Pose>,
        newest: Pose,
    ) -> Pose {
        let Some(stamped) = stamped else {
            self.last = None;
            return newest;
        };
        let places = [seen, &stamped, &newest].map(position);
        let (since, before) = *self.last.get_or_insert((now, places));
        if now >= since + INTERVAL {
            let [seen, stamped, newest] = [0, 1, 2].map(|n| distance(before[n], places[n]));
            let for_stamp = (seen - newest).abs() - (seen - stamped).abs();
            self.lead = (self.lead + if self.by_stamp { -for_stamp } else { for_stamp }).max(0.0);
            if self.lead > LEAD {
                (self.by_stamp, self.lead) = (!self.by_stamp, 0.0);
            }
            self.last = Some((now, places));
        }
        if self.by_stamp { stamped } else { newest }
    }
}
