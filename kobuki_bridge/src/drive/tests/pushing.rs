//! Moves in which the body meets something, while the wheels count on.

use super::*;

const START: Point = Point::new(1.0, 2.0);
const TARGET: Point = Point::new(5.0, 2.0);

fn crossing(walls: &[Rectangle]) -> Scene {
    Scene::new(draw(6.1, 4.0, walls, &[]), pose(START.x, START.y, 0.0), TARGET)
}

/// The map shows an empty hall, but a wall crosses it at `x`.
fn shut_at(x: f64) -> Scene {
    Scene { truth: Some(draw(6.1, 4.0, &[[x, 0.0, x + 0.1, 4.0]], &[])), ..crossing(&[]) }
}

#[test]
fn an_unmapped_obstacle_is_bumped_and_passed_without_touching_a_wall() {
    for seed in 0..60 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let x = [1.9, 4.2][seed as usize % 2] + random.random_range(-0.1..0.1);
        let unknown = vec![Point::new(x, random.random_range(1.7..2.3))];
        let mut trial = Scene { unknown, ..crossing(&two_rooms(&[[1.7, 2.3]])) }.begin();
        trial.arrives(TARGET, 0.04, seed);
        let touched = trial.touched();
        assert!(!touched.is_empty() && !touched.contains(&None), "seed {seed}: {touched:?}");
    }
}

#[test]
fn an_unmapped_wreck_in_a_door_sends_the_robot_to_the_other_door() {
    let walls = two_rooms(&[[0.2, 0.9], [1.7, 2.3]]);
    let mut trial = Scene { unknown: vec![Point::new(3.05, 2.0)], ..crossing(&walls) }.begin();
    trial.arrives(TARGET, 0.04, "by the other door");
    assert!(!trial.touched().contains(&None));
}

#[test]
fn a_bump_on_a_door_post_does_not_close_the_door() {
    for (error, uses_fixes) in
        [-0.15, -0.1, 0.1, 0.15].into_iter().flat_map(|e| [(e, false), (e, true)])
    {
        let door = |offset: f64| two_rooms(&[[1.75 + offset, 2.25 + offset]]);
        let truth = Some(draw(6.1, 4.0, &door(error), &[]));
        let mut trial = Scene { truth, ..crossing(&door(0.0)) }.begin();
        if uses_fixes {
            trial.use_fixes(2);
        }
        trial.arrives(TARGET, 0.04, (error, uses_fixes));
        assert!(trial.touched().contains(&None), "{error}");
    }
}

#[test]
fn a_wide_berth_that_drift_has_used_up_does_not_close_the_door() {
    let truth = Some(draw(6.1, 4.0, &two_rooms(&[[2.7, 3.4]]), &[]));
    let mut trial = Scene { truth, ..crossing(&two_rooms(&[[2.5, 3.2]])) }.begin();
    trial.arrives(TARGET, 0.04, "through the door");
    assert!(trial.touched().contains(&None));
}

#[test]
fn a_robot_that_drifts_into_the_side_of_a_corridor_goes_on() {
    let (from, to) = (Point::new(0.5, 0.34), Point::new(59.0, 0.34));
    let mut trial = Scene::new(draw(60.0, 2.0, &[], &[]), pose(from.x, from.y, 0.0), to).begin();
    trial.world.bases[0].truth = pose(from.x, from.y, -0.003);
    trial.run_for(185);
    assert_eq!(trial.touched(), [None]);
    trial.run_for(10);
    assert!(trial.here().y > KOBUKI_RADIUS + 0.05, "{}", trial.here());
}

#[test]
fn a_wall_that_the_map_lacks_is_given_up_on_with_the_pose_still_right() {
    for limits in [LIMITS, BRISK] {
        let mut trial = Scene { limits, ..shut_at(3.0) }.begin();
        assert_eq!(trial.finish().outcome, Outcome::Blocked);
        assert!(distance(trial.believed(), trial.here()) < 0.05, "{limits:?}");
    }
}

#[test]
fn a_flickering_bumper_is_no_way_through() {
    for period in 2..8 {
        let mut trial = shut_at(4.9).begin();
        let ending = (0..10_000).find_map(|tick| {
            trial.has_bumper = tick % period == 0;
            trial.tick()
        });
        assert_eq!(ending.unwrap().outcome, Outcome::Blocked, "{period}");
    }
}

#[test]
fn with_no_bumper_an_outside_pose_shows_the_push() {
    for (wall, ticks_per_fix) in
        [3.0, 4.9, 5.0].into_iter().flat_map(|x| [(x, 1), (x, 10), (x, 30)])
    {
        let mut trial = shut_at(wall).begin();
        trial.has_bumper = false;
        trial.use_fixes(ticks_per_fix);
        let mut pushed = 0.0;
        let ending = (0..10_000).find_map(|_| {
            let base = &trial.world.bases[0];
            let slip = base.wheel_velocity.linear - base.velocity.linear;
            pushed = if base.velocity.linear.abs() > 0.01 { 0.0 } else { pushed + slip * 0.05 };
            let between_fixes = LIMITS.speed * 0.05 * ticks_per_fix as f64;
            assert!(pushed < 0.3 + 2.0 * between_fixes, "{wall}, {ticks_per_fix}");
            trial.tick()
        });
        assert_eq!(ending.unwrap().outcome, Outcome::Blocked, "{wall}, {ticks_per_fix}");
    }
}

#[test]
fn rare_fixes_do_not_keep_a_free_robot_from_arriving() {
    for ticks_per_fix in [1, 10, 30, 60] {
        let mut trial = crossing(&two_rooms(&[[2.5, 3.0]])).begin();
        trial.use_fixes(ticks_per_fix);
        trial.arrives(TARGET, 0.02, ticks_per_fix);
        assert_eq!(trial.searches_run, 1);
    }
}

#[test]
fn backing_off_meets_no_wall_and_nothing_behind_the_start() {
    let ahead = Point::new(START.x + 0.37, START.y);
    let behind = [0.0, 0.0, START.x - 0.25, 4.0];
    let unmapped = Some(draw(6.1, 4.0, &[behind], &[]));
    for scene in [crossing(&[behind]), Scene { truth: unmapped, ..crossing(&[]) }] {
        let mut trial = Scene { unknown: vec![ahead], ..scene }.begin();
        trial.run_for(2);
        assert_eq!(trial.touched(), [Some(1)]);
    }
}

#[test]
fn a_pose_in_a_wall_ends_the_move_unless_it_is_one_bad_fix() {
    let mut trial = crossing(&two_rooms(&[[1.7, 2.3]])).begin();
    trial.run_for(2);
    trial.delayed[0] = pose(3.05, 3.0, 0.0);
    trial.run_for(1);
    trial.believe(pose(3.05, 3.0, 1.5));
    let Ending { outcome, reason } = trial.finish();
    assert!(outcome == Outcome::NoPose && reason.contains("lies in a wall"), "{reason}");
    assert_eq!(trial.smoother.velocity(), Velocity::ZERO);
}
