//! Each kind of evidence against a pose, and what ends the doubt.

use super::*;
use crate::kobuki::{Point, Pose, Velocity, pose, position};
use linar_core::geometry::distance;
use std::f64::consts::{FRAC_PI_2, PI};
use std::{collections::VecDeque, time::Duration};

const TICK: f64 = 0.02;
const SOURCES: [Source; 3] = [Source::Odometry, Source::Tracker, Source::Localiser];

pub(crate) fn setup(source: Source, start: Pose) -> Setup {
    Setup {
        source,
        start,
        is_start_confirmed: false,
        believes_stamps: true,
        odometry_timeout: Duration::from_millis(500),
        max_blind_distance: 1.0,
        max_pose_error: 1.0,
        no_fix: "no fix".into(),
    }
}

type Lens = Box<dyn FnMut(Fix) -> Option<Fix>>;

/// A base that starts at (2, 1) and faces along y, with a source that sees it through `lens`.
struct Rig {
    localizer: Localizer,
    seconds: f64,
    truth: Pose,
    odometry: Pose,
    lens: Lens,
    is_pressed: bool,
}

impl Rig {
    fn new(source: Source) -> Self {
        Self::with(setup(source, pose(2.0, 1.0, FRAC_PI_2)))
    }

    fn with(setup: Setup) -> Self {
        let has_fixes = setup.source != Source::Odometry;
        let mut rig = Self {
            truth: setup.start,
            localizer: Localizer::new(setup),
            seconds: 100.0,
            odometry: Pose::identity(),
            lens: Box::new(move |fix| has_fixes.then_some(fix)),
            is_pressed: false,
        };
        rig.localizer.note_wheels(false);
        rig.stand(0.1);
        rig
    }

    fn now(&self) -> Duration {
        Duration::from_secs_f64(self.seconds)
    }

    fn tick(&mut self, linear: f64, angular: f64) -> Option<Surprise> {
        let step = pose(linear * TICK, 0.0, angular * TICK);
        (self.truth, self.odometry) = (self.truth * step, self.odometry * step);
        self.seconds += TICK;
        let (now, stamp) = (self.now(), self.seconds);
        let surprise = self.localizer.odometry(now, stamp, self.odometry, self.is_pressed);
        if let Some(fix) = (self.lens)(Fix { stamp, pose: self.truth, ..Fix::default() }) {
            self.localizer.fix(now, fix);
        }
        surprise
    }

    /// The base moves at `actual` while the bridge commands `command`, or nothing.
    fn run(&mut self, seconds: f64, command: Option<(f64, f64)>, actual: (f64, f64)) {
        for _ in 0..(seconds / TICK).round() as u32 {
            if let Some((linear, angular)) = command {
                self.localizer.note_command(self.now(), Some(Velocity { linear, angular }));
            }
            self.tick(actual.0, actual.1);
        }
    }

    fn drive(&mut self, seconds: f64, linear: f64, angular: f64) {
        self.run(seconds, Some((linear, angular)), (linear, angular));
    }

    /// Drives `metres` ahead, and stands.
    fn advance(&mut self, metres: f64) {
        self.drive(metres.abs() / 0.25, 0.25_f64.copysign(metres), 0.0);
        self.drive(0.1, 0.0, 0.0);
    }

    fn stand(&mut self, seconds: f64) {
        self.run(seconds, None, (0.0, 0.0));
    }

    fn doubts(&self) -> &[Doubt] {
        self.localizer.trust().doubts()
    }

    fn error(&self) -> f64 {
        distance(position(&self.localizer.pose().unwrap()), position(&self.truth))
    }

    #[track_caller]
    fn assert_trusted(&self) {
        assert_eq!(self.doubts(), []);
        assert!(self.error() < 0.02, "{} m off", self.error());
    }

    /// The doubt outlasts time, and the operator's word ends it.
    #[track_caller]
    fn assert_needs_placing(&mut self) {
        self.stand(10.0);
        assert!(self.localizer.trust().needs_placing());
        assert_ne!(self.localizer.trust().grade(), Grade::Trusted);
        self.localizer.place(self.now(), self.truth);
        self.advance(1.0);
        self.assert_trusted();
    }
}

