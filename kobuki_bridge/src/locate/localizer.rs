//! The robot's pose in the shared frame: odometry, tied to a start pose or to outside fixes.

use super::obedience::Obedience;
use super::reckoning::{Count, Reckoning, is_within};
use super::sightings::{Fix, Sighting, Sightings};
use super::timing::Timing;
use super::trust::{Doubt, Grade, Trust};
use crate::kobuki::{Point, Pose, Velocity, position};
use linar_core::geometry::distance;
use std::time::Duration;

/// After a push of more metres than this, nobody knows whether the thing gave way.
const LONGEST_PUSH: f64 = 0.5;
/// Metres between the remembered places, and how many there are at most.
const TRAIL: (f64, usize) = (0.1, 1000);
/// A localiser that moves a lifted robot by this many metres has seen it being carried.
const CARRIED: f64 = 0.3;
/// A place must be shared or in a wall for this long, since news of the others comes late.
const PERSISTENCE: Duration = Duration::from_secs(2);
/// A base that is found in other hands this soon after it disobeyed was obeying those.
const OVERRULING: Duration = Duration::from_secs(4);
/// Stamps within so many seconds of the odometry's are on its clock, and so are these if they fit.
const SAME_CLOCK: (f64, f64) = (0.3, 2.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Odometry,
    /// It sees the robot wherever that is, as motion capture does.
    Tracker,
    /// It builds on the odometry, as AMCL does, so what misleads the wheels misleads it too.
    Localiser,
}

#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) source: Source,
    /// Where the base stood when its odometry was zero.
    pub(crate) start: Pose,
    /// The operator vouches that it stands at `start` now, whatever its odometry reads.
    pub(crate) is_start_confirmed: bool,
    pub(crate) believes_stamps: bool,
    pub(crate) odometry_timeout: Duration,
    /// Fixes are trusted by distance, not by age, since AMCL is silent while the robot stands.
    pub(crate) max_blind_distance: f64,
    pub(crate) max_pose_error: f64,
    /// What to say while no fix comes.
    pub(crate) no_fix: String,
}

/// What the operator should hear about, though it leaves the pose trusted.
#[derive(Debug, PartialEq)]
pub(crate) enum Surprise {
    /// The base had already moved when its first odometry came.
    StartsAwayFromZero,
    /// Odometry began again at zero. The pose carries on from where it was.
    Reset,
    /// Its time began again, as when a simulator puts every robot back at its start.
    WorldReset,
}

pub(crate) struct Localizer {
    setup: Setup,
    trust: Trust,
    reckoning: Reckoning,
    obedience: Obedience,
    sightings: Sightings,
    timing: Timing,
    /// Where the origin of the reckoning lies in the shared frame.
    origin: Option<Pose>,
    /// Where the robot is, if that was learnt before any odometry.
    early: Option<Pose>,
    last_fix: Option<Fix>,
    is_off_clock: bool,
    /// The places that it has been at, until its start is beyond question.
    trail: Option<Vec<Point>>,
    last_seen: Option<(Point, f64)>,
    /// Where the operator has put it.
    vouched_for: Option<Point>,
    has_driven_before: Option<bool>,
    /// Whether a wheel hangs, from the first time that both were on the floor.
    is_lifted: Option<bool>,
    origin_when_lifted: Option<Pose>,
    disobeyed_at: Option<Duration>,
    disobedience: Option<Doubt>,
    shared_since: Option<Duration>,
    in_wall_since: Option<Duration>,
    is_restarted: bool,
}

