//! Moves that would leave their way or the geofence.

use super::*;
use linar_core::Geofence;

const TARGET: Point = Point::new(4.0, 0.0);

fn fence(bottom: f64, top: f64) -> Fence {
    Fence(Some(Geofence { min: Point::new(-1.0, bottom), max: Point::new(5.0, top) }))
}

#[test]
fn a_robot_that_gets_further_from_its_path_stops() {
    let hall = draw(20.0, 20.0, &[], &[]);
    for (map, error) in
        [Floor::default(), hall].iter().flat_map(|m| [(m, 2.0), (m, -2.5), (m, 3.1)])
    {
        let (start, target) = (pose(10.0, 10.0, 0.0), Point::new(14.0, 10.0));
        let mut trial = Scene::new(map.clone(), start, target).begin();
        // Its pose has the place right and the heading wrong, as from a marker that is turned.
        trial.world.bases[0].truth = pose(10.0, 10.0, error);
        let ending = (0..2000).find_map(|_| {
            trial.delayed[0] = trial.world.bases[0].truth * pose(0.0, 0.0, -error);
            trial.tick()
        });
        assert!(ending.unwrap().reason.contains("further from its path"), "{error}");
        assert!(trial.driven < 1.6, "{error}: {} m", trial.driven);
    }
}

#[test]
fn a_fast_robot_that_is_sent_back_has_room_to_brake() {
    let scene = Scene::new(Floor::default(), Pose::identity(), Point::new(30.0, 0.0));
    let mut trial = Scene { limits: SLUGGISH, ..scene }.begin();
    trial.run_for(10);
    trial.pilot.retarget(Point::origin());
    trial.arrives(Point::origin(), 0.02, "back");
}

#[test]
fn a_robot_in_the_way_is_passed_on_the_side_that_is_inside() {
    for (fence, side) in [(fence(-0.1, 2.0), 1.0), (fence(-2.0, 0.1), -1.0)] {
        let scene = Scene::new(Floor::default(), Pose::identity(), TARGET);
        let mut trial = Scene { fence, known: vec![Point::new(2.0, 0.1 * side)], ..scene }.begin();
        let ending = (0..2000).find_map(|_| {
            assert_eq!(fence.excess(trial.here()), 0.0);
            trial.tick()
        });
        assert_eq!(ending.unwrap().outcome, Outcome::Arrived);
    }
}

#[test]
fn with_no_way_inside_the_robot_does_not_set_off() {
    let scene = Scene::new(Floor::default(), Pose::identity(), TARGET);
    let narrow = Scene { fence: fence(-0.2, 0.2), known: vec![Point::new(2.0, 0.0)], ..scene };
    let rooms = draw(6.1, 4.0, &two_rooms(&[[3.0, 3.8]]), &[]);
    let scene = Scene::new(rooms, pose(1.0, 1.0, 0.0), Point::new(4.5, 1.0));
    for scene in [narrow, Scene { fence: fence(0.0, 2.0), ..scene }] {
        let mut trial = scene.begin();
        assert!(trial.finish().reason.contains("within the geofence"));
        assert_eq!(trial.driven, 0.0);
    }
}

#[test]
fn a_robot_may_drive_into_the_geofence_but_not_out_of_it() {
    let (fence, mut watch) = (fence(-1.0, 1.0), FenceWatch::default());
    let stops = [3.0, 3.05, 2.0, 0.0, 1.05, 1.15]
        .map(|y| watch.check(fence, Point::new(0.0, y), TARGET).is_some());
    assert_eq!(stops, [false, false, false, false, false, true]);
    assert!(watch.check(fence, TARGET, Point::new(5.1, 0.0)).unwrap().contains("target"));
}
