//! The Kobuki's serial protocol, from the base's side.
//!
//! A frame is `AA 55`, a length, the payload, and the XOR of length and payload. A payload is a
//! series of parts: an id, a length and data. Numbers are little-endian.

use super::world::{BATTERY, Base, TRACK};
use crate::kobuki::Velocity;

const START: [u8; 2] = [0xAA, 0x55];

/// The ids of the parts that a base sends.
mod report {
    pub(super) const CORE: u8 = 1;
    pub(super) const DOCK: u8 = 3;
    pub(super) const INERTIA: u8 = 4;
    pub(super) const CLIFF: u8 = 5;
    pub(super) const CURRENT: u8 = 6;
    pub(super) const HARDWARE: u8 = 10;
    pub(super) const FIRMWARE: u8 = 11;
    pub(super) const INPUTS: u8 = 16;
    pub(super) const UNIQUE_ID: u8 = 19;
    pub(super) const GAINS: u8 = 21;
}

/// The ids of the parts that it obeys.
mod order {
    pub(super) const DRIVE: u8 = 1;
    pub(super) const REQUEST: u8 = 9;
    pub(super) const OUTPUTS: u8 = 12;
    pub(super) const REQUEST_GAINS: u8 = 14;
}

/// What each bit of a request asks for. A version is its patch, minor and major numbers.
const EXTRAS: [(u16, u8, &[u8]); 3] = [
    (1, report::HARDWARE, &[4, 0, 1, 0]),
    (2, report::FIRMWARE, &[0, 2, 1, 0]),
    (8, report::UNIQUE_ID, b"kobuki_sim\0\0"),
];
/// The factory's gains of the wheel controller, in thousandths.
const GAINS: [u32; 3] = [100_000, 100, 2_000];

#[derive(Default)]
pub(super) struct Firmware {
    /// The beginning of a frame.
    unread: Vec<u8>,
    requested: u16,
    are_gains_requested: bool,
    outputs: u16,
}

impl Firmware {
    /// Obeys the frames that `bytes` complete, and gives the last velocity among them.
    pub(super) fn hear(&mut self, bytes: &[u8]) -> Option<Velocity> {
        let unread = [&self.unread, bytes].concat();
        let (mut rest, mut velocity) = (&unread[..], None);
        while let [first, second, length, ..] = *rest {
            let is_start = [first, second] == START;
            match rest.get(2..usize::from(length) + 4) {
                None if is_start => break,
                Some(frame) if is_start && checksum(frame) == 0 => {
                    velocity = self.obey(&frame[1..frame.len() - 1]).or(velocity);
                    rest = &rest[2 + frame.len()..];
                }
                _ => rest = &rest[1..],
            }
        }
        self.unread = rest.to_vec();
        velocity
    }

    /// The colours of the two LEDs.
    pub(super) fn leds(&self) -> [&'static str; 2] {
        [8, 10].map(|bit| ["dark", "red", "green", "orange"][usize::from(self.outputs >> bit & 3)])
    }

    /// The next frame. `clock` is the base's own.
    pub(super) fn report(&mut self, base: &Base, clock: u16) -> Vec<u8> {
        let hazards = base.hazards();
        let [left, right] = base.ticks().map(u16::to_le_bytes);
        let core = [
            &clock.to_le_bytes()[..],
            &[hazards.bumper, hazards.wheel_drop, hazards.cliff],
            &left,
            &right,
            &[0, 0, 0, base.charger(), BATTERY, 0],
        ];
        let [heading, rate] = [base.odometry.rotation.angle(), base.wheel_velocity.angular]
            .map(|radians| ((radians.to_degrees() * 100.0).round() as i16).to_le_bytes());
        let mut payload = Vec::new();
        let mut add = |id, data: &[u8]| payload.extend([&[id, data.len() as u8], data].concat());
        add(report::CORE, &core.concat());
        add(report::DOCK, &[0; 3]);
        add(report::INERTIA, &[&heading[..], &rate, &[0; 3]].concat());
        add(report::CLIFF, &[0; 6]);
        add(report::CURRENT, &[0; 2]);
        add(report::INPUTS, &[0; 16]);
        let requested = std::mem::take(&mut self.requested);
        for (_, id, data) in EXTRAS.iter().filter(|(bit, ..)| requested & bit != 0) {
            add(*id, data);
        }
        if std::mem::take(&mut self.are_gains_requested) {
            add(report::GAINS, &[&[0], GAINS.map(u32::to_le_bytes).as_flattened()].concat());
        }
        let counted = [&[payload.len() as u8], &payload[..]].concat();
        [&START, &counted[..], &[checksum(&counted)]].concat()
    }

    fn obey(&mut self, mut payload: &[u8]) -> Option<Velocity> {
        let mut velocity = None;
        while let [id, length, ref rest @ ..] = *payload
            && let Some((data, rest)) = rest.split_at_checked(length.into())
        {
            match (id, data) {
                (order::DRIVE, &[a, b, c, d]) => {
                    velocity = Some(drive(i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d])));
                }
                (order::REQUEST, &[a, b]) => self.requested |= u16::from_le_bytes([a, b]),
                (order::OUTPUTS, &[a, b]) => self.outputs = u16::from_le_bytes([a, b]),
                (order::REQUEST_GAINS, _) => self.are_gains_requested = true,
                _ => {}
            }
            payload = rest;
        }
        velocity
    }
}

fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

/// `speed` is that of the outer wheel in mm/s, on a curve of `radius` mm. A radius of 0 is a straight
/// line, and 1 a turn on the spot.
fn drive(speed: i16, radius: i16) -> Velocity {
    let [metres_a_second, metres] = [speed, radius].map(|value| f64::from(value) / 1000.0);
    match radius {
        0 => Velocity { linear: metres_a_second, angular: 0.0 },
        1 => Velocity { linear: 0.0, angular: metres_a_second / (TRACK / 2.0) },
        _ => {
            let angular = metres_a_second / (metres + (TRACK / 2.0).copysign(metres));
            Velocity { linear: angular * metres, angular }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kobuki::{Pose, side};
    use crate::sim::world::{Drift, World};
    use linar_core::world::{Floor, KOBUKI_RADIUS};
    use rand::{Rng, SeedableRng};
    use std::time::Duration;

    /// 200 mm/s, straight ahead.
    const AHEAD: [u8; 10] = [0xAA, 0x55, 6, 1, 4, 200, 0, 0, 0, 0xCB];
    const FORWARD: Velocity = Velocity { linear: 0.2, angular: 0.0 };

    #[test]
    fn a_frame_is_found_among_noise_and_across_reads() {
        let mut broken = AHEAD;
        broken[5] = 100;
        let bytes = [&[0x55, 0xAA, 7][..], &broken, &[0xAA], &AHEAD].concat();
        for size in 1..=bytes.len() {
            let mut firmware = Firmware::default();
            let heard: Vec<_> = bytes.chunks(size).filter_map(|part| firmware.hear(part)).collect();
            assert_eq!(heard, [FORWARD], "{size}");
        }
    }

    #[test]
    fn a_frame_is_obeyed_again_soon_after_any_bytes() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let mut firmware = Firmware::default();
        for _ in 0..2000 {
            let mut byte = || [0xAA, 0x55, 0, 1, 4, random.random()][random.random_range(0..6)];
            firmware.hear(&(0..50).map(|_| byte()).collect::<Vec<_>>());
            assert_eq!(firmware.hear(&AHEAD.repeat(28)), Some(FORWARD));
        }
    }

    #[test]
    fn speed_and_radius_become_the_velocity_that_the_driver_meant() {
        for (speed, radius, linear, angular) in [
            (-300, 0, -0.3, 0.0),
            (-115, 1, 0.0, -1.0),
            (315, 200, 0.2, 1.0),
            (315, -200, 0.2, -1.0),
            (-315, -200, -0.2, 1.0),
        ] {
            let velocity = drive(speed, radius);
            let error = (velocity.linear - linear).hypot(velocity.angular - angular);
            assert!(error < 1e-9, "{speed}, {radius}: {velocity:?}");
        }
    }

    #[test]
    fn a_report_has_the_bytes_that_the_driver_reads() {
        let base = Base::new(Pose::identity(), Drift::default());
        let mut world = World::new(vec![base], Floor::default(), KOBUKI_RADIUS);
        world.command(0, Velocity { linear: 0.0, angular: 1.0 });
        world.advance_to(Duration::from_millis(500));
        world.bases[0].forced.cliff = side::LEFT;
        world.bases[0].is_on_cable = true;
        let frame = Firmware::default().report(&world.bases[0], 0x0102);
        // Each wheel has gone 57.5 mm, or 674 ticks. The gyro reads 28.65 degrees, and 57.30 a second.
        let core = [1, 15, 2, 1, 0, 0, 4, 0x5E, 0xFD, 0xA2, 0x02, 0, 0, 0, 22, 165, 0];
        assert_eq!(frame[..20], [&[0xAA, 0x55, 61], &core[..]].concat());
        assert_eq!(frame[25..34], [4, 7, 0x31, 0x0B, 0x62, 0x16, 0, 0, 0]);
        assert_eq!((frame.len(), checksum(&frame[2..])), (65, 0));
    }

    #[test]
    fn requests_are_answered_once_and_outputs_light_the_leds() {
        let (mut firmware, base) =
            (Firmware::default(), Base::new(Pose::identity(), Drift::default()));
        firmware.hear(&[0xAA, 0x55, 11, 9, 2, 0x0B, 0, 14, 1, 0, 12, 2, 0xF0, 0x0E, 0xF4]);
        let frame = firmware.report(&base, 0);
        assert_eq!(frame[64..76], [10, 4, 4, 0, 1, 0, 11, 4, 0, 2, 1, 0]);
        assert_eq!([&frame[76..78], &frame[90..92]], [[19, 12], [21, 13]]);
        assert_eq!(firmware.report(&base, 0).len(), 65);
        assert_eq!(firmware.leds(), ["green", "orange"]);
    }
}
