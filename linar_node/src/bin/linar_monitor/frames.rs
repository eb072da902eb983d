//! A TF frame for each robot. The names have a prefix, as the robot's own TF may already give
//! `NAME/base_link` a parent.

use std::collections::BTreeSet;

use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg::{Quaternion, Transform, TransformStamped, Vector3};
use r2r::std_msgs::msg::Header;

use crate::overview::Overview;

pub(crate) fn transforms(overview: &Overview, stamp: &Time) -> Vec<TransformStamped> {
    let mut names = BTreeSet::new();
    let parent = overview.frame.trim_start_matches('/');
    let located = overview.heard().filter(|robot| robot.frame == overview.frame);
    let transforms = located.filter_map(|robot| {
        let place = robot.position.filter(|_| names.insert(&robot.name))?;
        let (z, w) = (robot.condition.heading.unwrap_or(0.0) / 2.0).sin_cos();
        Some(TransformStamped {
            header: Header { stamp: stamp.clone(), frame_id: parent.into() },
            child_frame_id: format!("linar/{}", robot.name),
            transform: Transform {
                translation: Vector3 { x: place.x, y: place.y, z: 0.0 },
                rotation: Quaternion { x: 0.0, y: 0.0, z, w },
            },
        })
    });
    transforms.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{condition, overview_with, repair_scene};

    #[test]
    fn each_robot_that_is_heard_in_the_shared_frame_has_one_frame() {
        let mut statuses = repair_scene();
        statuses[1].frame = "odom".into();
        statuses[2].has_position = false;
        statuses[4].name = "r4".into();
        let all = transforms(&overview_with(statuses, &[condition(1, 2, 0)]), &Time::default());
        let names: Vec<_> = all.iter().map(|it| it.child_frame_id.as_str()).collect();
        assert_eq!(names, ["linar/r1", "linar/r4"]);
        let Transform { translation, rotation } = &all[0].transform;
        assert_eq!((translation.x, rotation.z, rotation.w), (1.0, 0.5f64.sin(), 0.5f64.cos()));
    }
}
