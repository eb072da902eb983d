//! A simulated robot's wheels and pose sensor.

use std::time::Duration;

use linar_core::geometry::distance;
use linar_core::{Input, Point};
use rand::Rng;

use super::{Happening, Swarm};
use crate::run::{Change, Drive};

/// How a base answers a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Wheels {
    #[default]
    Sound,
    /// The next drive ends after this share of the way.
    BlockedOnce(f64),
    /// Every drive ends where it began.
    Stuck,
    /// The robot dies after this share of its next drive.
    Fatal(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trip {
    from: Point,
    /// The goal, or where the wheels give out.
    end: Point,
    began: Duration,
    wheels: Wheels,
}

impl Swarm {
    pub(super) fn set_off(&mut self, index: usize, goal: Point) {
        self.halt(index);
        let (from, node) = (self.radio.place(index), &mut self.nodes[index]);
        let wheels = node.wheels;
        let end = match wheels {
            Wheels::Sound => goal,
            Wheels::Stuck => from,
            Wheels::BlockedOnce(share) | Wheels::Fatal(share) => {
                node.wheels = Wheels::Sound;
                from + (goal - from) * share
            }
        };
        node.trip = Some(Trip { from, end, began: self.now, wheels });
        node.sense_at = None;
        self.record(index, Change::Departed);
        self.sense_soon(index);
    }

    /// Ends a robot's drive where it is now.
    pub(super) fn halt(&mut self, index: usize) {
        self.roll(index);
        if let Some(trip) = self.nodes[index].trip.take() {
            let to = self.radio.place(index);
            self.drives.push(Drive { robot: index, from: trip.from, to });
            self.last_response = self.now;
            self.record(index, Change::Stopped(to));
            self.sense_soon(index);
        }
    }

    /// Brings a driving robot's place up to date, and returns its trip if that is at its end.
    fn roll(&mut self, index: usize) -> Option<Trip> {
        let node = &self.nodes[index];
        let trip = node.trip?;
        let (driven, length) = (
            (self.now - trip.began).as_secs_f64() * node.config.speed,
            distance(trip.from, trip.end),
        );
        let place = if driven >= length {
            trip.end
        } else {
            trip.from + (trip.end - trip.from) * (driven / length)
        };
        self.radio.relocate(index, place);
        (driven >= length).then_some(trip)
    }

    pub(crate) fn sense_soon(&mut self, index: usize) {
        if self.nodes[index].sense_at.is_none() {
            let due = self.now + self.config.beacon_period / 4;
            self.nodes[index].sense_at = Some(due);
            self.schedule(due, index, Happening::Sense);
        }
    }

    pub(super) fn sense(&mut self, index: usize) {
        let finished = self.roll(index);
        let (place, noise) = (self.radio.place(index), self.nodes[index].noise);
        let pose = if noise > 0.0 {
            place.map(|c| c + self.rng.random_range(-noise..noise))
        } else {
            place
        };
        self.give(index, Input::Pose(pose));
        if let Some(trip) = finished {
            self.halt(index);
            match trip.wheels {
                Wheels::Sound => self.give(index, Input::Arrived),
                Wheels::Fatal(_) => self.kill(index),
                _ => self.give(index, Input::MoveFailed),
            }
        }
        // A robot at rest that already announces its true place needs no more poses.
        let node = &self.nodes[index];
        let is_off_mark = || {
            node.robot
                .as_ref()
                .is_some_and(|robot| distance(robot.report().position, place) > 0.001)
        };
        if node.is_on && (node.trip.is_some() || noise > 0.0 || is_off_mark()) {
            self.sense_soon(index);
        }
    }
}
