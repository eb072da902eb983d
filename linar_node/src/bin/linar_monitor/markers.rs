//! The overview as rviz markers. Each kind has its own namespace, so that it can be hidden.

use std::f64::consts::TAU;

use linar_core::geometry::distance;
use linar_core::{Point, Status};
use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::{Point as WirePoint, Pose, Quaternion, Vector3};
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use crate::overview::Overview;
use crate::robot::{Level, Presence, Robot};

type Colour = [f32; 4];
const GREEN: Colour = [0.2, 0.8, 0.45, 1.0];
const ORANGE: Colour = [1.0, 0.6, 0.1, 1.0];
const RED: Colour = [1.0, 0.3, 0.3, 1.0];
const BLUE: Colour = [0.3, 0.7, 1.0, 1.0];
const FAINT_BLUE: Colour = [0.3, 0.7, 1.0, 0.45];
const VIOLET: Colour = [0.9, 0.5, 1.0, 1.0];
const WHITE: Colour = [0.95, 0.95, 0.95, 1.0];
const GREY: Colour = [0.55, 0.55, 0.58, 1.0];
const DARK_GREY: Colour = [0.33, 0.33, 0.35, 1.0];

// Heights in metres, which decide what covers what from above.
const LINK_LAYER: f64 = 0.01;
const BODY_LAYER: f64 = 0.06;
const SIGN_LAYER: f64 = 0.15;
const TEXT_LAYER: f64 = 0.3;

const BASE_DIAMETER: f64 = 0.356;
/// Bodies are true to size up to this range. Beyond it they grow, to stay visible.
const TRUE_SIZE_RANGE: f64 = 3.0;
/// A monitor that has died must not leave a healthy picture behind.
const LIFETIME_SECONDS: i32 = 3;

pub(crate) fn draw(overview: &Overview) -> MarkerArray {
    let range = overview.robots.iter().map(|robot| robot.range).fold(TRUE_SIZE_RANGE, f64::max);
    let mut canvas = Canvas::new(&overview.frame, BASE_DIAMETER * range / TRUE_SIZE_RANGE);
    let place_of = |robot: &Robot| robot.position.filter(|_| robot.frame == overview.frame);
    let place = |at: usize| place_of(&overview.robots[at]);

    let links = overview.network.links.iter().filter_map(|&(a, b)| Some([place(a)?, place(b)?]));
    canvas.lines("links", GREY, 0.07, LINK_LAYER, &links.flatten().collect::<Vec<_>>());
    for centre in overview.network.weakest_cut.iter().filter_map(|&at| place(at)) {
        canvas.ring("weakest_cut", VIOLET, centre);
    }
    let mut places = Vec::new();
    for robot in &overview.robots {
        if let Some(place) = place_of(robot) {
            draw_robot(&mut canvas, robot, place);
            places.push(place);
        }
    }
    draw_summary(&mut canvas, overview, &places);
    MarkerArray { markers: canvas.markers }
}

