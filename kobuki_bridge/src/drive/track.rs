//! Following a path across a map: close to its line, and slowly where it is tight.

use super::control::{Limits, braking_distance, final_speed, head_for, stoppable};
use super::space::{Space, greatest};
use crate::kobuki::{Point, Pose, Velocity, position};
use linar_core::geometry::{closest_approach, distance};
use linar_core::world::RESERVE;

/// With this gap to the nearest thing, in metres, the robot goes at 0.3 m/s.
pub(super) const WIDE_GAP: f64 = 0.15;
/// Metres a second through the narrowest gap, and how much more for each further metre of gap.
pub(super) const TIGHT_SPEED: f64 = 0.1;
const SPEED_PER_GAP: f64 = 2.0;
/// A greater gap than this slows no Kobuki.
const FREE_GAP: f64 = 0.35;
/// The robot heads for a point so many metres and seconds ahead on the path.
const LEAD: f64 = 0.1;
const LEAD_TIME: f64 = 0.3;
/// What must be left of the reserve: on the way to that point, and when braking straight ahead.
const STEERING_MARGIN: f64 = RESERVE - 0.01;
const BRAKING_MARGIN: f64 = RESERVE / 2.0;
/// How far a bend may carry the robot off the path, in metres.
const SWERVE: f64 = 0.03;
/// Further than this from the path, the robot needs a new one.
const ASTRAY: f64 = 0.3;
/// Other movers are told of about 20 m of the path.
const MARKS_AHEAD: usize = 200;

struct Mark {
    at: Point,
    /// Metres from the start.
    along: f64,
    gap: f64,
}

pub(super) struct Track {
    /// At least one.
    marks: Vec<Mark>,
    /// Metres that are behind the robot.
    done: f64,
}

impl Track {
    pub(super) fn new(space: &Space, points: &[Point]) -> Self {
        let marks = points.iter().scan((points[0], 0.0), |(last, along), &at| {
            *along += distance(std::mem::replace(last, at), at);
            Some(Mark { at, along: *along, gap: space.gap(at, FREE_GAP) })
        });
        Self { marks: marks.collect(), done: 0.0 }
    }

    pub(super) fn corners(&self) -> Vec<Point> {
        simplify(&self.marks, 0.01)
    }

    /// The next corners, roughly.
    pub(super) fn ahead(&self) -> Vec<Point> {
        let marks = &self.marks[self.leg_at(self.done)..];
        simplify(&marks[..marks.len().min(MARKS_AHEAD)], 0.03).split_off(1)
    }

    pub(super) fn length(&self, from: Point) -> f64 {
        distance(from, self.point_at(self.done)) + self.end().along - self.done
    }

    /// Notes how far the robot has come, and gives whether it can still get back to the path.
    pub(super) fn advance(&mut self, space: &Space, here: Point) -> bool {
        let near = self.legs().take_while(|(a, _)| a.along <= self.done + ASTRAY);
        let feet = near.map(|(a, b)| {
            let length = b.along - a.along;
            let reach = (here - a.at).dot(&(b.at - a.at)) / length.max(1e-9);
            self.done.max(a.along + reach.clamp(0.0, length))
        });
        let offset = |along: &f64| distance(here, self.point_at(*along));
        self.done = feet.min_by(|a, b| offset(a).total_cmp(&offset(b))).unwrap_or(self.done);
        let foot = self.point_at(self.done);
        distance(here, foot) <= ASTRAY && space.is_clear_of_walls(here, foot, 0.0, &[here, foot])
    }

    /// How many metres ahead an obstacle first stands in the way.
    pub(super) fn blocked_in(&self, space: &Space, here: Point) -> Option<f64> {
        let ends = [here, self.marks[0].at, self.end().at];
        let is_blocked = |(a, b): &(&Mark, &Mark)| {
            space.obstacles.iter().any(|&at| space.meets(a.at, b.at, at, BRAKING_MARGIN, &ends))
        };
        self.legs().find(is_blocked).map(|(a, _)| a.along - self.done)
    }

    pub(super) fn steer(
        &self,
        space: &Space,
        pose: &Pose,
        speed: f64,
        limits: &Limits,
    ) -> Velocity {
        let here = position(pose);
        let lead = LEAD + LEAD_TIME * speed.abs();
        let aims = [1.0, 0.6, 0.3].map(|share| self.point_at(self.done + share * lead));
        let in_sight = |&aim: &Point| space.is_clear(here, aim, STEERING_MARGIN, &[here, aim]);
        let aim = aims.into_iter().find(in_sight).unwrap_or(aims[2]);
        let can_brake = |speed| {
            let stop = pose * Point::new(braking_distance(speed, limits), 0.0);
            space.is_clear(here, stop, BRAKING_MARGIN, &[here, aim])
        };
        let speed = self.speed_ahead(limits).min(speed_in(space.gap(here, FREE_GAP)));
        let speed = speed.min(final_speed(self.length(here), limits));
        head_for(pose, aim, greatest(speed, can_brake), limits)
    }

    /// The greatest speed that leaves time to slow down for each bend and narrow place.
    fn speed_ahead(&self, limits: &Limits) -> f64 {
        let mut speed = limits.speed;
        for ((a, b), (_, c)) in self.legs().zip(self.legs().skip(1)) {
            let braking = stoppable(b.along - self.done, limits.acceleration);
            if braking >= speed {
                break;
            }
            let bend = (b.at - a.at).angle(&(c.at - b.at));
            let overshoot = SWERVE * bend.cos().max(0.0) / bend.sin().max(1e-6);
            let there = speed_in(b.gap)
                .min(stoppable(overshoot, limits.acceleration))
                .min(limits.turn_rate * (c.along - b.along).max(LEAD) / bend.max(1e-6));
            speed = speed.min(there.hypot(braking));
        }
        speed
    }

    /// The legs that are not yet behind the robot.
    fn legs(&self) -> impl Iterator<Item = (&Mark, &Mark)> {
        self.marks[self.leg_at(self.done)..].windows(2).map(|leg| (&leg[0], &leg[1]))
    }

    fn leg_at(&self, along: f64) -> usize {
        self.marks.partition_point(|mark| mark.along <= along).saturating_sub(1)
    }

    fn point_at(&self, along: f64) -> Point {
        match &self.marks[self.leg_at(along)..] {
            [a, b, ..] => a.at.lerp(&b.at, (along - a.along) / (b.along - a.along)),
            _ => self.end().at,
        }
    }

    fn end(&self) -> &Mark {
        &self.marks[self.marks.len() - 1]
    }
}

/// The marks without those that lie within `tolerance` of a straight line. The end is always added.
fn simplify(marks: &[Mark], tolerance: f64) -> Vec<Point> {
    let (mut corners, mut last) = (vec![marks[0].at], 0);
    for next in 2..marks.len() {
        let (from, middle, to) = (&marks[last], &marks[(last + next) / 2], &marks[next]);
        let is_off = |mark: &Mark| closest_approach(from.at, to.at, mark.at) > tolerance;
        if is_off(middle) || is_off(&marks[next - 1]) {
            last = next - 1;
            corners.push(marks[last].at);
        }
    }
    corners.push(marks[marks.len() - 1].at);
    corners
}

fn speed_in(gap: f64) -> f64 {
    TIGHT_SPEED + SPEED_PER_GAP * (gap - RESERVE).max(0.0)
}