#[test]
fn ordinary_driving_raises_no_doubt() {
    for source in SOURCES {
        let mut rig = Rig::new(source);
        for (linear, angular) in [(0.7, 0.0), (0.0, PI), (0.3, -1.5), (-0.1, 0.0), (0.0, 0.0)] {
            rig.drive(3.0, linear, angular);
            rig.assert_trusted();
        }
        assert_eq!(rig.localizer.other_driver_at(), None);
        let frame = rig.localizer.odometry_frame().unwrap();
        assert!(distance(position(&frame), Point::new(2.0, 1.0)) < 1e-6);
    }
}

#[test]
fn the_start_is_where_odometry_was_zero_unless_it_is_confirmed() {
    for (is_start_confirmed, y) in [(false, 2.0), (true, 1.0)] {
        let start = setup(Source::Odometry, pose(2.0, 1.0, FRAC_PI_2));
        let mut localizer = Localizer::new(Setup { is_start_confirmed, ..start });
        assert_eq!(localizer.trust().grade(), Grade::Lost);
        let surprise = localizer.odometry(Duration::ZERO, 0.0, pose(1.0, 0.0, 0.0), false);
        assert_eq!(surprise.is_none(), is_start_confirmed);
        assert!(distance(position(&localizer.pose().unwrap()), Point::new(2.0, y)) < 1e-9);
    }
}

#[test]
fn an_impossible_step_is_not_taken_and_is_doubted() {
    let jumps = [pose(30.0, 14.0, 0.0), pose(0.2, 0.0, 0.0), pose(0.0, 0.0, 1.0)];
    for (jump, silence) in jumps.into_iter().flat_map(|jump| [(jump, 0.0), (jump, 8.0)]) {
        let mut rig = Rig::new(Source::Odometry);
        rig.advance(2.0);
        rig.stand(4.0);
        rig.seconds += silence;
        rig.odometry *= jump;
        rig.stand(0.1);
        rig.advance(0.5);
        assert!(matches!(rig.doubts(), [Doubt::Jumped(_)]) && rig.error() < 0.01, "{jump}");
        rig.assert_needs_placing();
    }
}

#[test]
fn a_silence_hides_only_as_much_travel_as_was_commanded() {
    for (metres, is_believed) in [(0.3, true), (1.6, false)] {
        let mut rig = Rig::new(Source::Odometry);
        rig.drive(2.0, 0.3, 0.0);
        rig.seconds += 0.6;
        rig.localizer.update(rig.now());
        assert_eq!((rig.doubts(), rig.localizer.pose()), (&[Doubt::OdometryStopped][..], None));
        rig.localizer.note_command(rig.now(), Some(Velocity::ZERO));
        rig.seconds += 6.0;
        rig.tick(metres / TICK, 0.0);
        assert_eq!(rig.doubts().is_empty(), is_believed, "{metres}");
        assert_eq!(rig.localizer.other_driver_at(), None);
    }
}

#[test]
fn odometry_that_comes_seconds_late_is_neither_a_jump_nor_another_driver() {
    let mut rig = Rig::new(Source::Odometry);
    let stalled_at = rig.seconds;
    for tick in 0..=20 {
        let angular = if tick < 20 { 1.0 } else { 0.0 };
        rig.localizer.note_command(rig.now(), Some(Velocity { linear: 0.0, angular }));
        rig.seconds += 0.05;
    }
    for (waited, stamp, yaw) in [(1.5, 0.02, 0.0), (1.2, 0.8, 0.8), (0.0, 1.0, 1.0)] {
        rig.seconds += waited;
        rig.localizer.odometry(rig.now(), stalled_at + stamp, pose(0.0, 0.0, yaw), false);
    }
    assert_eq!((rig.doubts(), rig.localizer.other_driver_at()), (&[][..], None));
}

#[test]
fn a_reset_carries_on_and_is_doubted_only_after_a_silence() {
    for first in [Pose::identity(), pose(0.0, 0.0, 0.036), pose(0.014, 0.0, 0.0)] {
        let mut rig = Rig::new(Source::Odometry);
        for silence in [0.0, 5.0] {
            rig.assert_trusted();
            rig.advance(2.0);
            (rig.odometry, rig.seconds) = (first, rig.seconds + silence);
            assert_eq!(rig.tick(0.0, 0.0), Some(Surprise::Reset));
            rig.advance(0.5);
        }
        assert!(rig.doubts() == [Doubt::DriverRestarted] && rig.error() < 0.01);
        rig.assert_needs_placing();
    }
}

