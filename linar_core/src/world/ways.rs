//! Paths for one robot: round the walls, and round others that stand in the way.

use super::detour::detour;
use super::floor::Floor;
use super::lattice::{Lattice, Node, Regions, Wavefront};
use crate::geometry::{Point, distance, is_usable, keeps_away};

/// The metres that a path leaves between a robot and anything else, for its errors of steering.
pub const RESERVE: f64 = 0.045;
/// A lattice path is pulled tight from each end in turn, this many times in all.
const PULLS: usize = 4;

/// The metres along some corners.
pub fn path_length(corners: &[Point]) -> f64 {
    corners.windows(2).fold(0.0, |sum, leg| sum + distance(leg[0], leg[1]))
}

impl Floor {
    /// The corners of a short way for a robot of `radius`, both ends included, if there is one.
    ///
    /// It keeps [`RESERVE`] from the walls, and from other `robots` of that radius.
    /// An end that has less room is left, or reached, without coming nearer still.
    pub fn path(
        &self,
        from: Point,
        to: Point,
        radius: f64,
        robots: &[Point],
    ) -> Option<Vec<Point>> {
        Ways::new(self, radius, robots).path(from, to, f64::INFINITY)
    }

    /// The places, at most `most` of them and evenly spread, of the largest region in which a robot
    /// of `radius` can drive about. An open floor has none.
    pub fn main_region(&self, radius: f64, most: usize) -> Vec<Point> {
        let regions = Ways::new(self, radius, &[]).regions();
        regions.map(|regions| regions.largest(most)).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ways<'a> {
    floor: &'a Floor,
    robots: &'a [Point],
    /// The distances that a robot's centre keeps from walls, and from the centres of robots.
    wall_berth: f64,
    robot_berth: f64,
}

impl<'a> Ways<'a> {
    pub(crate) fn new(floor: &'a Floor, radius: f64, robots: &'a [Point]) -> Self {
        Self { floor, robots, wall_berth: radius + RESERVE, robot_berth: 2.0 * radius + RESERVE }
    }

    /// See [`Floor::path`]. It may give up on a path of more than `limit` metres.
    pub(crate) fn path(&self, from: Point, to: Point, limit: f64) -> Option<Vec<Point>> {
        if !is_usable(from) || !is_usable(to) || !self.floor.fits(to, 0.0) {
            return None;
        }
        if self.is_clear(from, to) {
            return Some(vec![from, to]);
        }
        let Some(lattice) = self.floor.lattice() else {
            return detour(from, to, self.robots, self.robot_berth);
        };
        let step = self.first_step(lattice);
        let room = self.floor.room(to, self.wall_berth);
        let arrives = |place| distance(place, to) <= step && self.can_leave(to, room, place);
        if arrives(from) {
            return Some(vec![from, to]);
        }
        let mut way = self.explore(from, limit, |place| distance(place, to), arrives).0?;
        way.push(to);
        Some(self.tighten(way, lattice))
    }

    /// The path to the nearest place of the lattice that is a goal, within about `limit` metres,
    /// and the number of places that it took to find out.
    pub(crate) fn path_to_nearest(
        &self,
        from: Point,
        limit: f64,
        estimate: impl Fn(Point) -> f64,
        is_goal: impl FnMut(Point) -> bool,
    ) -> (Option<Vec<Point>>, usize) {
        let (way, visited) = self.explore(from, limit, estimate, is_goal);
        (way.zip(self.floor.lattice()).map(|(way, lattice)| self.tighten(way, lattice)), visited)
    }

    pub(crate) fn regions(&self) -> Option<Regions> {
        let lattice = self.floor.lattice()?;
        Some(Regions::new(lattice, self.taken(lattice), |place| self.has_room(place)))
    }

    /// Whether a place of the lattice is far enough from the walls for paths to use it.
    pub(crate) fn has_room(&self, place: Point) -> bool {
        let room = self.floor.lattice().map_or(0.0, |lattice| lattice.room_for(self.wall_berth));
        self.floor.fits(place, room)
    }

    pub(crate) fn is_clear(&self, a: Point, b: Point) -> bool {
        keeps_away(a, b, self.robots, self.robot_berth)
            && self.floor.is_clear(a, b, self.wall_berth)
    }

    /// How far from its start, or its end, a path may join the lattice.
    pub(crate) fn first_step(&self, lattice: &Lattice) -> f64 {
        self.robot_berth + 3.0 * lattice.pitch()
    }

    /// Whether a robot that has `room` at `from` can drive to `to` without losing any.
    fn can_leave(&self, from: Point, room: f64, to: Point) -> bool {
        keeps_away(from, to, self.robots, self.robot_berth)
            && self.floor.is_clear(from, to, (room - 1e-6).max(0.0))
    }

    fn taken<'b>(&'b self, lattice: &'b Lattice) -> impl Iterator<Item = Node> + 'b {
        let room = lattice.room_for(self.robot_berth);
        self.robots.iter().flat_map(move |&robot| lattice.within(robot, room))
    }

