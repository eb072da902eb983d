//! Between ROS messages and the plane.

use crate::kobuki::{self, Point, Pose, Velocity};
use linar_core::geometry::is_usable;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion};
use r2r::{builtin_interfaces::msg::Time, geometry_msgs::msg as geometry};

pub(crate) fn read_point(point: &geometry::Point) -> Option<Point> {
    Some(Point::new(point.x, point.y)).filter(|&point| is_usable(point))
}

/// `None` for a pose with a NaN, or whose quaternion is no rotation.
pub(crate) fn read_pose(pose: &geometry::Pose) -> Option<Pose> {
    let place = read_point(&pose.position)?;
    let geometry::Quaternion { x, y, z, w } = pose.orientation;
    let (sin, cos) = (2.0 * (w * z + x * y), w * w + x * x - y * y - z * z);
    (sin.hypot(cos).is_normal()).then(|| kobuki::pose(place.x, place.y, sin.atan2(cos)))
}

/// `None` for a pose with a NaN, or whose quaternion is no rotation.
pub(crate) fn read_pose_in_space(
    (x, y, z): (f64, f64, f64),
    rotation: &geometry::Quaternion,
) -> Option<Isometry3<f64>> {
    let rotation = Quaternion::new(rotation.w, rotation.x, rotation.y, rotation.z);
    (is_usable(Point::new(x, y)) && is_usable(Point::new(z, 0.0)) && rotation.norm().is_normal())
        .then(|| Isometry3::from_parts([x, y, z].into(), UnitQuaternion::from_quaternion(rotation)))
}

pub(crate) fn read_seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) * 1e-9
}

pub(crate) fn read_twist(twist: &geometry::Twist) -> Velocity {
    Velocity { linear: twist.linear.x, angular: twist.angular.z }
}

pub(crate) fn write_point(point: Point) -> geometry::Point {
    geometry::Point { x: point.x, y: point.y, z: 0.0 }
}

pub(crate) fn write_pose(pose: &Pose) -> geometry::Pose {
    let (z, w) = (pose.rotation.angle() / 2.0).sin_cos();
    geometry::Pose {
        position: write_point(kobuki::position(pose)),
        orientation: geometry::Quaternion { x: 0.0, y: 0.0, z, w },
    }
}

pub(crate) fn write_twist(velocity: Velocity) -> geometry::Twist {
    let mut twist = geometry::Twist::default();
    twist.linear.x = velocity.linear;
    twist.angular.z = velocity.angular;
    twist
}

/// Publishing fails only when the middleware does, and the next message may yet get through.
pub(crate) fn send<T: r2r::WrappedTypesupport + 'static>(
    publisher: &r2r::Publisher<T>,
    message: &T,
) {
    if let Err(error) = publisher.publish(message) {
        tracing::error!("could not publish a {}: {error}", std::any::type_name::<T>());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pose_survives_the_round_trip() {
        let pose = kobuki::pose(1.0, -2.0, -2.5);
        let read = read_pose(&write_pose(&pose)).unwrap();
        assert_eq!(read.translation, pose.translation);
        assert!(read.rotation.angle_to(&pose.rotation).abs() < 1e-12);
    }

    #[test]
    fn broken_poses_are_refused() {
        let breakages: [fn(&mut geometry::Pose); 3] = [
            |pose| pose.position.x = f64::NAN,
            |pose| pose.orientation.z = f64::INFINITY,
            |pose| pose.orientation.w = 0.0,
        ];
        for breakage in breakages {
            let mut pose = write_pose(&Pose::identity());
            breakage(&mut pose);
            assert_eq!(read_pose(&pose), None);
        }
    }
}