fn draw_robot(canvas: &mut Canvas, robot: &Robot, place: Point) {
    let (body, text) = match (robot.presence, robot.status) {
        (Presence::Heard, _) if robot.goal.is_some() => (BLUE, BLUE),
        (Presence::Heard, Status::Trusted) => (GREEN, GREEN),
        (Presence::Heard, Status::Joint) => (ORANGE, ORANGE),
        (Presence::Heard, Status::Undecided) => (WHITE, WHITE),
        (Presence::Failed, _) => (DARK_GREY, RED),
        _ => (DARK_GREY, GREY),
    };
    canvas.body(body, place, robot.is_heard() && !robot.mobile);
    let state = if body == BLUE { "moving" } else { robot.state() };
    let below = canvas.offset(place, 0.0, -1.5);
    canvas.text("labels", text, 0.6, below, format!("{}\n{state}", robot.name));

    if robot.presence == Presence::Failed {
        let corners = [(-0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (0.5, -0.5)];
        let cross = corners.map(|(x, y)| canvas.offset(place, x, y));
        canvas.lines("failed", RED, 0.16, SIGN_LAYER, &cross);
    }
    if robot.is_heard() {
        if let Some(goal) = robot.goal {
            canvas.arrow("moves", BLUE, 0.2, place, goal);
        }
        if let Some(plan) = robot.plan {
            canvas.arrow("planned_moves", FAINT_BLUE, 0.09, plan.start, plan.goal);
        }
    }
}

fn draw_summary(canvas: &mut Canvas, overview: &Overview, places: &[Point]) {
    let corner = |pick: fn(&Point, &Point) -> Point| {
        places.iter().copied().reduce(|a, b| pick(&a, &b)).unwrap_or_else(Point::origin)
    };
    let (low, high) = (corner(Point::inf), corner(Point::sup));
    let top = Point::new(low.x.midpoint(high.x), high.y);
    let colour = match overview.verdict().0 {
        Level::Good => GREEN,
        Level::Warning => ORANGE,
        Level::Stale | Level::Error => RED,
    };
    let (first, second) = (canvas.offset(top, 0.0, 2.9), canvas.offset(top, 0.0, 1.8));
    canvas.text("summary", colour, 1.1, first, overview.connectivity_line());
    canvas.text("summary", WHITE, 0.7, second, overview.census_line());
}

/// Sizes and offsets are given in `unit`s, the width of a drawn robot.
struct Canvas {
    header: Header,
    unit: f64,
    markers: Vec<Marker>,
}

impl Canvas {
    fn new(frame: &str, unit: f64) -> Self {
        // The stamp stays zero, for which rviz uses the latest transform, whatever its clock says.
        let header = Header { frame_id: frame.into(), ..Header::default() };
        let action = Marker::DELETEALL as i32;
        let clear = Marker { header: header.clone(), action, ..Marker::default() };
        Self { header, unit, markers: vec![clear] }
    }

    fn offset(&self, place: Point, x: f64, y: f64) -> Point {
        Point::new(place.x + x * self.unit, place.y + y * self.unit)
    }

    fn add(&mut self, ns: &str, kind: i32, colour: Colour, size: [f64; 3]) -> &mut Marker {
        let [r, g, b, a] = colour;
        let [x, y, z] = size.map(|units| units * self.unit);
        let orientation = Quaternion { x: 0.0, y: 0.0, z: 0.0, w: 1.0 };
        let id = self.markers.len();
        self.markers.push(Marker {
            header: self.header.clone(),
            ns: ns.into(),
            id: id as i32,
            type_: kind,
            action: Marker::ADD as i32,
            pose: Pose { orientation, ..Pose::default() },
            scale: Vector3 { x, y, z },
            color: ColorRGBA { r, g, b, a },
            lifetime: Duration { sec: LIFETIME_SECONDS, nanosec: 0 },
            ..Marker::default()
        });
        &mut self.markers[id]
    }

    fn body(&mut self, colour: Colour, place: Point, square: bool) {
        let kind = if square { Marker::CUBE as i32 } else { Marker::CYLINDER as i32 };
        let size = [1.0, 1.0, 2.0 * BODY_LAYER / self.unit];
        self.add("robots", kind, colour, size).pose.position = raise(place, BODY_LAYER);
    }

    fn text(&mut self, ns: &str, colour: Colour, height: f64, centre: Point, text: String) {
        // x is the width of a space. Left at 0, rviz2 makes it fit letters a metre high.
        let size = [0.4 * height, 0.0, height];
        let marker = self.add(ns, Marker::TEXT_VIEW_FACING as i32, colour, size);
        marker.pose.position = raise(centre, TEXT_LAYER);
        marker.text = text;
    }

    fn lines(&mut self, ns: &str, colour: Colour, width: f64, layer: f64, ends: &[Point]) {
        if !ends.is_empty() {
            let marker = self.add(ns, Marker::LINE_LIST as i32, colour, [width, 0.0, 0.0]);
            marker.points = ends.iter().map(|&end| raise(end, layer)).collect();
        }
    }

    fn ring(&mut self, ns: &str, colour: Colour, centre: Point) {
        const SIDES: u32 = 32;
        let angles = (0..=SIDES).map(|side| TAU * f64::from(side) / f64::from(SIDES));
        let around =
            angles.map(|angle| self.offset(centre, 0.75 * angle.cos(), 0.75 * angle.sin()));
        let points = around.map(|point| raise(point, BODY_LAYER)).collect();
        self.add(ns, Marker::LINE_STRIP as i32, colour, [0.14, 0.0, 0.0]).points = points;
    }

    fn arrow(&mut self, ns: &str, colour: Colour, width: f64, from: Point, to: Point) {
        let length = distance(from, to) / self.unit;
        // An arrow of no length has no direction, and rviz would compute with NaN.
        if length > 0.01 {
            let size = [width, width + 0.3, (length / 2.0).min(0.7)];
            let marker = self.add(ns, Marker::ARROW as i32, colour, size);
            marker.points = vec![raise(from, LINK_LAYER), raise(to, LINK_LAYER)];
        }
    }
}

fn raise(place: Point, z: f64) -> WirePoint {
    WirePoint { x: place.x, y: place.y, z }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::{overview, point, repair_scene, ring};

    fn within<'a>(array: &'a MarkerArray, ns: &str) -> Vec<&'a Marker> {
        array.markers.iter().filter(|marker| marker.ns == ns).collect()
    }

    fn assert_drawable(array: &MarkerArray) {
        let keys: BTreeSet<_> = array.markers.iter().map(|m| (&m.ns, m.id)).collect();
        assert_eq!(keys.len(), array.markers.len(), "a namespace and id are repeated");
        for marker in &array.markers {
            let points = marker.points.iter().chain([&marker.pose.position]);
            let scale = [marker.scale.x, marker.scale.y, marker.scale.z];
            let mut numbers = points.flat_map(|p| [p.x, p.y, p.z]).chain(scale);
            assert!(numbers.all(|n| (n as f32).is_finite()), "{marker:?}");
            assert!(!marker.header.frame_id.is_empty());
        }
    }

    #[test]
    fn a_repair_shows_every_kind_of_marker() {
        let array = draw(&overview(repair_scene()));
        assert_drawable(&array);
        assert_eq!(within(&array, "robots").len(), 6);
        assert_eq!(within(&array, "links")[0].points.len(), 12);
        assert_eq!(within(&array, "failed").len(), 1);
        assert_eq!(within(&array, "summary")[0].text, "k = 1 (target 2): repairing");
        let tip = |ns| within(&array, ns)[0].points.last().map(|p| (p.x, p.y));
        assert_eq!(tip("moves"), Some((4.0, 4.0)));
        assert_eq!(tip("planned_moves"), Some((3.0, 1.0)));
        let cut = within(&array, "weakest_cut");
        assert!(cut.len() == 1 && cut[0].points.iter().all(|p| (p.x - 3.0).hypot(p.y) < 0.3));
    }

    #[test]
    fn robots_are_coloured_and_labelled_by_status() {
        let array = draw(&overview(repair_scene()));
        let labels: Vec<_> = within(&array, "labels").iter().map(|m| m.text.as_str()).collect();
        assert_eq!(labels[..3], ["r1\nmoving", "r2\nTrusted", "r3\nJoint"]);
        let reds: Vec<_> = within(&array, "robots").iter().map(|m| m.color.r).collect();
        assert_eq!(reds[..3], [BLUE[0], GREEN[0], ORANGE[0]]);
    }

    #[test]
    fn broken_numbers_never_reach_rviz() {
        for broken in [f64::NAN, f64::INFINITY, 1e300, -1e300] {
            let mut statuses = repair_scene();
            statuses[0].goal[0].x = broken;
            statuses[1].position.y = broken;
            statuses[2].plan[0].goal.y = broken;
            statuses[3].failed[0].position.x = broken;
            (statuses[4].range, statuses[4].period) = (broken, broken);
            let array = draw(&overview(statuses));
            assert_drawable(&array);
            assert_eq!(within(&array, "robots").len(), 4);
        }
    }

    #[test]
    fn a_robot_at_its_goal_has_no_arrow() {
        let mut statuses = repair_scene();
        statuses[0].goal = vec![point(1.0, 0.0)];
        assert!(within(&draw(&overview(statuses)), "moves").is_empty());
    }

    #[test]
    fn a_robot_in_another_frame_is_not_drawn() {
        let mut statuses = ring(4);
        statuses[0].frame = "odom".into();
        let array = draw(&overview(statuses));
        assert_eq!(within(&array, "robots").len(), 3);
        assert_eq!(within(&array, "links")[0].points.len(), 4);
    }

    #[test]
    fn an_empty_swarm_says_so() {
        let array = draw(&overview(Vec::new()));
        assert_drawable(&array);
        assert_eq!(within(&array, "summary")[0].text, "no robot is heard");
    }
}