impl Localizer {
    pub(crate) fn new(setup: Setup) -> Self {
        let start = (setup.source == Source::Odometry).then_some(setup.start);
        let mut trust = Trust::default();
        trust.raise(Doubt::NoOdometry);
        Self {
            trust,
            reckoning: Reckoning::default(),
            obedience: Obedience::default(),
            sightings: Sightings::default(),
            timing: Timing::new(setup.believes_stamps),
            origin: start,
            early: start.filter(|_| setup.is_start_confirmed),
            last_fix: None,
            is_off_clock: false,
            trail: (!setup.is_start_confirmed && setup.source != Source::Tracker).then(Vec::new),
            last_seen: None,
            vouched_for: setup.is_start_confirmed.then(|| position(&setup.start)),
            has_driven_before: None,
            is_lifted: None,
            origin_when_lifted: None,
            disobeyed_at: None,
            disobedience: None,
            shared_since: None,
            in_wall_since: None,
            is_restarted: false,
            setup,
        }
    }

    /// Forgets everything, as a simulator has put the robot back at its start.
    pub(crate) fn restart(&mut self) {
        let fresh = Self::new(self.setup.clone());
        *self = Self { is_restarted: true, trail: None, early: None, ..fresh };
    }

    pub(crate) fn trust(&self) -> &Trust {
        &self.trust
    }

    /// The best guess, unless the pose is lost.
    pub(crate) fn pose(&self) -> Option<Pose> {
        self.guess().filter(|_| self.trust.grade() != Grade::Lost)
    }

    /// Where the frame of the driver's odometry lies in the shared one.
    pub(crate) fn odometry_frame(&self) -> Option<Pose> {
        Some(self.pose()? * self.reckoning.raw()?.inverse())
    }

    /// Metres that the wheels have counted since the last fix. 0 if none are expected.
    pub(crate) fn unconfirmed(&self) -> f64 {
        if self.setup.source == Source::Odometry { 0.0 } else { self.sightings.blind_distance() }
    }

    pub(crate) fn last_fix(&self) -> Option<&Fix> {
        self.last_fix.as_ref()
    }

    pub(crate) fn is_source_off_clock(&self) -> bool {
        self.is_off_clock
    }

    /// Whether, since the last call, fixes have shown the body standing while the wheels ran.
    pub(crate) fn take_held(&mut self) -> bool {
        self.sightings.take_held()
    }

    /// How the base has failed to follow the commands since the last call.
    pub(crate) fn take_disobedience(&mut self) -> Option<Doubt> {
        self.disobedience.take()
    }

    /// When somebody else last drove the base.
    pub(crate) fn other_driver_at(&self) -> Option<Duration> {
        self.obedience.other_at()
    }

    /// `is_pressed` is the state of the bumper.
    pub(crate) fn odometry(
        &mut self,
        now: Duration,
        stamp: f64,
        raw: Pose,
        is_pressed: bool,
    ) -> Option<Surprise> {
        let mut surprise = None;
        if self.reckoning.is_rewound_by(stamp) {
            self.restart();
            surprise = Some(Surprise::WorldReset);
        }
        let driven = self.obedience.driven(self.reckoning.arrived_at().unwrap_or(now), now);
        match self.reckoning.count(now, stamp, raw, driven, is_pressed) {
            Count::First => surprise = surprise.or(self.begin(raw)),
            Count::Travel(step, seconds) => self.travel(now, step, seconds),
            Count::Reset { is_seamless } => {
                // A localiser takes the jump for travel.
                if !is_seamless || self.setup.source == Source::Localiser {
                    self.trust.raise(Doubt::DriverRestarted);
                }
                surprise = Some(Surprise::Reset);
            }
            Count::Jump(metres) => self.trust.raise(Doubt::Jumped(metres)),
        }
        self.update(now);
        surprise
    }

    pub(crate) fn fix(&mut self, now: Duration, fix: Fix) {
        // The same message again is no news. Without stamps, nobody can tell that it is the same.
        if fix.stamp != 0.0 && self.last_fix.as_ref() == Some(&fix) {
            return;
        }
        fix.testify(&mut self.trust, self.setup.max_pose_error);
        match self.reckoning.pose() {
            None => self.early = Some(fix.pose),
            Some(newest) => self.sight(now, &fix, newest),
        }
        self.last_fix = Some(fix);
        self.update(now);
    }