#[test]
fn a_restart_from_almost_zero_is_harmless_only_at_the_start() {
    for metres in [0.0, 2.0] {
        let mut rig = Rig::new(Source::Odometry);
        rig.advance(metres);
        rig.odometry = Pose::identity();
        rig.run(1.0, None, (0.02, 0.05));
        rig.stand(0.1);
        (rig.odometry, rig.seconds) = (Pose::identity(), rig.seconds + 20.0);
        rig.stand(0.1);
        assert!(rig.error() < 1e-3 && rig.doubts().is_empty() == (metres == 0.0), "{metres}");
    }
}

#[test]
fn a_lift_is_doubted_until_something_has_seen_where_the_robot_went() {
    for (source, is_seen) in
        SOURCES.into_iter().flat_map(|source| [(source, false), (source, true)])
    {
        let mut rig = Rig::new(source);
        rig.localizer.note_wheels(true);
        rig.stand(1.0);
        assert_eq!(rig.doubts(), [Doubt::Lifted]);
        if is_seen {
            rig.truth = pose(5.0, 5.0, 0.0);
        }
        rig.localizer.note_wheels(false);
        rig.stand(2.0);
        if source == Source::Tracker || (source == Source::Localiser && is_seen) {
            rig.assert_trusted();
        } else {
            rig.assert_needs_placing();
        }
    }
}

#[test]
fn a_robot_that_starts_in_the_air_is_being_set_on_its_mark() {
    let mut localizer = Localizer::new(setup(Source::Odometry, Pose::identity()));
    localizer.odometry(Duration::ZERO, 0.0, Pose::identity(), false);
    let grades = [true, false, true].map(|is_dropped| {
        localizer.note_wheels(is_dropped);
        localizer.trust().grade()
    });
    assert_eq!(grades, [Grade::Trusted, Grade::Trusted, Grade::Doubted]);
}

#[test]
fn pushing_is_no_travel_and_a_long_push_loses_the_pose() {
    let mut rig = Rig::new(Source::Odometry);
    let held_at = rig.truth;
    rig.is_pressed = true;
    rig.advance(0.4);
    rig.truth = held_at;
    rig.assert_trusted();
    rig.advance(0.2);
    assert_eq!((rig.doubts(), rig.localizer.pose()), (&[Doubt::Pushed][..], None));
    rig.is_pressed = false;
    rig.assert_needs_placing();
}

#[test]
fn odometry_that_does_not_follow_the_commands_is_doubted() {
    for (command, actual, doubt) in [
        ((0.3, 0.0), (0.0, 0.0), Some(Doubt::Unmoved)),
        ((0.0, 1.5), (0.0, 0.0), Some(Doubt::Unmoved)),
        ((0.3, 0.0), (-0.3, 0.0), Some(Doubt::Disobeys)),
        ((0.3, 0.0), (0.7, 0.0), Some(Doubt::Disobeys)),
        ((0.0, 1.0), (0.0, -1.0), Some(Doubt::Disobeys)),
        ((0.7, 1.5), (0.55, 1.2), None),
    ] {
        let mut rig = Rig::new(Source::Odometry);
        rig.run(if doubt.is_some() { 2.5 } else { 60.0 }, Some(command), actual);
        assert_eq!(rig.doubts().first(), doubt.as_ref(), "{command:?}, {actual:?}");
        assert_eq!(rig.localizer.take_disobedience(), doubt);
    }
}

#[test]
fn wheels_that_turn_unasked_are_in_other_hands_and_no_doubt() {
    let mut rig = Rig::new(Source::Odometry);
    rig.run(60.0, None, (0.0, 0.001));
    assert_eq!(rig.localizer.other_driver_at(), None, "a gyro drifts");
    // A multiplexer overrules the bridge.
    rig.run(1.2, Some((0.3, 0.0)), (-0.3, 0.0));
    assert_eq!(rig.doubts(), [Doubt::Disobeys]);
    rig.run(3.0, None, (-0.3, 0.0));
    assert!(rig.localizer.other_driver_at().is_some());
    rig.assert_trusted();
}

