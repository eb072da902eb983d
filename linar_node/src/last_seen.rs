//! Tells the bridge where the robot stood before a restart, be it of the robot or of the bridge
//! alone. The bridge weighs that against the pose from which it has started.

use std::time::Duration;

use anyhow::Result;
use linar_core::{Point, geometry::distance};
use linar_ros::{Ros, Throttle};
use r2r::{Publisher, QosProfile, geometry_msgs::msg::PointStamped};

use crate::convert;

/// In metres. More than a robot drives between two poses.
const LEAP: f64 = 0.3;
/// How long a bridge has to read a place and object, before a newer one takes over.
const READING_TIME: Duration = Duration::from_secs(5);

/// Decides which place to tell.
#[derive(Default)]
struct Memory {
    from_swarm: Option<Point>,
    position: Option<Point>,
    was_stale: bool,
    told: Option<(Duration, Point)>,
}

/// What the node knows of its place at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Whereabouts {
    pub position: Option<Point>,
    pub is_stale: bool,
    pub is_sure: bool,
}

impl Memory {
    fn recall(&mut self, now: Duration, from_swarm: Option<Point>) -> Option<Point> {
        let news = from_swarm.filter(|_| from_swarm != self.from_swarm)?;
        (self.from_swarm, self.told) = (from_swarm, Some((now, news)));
        Some(news)
    }

    fn follow(&mut self, now: Duration, here: Whereabouts) -> Option<Point> {
        let before = std::mem::replace(&mut self.position, here.position)?;
        let was_stale = std::mem::replace(&mut self.was_stale, here.is_stale);
        let position = here.position?;
        let place = if distance(before, position) > LEAP || (here.is_stale && !was_stale) {
            before
        } else {
            // The topic is latched, and an outdated place would make the next bridge doubt.
            let (told_at, told) = self.told?;
            let is_outdated = now > told_at + READING_TIME && distance(told, position) > LEAP / 3.0;
            (here.is_sure && is_outdated).then_some(position)?
        };
        self.told = Some((now, place));
        Some(place)
    }
}

pub(crate) struct LastSeen {
    publisher: Publisher<PointStamped>,
    frame: String,
    memory: Memory,
    errors: Throttle,
}

impl LastSeen {
    pub(crate) fn new(ros: &mut Ros, frame: &str) -> Result<Self> {
        let latched = QosProfile::default().keep_last(1).transient_local();
        Ok(Self {
            publisher: ros.publisher("linar/last_seen", latched)?,
            frame: frame.into(),
            memory: Memory::default(),
            errors: Throttle::default(),
        })
    }

    /// Takes the place that the swarm's table had for this robot before it restarted.
    pub(crate) fn recall(&mut self, ros: &Ros, from_swarm: Option<Point>) {
        let place = self.memory.recall(ros.now(), from_swarm);
        self.tell(ros, place);
    }

    pub(crate) fn follow(&mut self, ros: &Ros, here: Whereabouts) {
        let place = self.memory.follow(ros.now(), here);
        self.tell(ros, place);
    }

    fn tell(&mut self, ros: &Ros, place: Option<Point>) {
        let Some(point) = place.map(convert::point_out) else { return };
        let message = PointStamped { header: ros.header(&self.frame), point };
        if let Err(error) = self.publisher.publish(&message) {
            self.errors.warn(format_args!("cannot publish the last seen place: {error}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(
        memory: &mut Memory,
        second: u64,
        x: f64,
        is_stale: bool,
        is_sure: bool,
    ) -> Option<f64> {
        let here = Whereabouts { position: Some(Point::new(x, 0.0)), is_stale, is_sure };
        memory.follow(Duration::from_secs(second), here).map(|place| place.x)
    }

    #[test]
    fn a_gap_or_a_leap_tells_the_place_before_it_once() {
        let memory = &mut Memory::default();
        assert_eq!(follow(memory, 0, 3.0, false, true), None);
        assert_eq!(follow(memory, 9, 3.2, false, true), None);
        assert_eq!(follow(memory, 13, 3.2, true, false), Some(3.2));
        assert_eq!(follow(memory, 14, 3.2, true, false), None);
        assert_eq!(follow(memory, 15, 0.0, false, true), Some(3.2));
    }

    #[test]
    fn the_swarms_word_stands_until_the_robot_is_sure_of_another_place() {
        let (memory, there) = (&mut Memory::default(), Some(Point::new(4.0, 0.0)));
        follow(memory, 0, 0.0, false, true);
        assert_eq!(memory.recall(Duration::ZERO, there), there);
        assert_eq!(memory.recall(Duration::ZERO, there), None);
        assert_eq!(follow(memory, 1, 0.0, false, true), None);
        assert_eq!(follow(memory, 60, 0.0, false, false), None);
        assert_eq!(follow(memory, 61, 0.0, false, true), Some(0.0));
    }
}