    /// The operator says that the robot stands at `pose`.
    pub(crate) fn place(&mut self, now: Duration, pose: Pose) {
        match self.reckoning.pose() {
            None => self.early = Some(pose),
            Some(counted) => self.origin = Some(pose * counted.inverse()),
        }
        (self.sightings, self.trail, self.in_wall_since) = Default::default();
        self.vouched_for = Some(position(&pose));
        self.trust.note_placed();
        self.trust.set(Doubt::SharedPlace, false);
        self.update(now);
    }

    /// The bridge's command to the wheels. `None` if it has someone else drive for it.
    pub(crate) fn note_command(&mut self, now: Duration, command: Option<Velocity>) {
        self.obedience.note_command(now, command);
        // The swarm has sent it off from its start, so that start had the swarm's belief.
        if command != Some(Velocity::ZERO) && self.trust.grade() == Grade::Trusted {
            self.trail = None;
        }
    }

    pub(crate) fn note_other_driver(&mut self, now: Duration) {
        self.obedience.note_other_driver(now);
    }

    /// A robot that is in the air from the first is being set on its mark.
    pub(crate) fn note_wheels(&mut self, is_dropped: bool) {
        if is_dropped && self.is_lifted == Some(false) {
            self.origin_when_lifted = self.origin;
        }
        if self.is_lifted.is_some() || !is_dropped {
            self.is_lifted = Some(is_dropped);
        }
        if self.is_lifted == Some(true) {
            self.trust.raise(Doubt::Lifted);
        }
    }

    /// The encoders count from when the base was switched on, and odometry from the driver's start.
    pub(crate) fn note_encoders(&mut self, are_near_zero: bool) {
        if let (None, Some(raw)) = (self.has_driven_before, self.reckoning.raw()) {
            self.has_driven_before = Some(!are_near_zero && is_within(&raw, (0.05, 0.05)));
        }
    }

    /// Whether it takes a start on trust that the base has driven before. That is no doubt, since
    /// driving a base to its mark is common, and what a real base counts from has not been seen.
    pub(crate) fn may_be_off_its_mark(&self) -> bool {
        self.setup.source == Source::Odometry
            && self.trail.is_some()
            && self.has_driven_before == Some(true)
    }

    pub(crate) fn note_base_restart(&mut self) {
        self.trust.raise(Doubt::BaseRestarted);
    }

    /// The swarm saw the robot within `tolerance` of `place`, perhaps before this start.
    pub(crate) fn note_last_seen(&mut self, place: Point, tolerance: f64) {
        self.last_seen = Some((place, tolerance));
    }

    /// Whether another robot claims the robot's place, and whether the map has a wall there.
    pub(crate) fn note_place(&mut self, now: Duration, is_shared: bool, is_in_wall: bool) {
        let persists = |since: &mut Option<Duration>, holds: bool| {
            *since = holds.then(|| since.unwrap_or(now));
            since.is_some_and(|since| now > since + PERSISTENCE)
        };
        let places = self.vouched_for.zip(self.guess());
        let is_vouched_for = places.is_some_and(|(at, pose)| distance(at, position(&pose)) < 0.05);
        let is_shared = persists(&mut self.shared_since, is_shared && !is_vouched_for);
        self.trust.set(Doubt::SharedPlace, is_shared);
        self.trust.set(Doubt::InWall, persists(&mut self.in_wall_since, is_in_wall));
    }

    /// Weighs what the passing of time shows.
    pub(crate) fn update(&mut self, now: Duration) {
        if let Some(origin) = self.sightings.settle(now) {
            self.adopt(origin);
        }
        self.sightings.testify(now, &mut self.trust);
        self.check_start();
        let overruling = self.disobeyed_at.zip(self.obedience.other_at());
        if overruling.is_some_and(|(at, other)| (at..at + OVERRULING).contains(&other)) {
            self.trust.set(Doubt::Disobeys, false);
        }
        let heard_at = self.reckoning.arrived_at();
        let has_stopped = heard_at.is_some_and(|at| now > at + self.setup.odometry_timeout);
        self.trust.set(Doubt::NoOdometry, heard_at.is_none());
        self.trust.set(Doubt::OdometryStopped, has_stopped);
        let is_blind = self.origin.is_none() || self.unconfirmed() > self.setup.max_blind_distance;
        self.trust.set(Doubt::NoFix(self.setup.no_fix.clone()), is_blind && heard_at.is_some());
    }