#[test]
fn a_start_away_from_where_the_swarm_last_saw_the_robot_is_doubted() {
    let elsewhere = Point::new(3.0, 1.5);
    let mut rig = Rig::new(Source::Odometry);
    rig.truth.translation = elsewhere.into();
    rig.localizer.note_last_seen(elsewhere, 0.25);
    rig.stand(0.1);
    assert!(rig.doubts() == [Doubt::SeenElsewhere(elsewhere)] && rig.error() < 1e-9);
    rig.assert_needs_placing();

    let confirmed = Setup { is_start_confirmed: true, ..setup(Source::Odometry, Pose::identity()) };
    let (mut steered, mut sent) = (Rig::new(Source::Odometry), Rig::new(Source::Odometry));
    steered.run(10.0, None, (0.3, 0.0));
    sent.advance(0.1);
    for (mut rig, seen) in [
        (Rig::new(Source::Odometry), Point::new(2.1, 1.1)),
        (Rig::new(Source::Tracker), elsewhere),
        (Rig::with(confirmed), elsewhere),
        (steered, Point::new(2.0, 2.5)),
        (sent, elsewhere),
    ] {
        rig.localizer.note_last_seen(seen, 0.25);
        rig.stand(0.1);
        rig.assert_trusted();
    }
}

#[test]
fn a_base_that_drove_before_its_driver_started_is_asked_after() {
    for (metres, are_near_zero, is_asked) in
        [(0.0, false, true), (0.0, true, false), (1.0, false, false)]
    {
        let mut rig = Rig::new(Source::Odometry);
        rig.run(metres, None, (1.0, 0.0));
        rig.localizer.note_encoders(are_near_zero);
        rig.localizer.note_encoders(false);
        assert_eq!(rig.localizer.may_be_off_its_mark(), is_asked);
        rig.localizer.place(rig.now(), rig.truth);
        assert!(!rig.localizer.may_be_off_its_mark());
    }
}

#[test]
fn a_shared_place_is_doubted_while_it_lasts_unless_the_operator_vouches_for_it() {
    let mut rig = Rig::new(Source::Odometry);
    let after = |rig: &mut Rig, seconds: u32, is_shared, is_in_wall| {
        for _ in 0..seconds * 10 {
            rig.stand(0.1);
            rig.localizer.note_place(rig.now(), is_shared, is_in_wall);
        }
        rig.doubts().to_vec()
    };
    assert_eq!(after(&mut rig, 1, true, false), []);
    assert_eq!(after(&mut rig, 2, true, false), [Doubt::SharedPlace]);
    assert_eq!(after(&mut rig, 3, false, true), [Doubt::InWall]);
    rig.localizer.place(rig.now(), rig.truth);
    assert_eq!(after(&mut rig, 5, true, false), []);
}

#[test]
fn what_a_fix_says_of_itself_is_doubted_while_it_says_so() {
    let at = |y| pose(2.0, y, FRAC_PI_2);
    let sound = Fix { pose: at(1.0), ..Fix::default() };
    for (fix, doubt) in [
        (Fix { spread: 0.5, height: 0.4, pitch: 0.2, ..sound.clone() }, None),
        (Fix { spread: 3.0, ..sound.clone() }, Some(Doubt::Vague(3.0))),
        (Fix { pose: at(0.9), height: -4.0, ..sound.clone() }, Some(Doubt::YUp(-4.0))),
        (Fix { pose: at(1.1), height: 80.0, ..sound.clone() }, None),
        (Fix { pitch: -1.0, ..sound.clone() }, Some(Doubt::Tilted)),
        (
            Fix { wrong_frame: Some("odom".into()), ..sound.clone() },
            Some(Doubt::Frame("odom".into())),
        ),
    ] {
        let mut rig = Rig::new(Source::Tracker);
        rig.localizer.fix(rig.now(), fix);
        assert_eq!(rig.doubts().first(), doubt.as_ref());
        rig.stand(0.1);
        rig.assert_trusted();
    }
}

#[test]
fn odometry_carries_a_fix_only_so_far_and_a_repeated_message_is_no_fix() {
    let mut rig = Rig::new(Source::Localiser);
    let last = rig.localizer.last_fix().cloned();
    rig.lens = Box::new(move |_| last.clone());
    rig.advance(0.9);
    rig.assert_trusted();
    rig.advance(0.2);
    assert_eq!(rig.localizer.trust().grade(), Grade::Lost);
}