    fn explore(
        &self,
        from: Point,
        limit: f64,
        estimate: impl Fn(Point) -> f64,
        is_goal: impl FnMut(Point) -> bool,
    ) -> (Option<Vec<Point>>, usize) {
        let Some(lattice) = self.floor.lattice() else { return (None, 0) };
        let room = self.floor.room(from, self.wall_berth);
        let starts = lattice.within(from, self.first_step(lattice)).filter_map(|node| {
            let place = lattice.place(node);
            // A leg with less than the reserve should be short, so it counts double.
            let weight = if room < self.wall_berth { 2.0 } else { 1.0 };
            self.can_leave(from, room, place).then(|| (node, weight * distance(from, place)))
        });
        let mut front = Wavefront::new(lattice, from, limit, self.taken(lattice));
        let way = front.run(starts, |place| self.has_room(place), estimate, is_goal);
        (way.map(|way| [&[from], &way[..]].concat()), front.visited)
    }

    fn tighten(&self, mut way: Vec<Point>, lattice: &Lattice) -> Vec<Point> {
        for _ in 0..PULLS {
            way = self.pull(&self.subdivide(&way, lattice.pitch()));
            way.reverse();
        }
        way
    }

    /// Puts points along each leg, but for one at a tight end, which must stay whole.
    fn subdivide(&self, way: &[Point], spacing: f64) -> Vec<Point> {
        let points = way.windows(2).flat_map(|leg| {
            let parts = (distance(leg[0], leg[1]) / spacing).max(1.0) as u32;
            let parts = if parts > 2 && self.is_clear(leg[0], leg[1]) { parts } else { 1 };
            (0..parts).map(move |part| leg[0].lerp(&leg[1], f64::from(part) / f64::from(parts)))
        });
        points.chain(way.last().copied()).collect()
    }

    /// Goes from each corner straight to a far point that it can see.
    fn pull(&self, way: &[Point]) -> Vec<Point> {
        let (mut corners, mut at) = (vec![way[0]], 0);
        while at + 1 < way.len() {
            let (mut seen, mut leap) = (at + 1, (way.len() - at).next_power_of_two());
            while leap > 0 {
                let further = (seen + leap).min(way.len() - 1);
                if further > seen && self.is_clear(way[at], way[further]) {
                    seen = further;
                }
                leap /= 2;
            }
            corners.push(way[seen]);
            at = seen;
        }
        corners
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::KOBUKI_RADIUS;
    use super::super::testing::two_rooms;
    use super::*;
    use crate::geometry::closest_approach;

    const WEST: Point = Point::new(2.0, 1.0);
    const EAST: Point = Point::new(8.1, 1.0);

    fn path(from: Point, to: Point, robots: &[Point]) -> Option<Vec<Point>> {
        Floor::new(&two_rooms(), None).path(from, to, KOBUKI_RADIUS, robots)
    }

    #[test]
    fn a_path_through_a_door_is_nearly_the_shortest() {
        // Two tangents to the circles round the door's posts, their arcs, and the sill.
        let (gap, berth) = (3.0_f64.hypot(3.6), KOBUKI_RADIUS + RESERVE);
        let turn = 3.6_f64.atan2(3.0) + (berth / gap).asin();
        let shortest = 2.0 * ((gap * gap - berth * berth).sqrt() + berth * turn) + 0.1;
        let corners = path(WEST, EAST, &[]).unwrap();
        assert_eq!((corners[0], corners[corners.len() - 1]), (WEST, EAST));
        assert!((1.0..1.01).contains(&(path_length(&corners) / shortest)), "{corners:?}");
    }

    #[test]
    fn a_wreck_in_the_door_closes_it() {
        assert_eq!(path(WEST, EAST, &[Point::new(5.05, 5.0)]), None);
        assert!(path(WEST, EAST, &[Point::new(4.0, 5.0)]).is_some());
    }

    #[test]
    fn a_wider_robot_does_not_fit_through() {
        assert_eq!(Floor::new(&two_rooms(), None).path(WEST, EAST, 0.38, &[]), None);
    }

    #[test]
    fn a_robot_against_a_wall_comes_no_nearer_and_soon_has_its_reserve() {
        let (floor, from) = (Floor::new(&two_rooms(), None), Point::new(4.85, 1.0));
        let corners = path(from, EAST, &[]).unwrap();
        assert!(floor.is_clear(from, corners[1], 0.149) && distance(from, corners[1]) < 0.25);
        assert!(corners[1..].windows(2).all(|leg| floor.is_clear(leg[0], leg[1], 0.222)));
    }

    #[test]
    fn random_paths_keep_their_distance_from_everything() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for floor in [Floor::default(), Floor::new(&two_rooms(), None)] {
            let mut bent = 0;
            for _ in 0..60 {
                let mut places: Vec<Point> = Vec::new();
                while places.len() < 14 {
                    let place = Point::new(rng.random_range(0.0..10.0), rng.random_range(0.0..6.0));
                    let is_apart = places.iter().all(|&other| distance(other, place) > 0.5);
                    places.extend((is_apart && floor.fits(place, 0.25)).then_some(place));
                }
                let robots = &places[2..];
                let corners = floor.path(places[0], places[1], KOBUKI_RADIUS, robots);
                let corners = corners.unwrap_or_default();
                bent += usize::from(corners.len() > 2);
                for leg in corners.windows(2) {
                    assert!(floor.is_clear(leg[0], leg[1], 0.222), "{corners:?}");
                    assert!(robots.iter().all(|&at| closest_approach(leg[0], leg[1], at) > 0.4));
                }
            }
            assert!(bent > 15, "{bent}");
        }
    }
}