    fn guess(&self) -> Option<Pose> {
        Some(self.origin? * self.reckoning.pose()?)
    }

    fn begin(&mut self, raw: Pose) -> Option<Surprise> {
        // After a reset the first messages may be lost, or the count may not have been zeroed.
        let is_at_start = self.is_restarted && !is_within(&raw, (0.1, 0.3));
        if let Some(here) = self.early.take().or(self.origin.filter(|_| is_at_start)) {
            self.origin = Some(here * raw.inverse());
            return None;
        }
        (self.origin.is_some() && !self.is_restarted && !is_within(&raw, (0.05, 0.05)))
            .then_some(Surprise::StartsAwayFromZero)
    }

    fn travel(&mut self, now: Duration, step: Pose, seconds: f64) {
        self.sightings.note_step(&step);
        if self.setup.source == Source::Odometry && self.reckoning.pushed() > LONGEST_PUSH {
            self.trust.raise(Doubt::Pushed);
        }
        if self.is_lifted != Some(true)
            && let Some(doubt) = self.obedience.note_step(now, step, seconds)
        {
            self.trust.raise(doubt.clone());
            (self.disobeyed_at, self.disobedience) = (Some(now), Some(doubt));
        }
    }

    fn sight(&mut self, now: Duration, fix: &Fix, newest: Pose) {
        let counted = self.timing.choose(now, &fix.pose, self.reckoning.pose_at(fix.stamp), newest);
        // A localiser's stored pose may be of any age.
        let lag = self.reckoning.lag_of(fix.stamp).abs();
        let most = if self.timing.is_by_stamp() { SAME_CLOCK.1 } else { SAME_CLOCK.0 };
        self.is_off_clock = fix.stamp != 0.0 && self.last_fix.is_some() && lag > most;
        let sighting = Sighting { seen: fix.pose, counted };
        if let Some(origin) = self.sightings.take(now, sighting, self.origin) {
            self.adopt(origin);
        }
    }

    /// Takes an outside source's word for where the odometry's origin lies.
    fn adopt(&mut self, origin: Pose) {
        self.origin = Some(origin);
        if self.is_lifted == Some(true) {
            return;
        }
        if self.setup.source == Source::Tracker {
            self.trust.note_placed();
        } else if let Some((before, counted)) = self.origin_when_lifted.zip(self.reckoning.pose())
            && distance(position(&(before * counted)), position(&(origin * counted))) > CARRIED
        {
            self.origin_when_lifted = None;
            self.trust.set(Doubt::Lifted, false);
        }
    }

    /// Holds the start against where the swarm last saw the robot.
    fn check_start(&mut self) {
        let (Some(pose), Some(trail)) = (self.guess(), &mut self.trail) else {
            return;
        };
        let here = position(&pose);
        if trail.len() < TRAIL.1 && trail.last().is_none_or(|&at| distance(at, here) > TRAIL.0) {
            trail.push(here);
        }
        if let Some((seen, tolerance)) = self.last_seen.take()
            && trail.iter().chain([&here]).all(|&at| distance(at, seen) > tolerance)
        {
            self.trust.raise(Doubt::SeenElsewhere(seen));
            // It more likely stands where it stood, and the swarm must not forget that place.
            if let (Source::Odometry, Some(origin)) = (self.setup.source, &mut self.origin) {
                origin.append_translation_mut(&(seen - trail[0]).into());
            }
            self.trail = None;
        }
    }
}