#[test]
fn a_source_that_freezes_is_doubted_until_it_moves_again() {
    for backs_off in [false, true] {
        let mut rig = Rig::new(Source::Tracker);
        let pose = rig.truth;
        rig.lens = Box::new(move |fix| Some(Fix { pose, ..fix }));
        rig.advance(0.3);
        assert!(rig.localizer.take_held() && rig.doubts().is_empty(), "the body may be held");
        if backs_off {
            rig.advance(-0.32)
        } else {
            rig.stand(4.5)
        }
        assert_eq!(rig.doubts(), [Doubt::Frozen]);
        rig.lens = Box::new(Some);
        rig.advance(0.2);
        rig.assert_trusted();
    }
}

#[test]
fn a_source_with_wrong_axes_unit_or_heading_is_doubted_within_a_metre() {
    let lenses: [fn(Pose) -> Pose; 5] = [
        |seen| seen * pose(0.0, 0.0, FRAC_PI_2),
        |seen| seen * pose(0.0, 0.0, PI),
        |seen| pose(seen.translation.x, -seen.translation.y, seen.rotation.angle()),
        |seen| pose(3.28 * seen.translation.x, 3.28 * seen.translation.y, seen.rotation.angle()),
        |seen| pose(seen.translation.x, seen.translation.y, PI - seen.rotation.angle()),
    ];
    for (number, lens) in lenses.into_iter().enumerate() {
        let mut rig = Rig::new(Source::Tracker);
        rig.lens = Box::new(move |fix| Some(Fix { pose: lens(fix.pose), ..fix }));
        rig.stand(2.0);
        rig.drive(3.0, 0.3, if number == 4 { 1.0 } else { 0.0 });
        assert_eq!(rig.doubts(), [Doubt::Disagrees], "{number}");
    }
}

#[test]
fn a_leap_is_believed_only_once_it_has_stood() {
    let mut rig = Rig::new(Source::Tracker);
    for _ in 0..30 {
        rig.localizer.fix(rig.now(), Fix { pose: pose(9.0, 9.0, 0.0), ..Fix::default() });
        rig.stand(0.2);
        assert!(matches!(rig.doubts(), [Doubt::Leapt(_)]) && rig.error() < 1e-9);
    }
    rig.stand(1.0);
    rig.assert_trusted();
    rig.truth = pose(9.0, 9.0, 0.0);
    rig.stand(0.9);
    assert_eq!(rig.localizer.trust().grade(), Grade::Doubted);
    rig.stand(0.2);
    rig.assert_trusted();
}

#[test]
fn a_slow_clock_and_an_honest_delay_are_told_apart() {
    for (believes_stamps, is_delay) in [(true, true), (true, false), (false, true), (false, false)]
    {
        let mut rig =
            Rig::with(Setup { believes_stamps, ..setup(Source::Tracker, Pose::identity()) });
        let mut queue = VecDeque::new();
        rig.lens = Box::new(move |fix| {
            queue.push_back(fix.clone());
            match is_delay {
                true => (queue.len() > 50).then(|| queue.pop_front())?,
                false => Some(Fix { stamp: fix.stamp - 1.0, ..fix }),
            }
        });
        rig.stand(3.0);
        rig.drive(5.0, 0.3, 0.0);
        rig.assert_trusted();
        assert_eq!(rig.localizer.is_source_off_clock(), !is_delay);
    }
}

#[test]
fn a_world_reset_puts_the_robot_back_at_its_start_but_a_stepped_clock_does_not() {
    for (stamp, first, y) in [
        (0.02, Pose::identity(), 1.0),
        (0.02, pose(3.0, 1.0, 2.0), 1.0),
        (50.0, pose(2.0, 0.0, 0.0), 3.0),
    ] {
        let mut rig = Rig::new(Source::Odometry);
        rig.advance(2.0);
        let surprise = rig.localizer.odometry(rig.now(), stamp, first, false);
        assert_eq!(surprise == Some(Surprise::WorldReset), stamp < 1.0);
        rig.truth = pose(2.0, y, FRAC_PI_2);
        rig.assert_trusted();
    }
}
