//! Moves with no map.

use super::*;

const TARGET: Point = Point::new(3.0, 0.0);

fn plain(known: &[Point], unknown: &[Point]) -> Trial {
    let scene = Scene::new(Floor::default(), Pose::identity(), TARGET);
    Scene { known: known.to_vec(), unknown: unknown.to_vec(), ..scene }.begin()
}

#[test]
fn random_floors_are_crossed_without_a_touch() {
    for seed in 0..600 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let target = Point::new(random.random_range(0.1..4.0), random.random_range(-1.0..1.0));
        let beside_target =
            pose(target.x, target.y, random.random_range(-3.2..3.2)) * Point::new(0.5, 0.0);
        let scattered = (0..4)
            .map(|_| Point::new(random.random_range(-0.5..4.0), random.random_range(-1.0..1.0)));
        let mut robots: Vec<_> = scattered.filter(|&at| distance(at, target) >= 0.5).collect();
        robots.push(beside_target);
        robots.retain(|at| at.coords.norm() >= 0.4);
        let limits = [LIMITS, BRISK, SLUGGISH][seed as usize % 3];
        let start = pose(0.0, 0.0, random.random_range(-3.2..3.2));
        let scene = Scene::new(Floor::default(), start, target);
        let mut trial = Scene { limits, known: robots, ..scene }.begin();
        let ending = trial.finish();
        assert_eq!(ending.outcome, Outcome::Arrived, "seed {seed}: {ending:?}");
        let contacts = trial.world.take_new_contacts();
        assert!(contacts.iter().all(|pair| pair.0 != 0), "seed {seed}");
        assert!(distance(trial.here(), target) <= 0.02, "seed {seed}");
    }
}

#[test]
fn a_jittering_pose_still_leads_round_a_robot_to_the_target() {
    for seed in 0..50 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut noise = || random.random_range(-0.01..0.01);
        let mut trial = plain(&[Point::new(2.5, 0.0)], &[]);
        let ending = (0..600).find_map(|_| {
            trial.delayed[0] *= pose(noise(), noise(), 2.0 * noise());
            trial.tick()
        });
        assert_eq!(ending.map(|ending| ending.outcome), Some(Outcome::Arrived), "seed {seed}");
        assert_eq!(trial.world.contacts, 0, "seed {seed}");
        assert!(distance(trial.here(), TARGET) < 0.035, "seed {seed}");
    }
}

#[test]
fn an_open_floor_is_crossed_at_nearly_full_speed() {
    let mut trial = plain(&[], &[]);
    assert_eq!(trial.finish().outcome, Outcome::Arrived);
    assert!(trial.now.as_secs_f64() < 3.0 / LIMITS.speed + 2.0);
}

#[test]
fn an_unknown_obstacle_is_bumped_and_passed() {
    for offset in -7..=7 {
        let mut trial = plain(&[], &[Point::new(1.5, 0.05 * f64::from(offset))]);
        assert_eq!(trial.finish().outcome, Outcome::Arrived, "offset {offset}");
        assert!((1..=3).contains(&trial.world.contacts), "offset {offset}");
    }
}

#[test]
fn a_wall_is_given_up_on_with_the_bumper_free() {
    let wall: Vec<_> = (-30..=30).map(|y| Point::new(1.5, 0.36 * f64::from(y))).collect();
    let mut trial = plain(&[], &wall);
    assert_eq!(trial.finish(), Outcome::Blocked.because("gave up after bump number 6"));
    assert!(!trial.world.bases[0].hazards().any());
}

#[test]
fn backing_off_spares_a_robot_behind() {
    let mut trial = plain(&[Point::new(-0.42, 0.0)], &[Point::new(0.37, 0.0)]);
    trial.run_for(2);
    assert_eq!(trial.world.take_new_contacts(), [(0, Some(2))]);
}

#[test]
fn a_robot_that_appears_just_ahead_is_not_hit() {
    let mut trial = plain(&[], &[Point::new(-5.0, 0.0)]);
    trial.run_for(2);
    let ahead = Point::new(trial.here().x + 0.42, 0.0);
    trial.world.carry(1, ahead);
    trial.known.push(ahead);
    assert_eq!(trial.finish().outcome, Outcome::Arrived);
    assert_eq!(trial.world.contacts, 0);
}

#[test]
fn an_occupied_target_is_waited_for_but_not_for_ever() {
    let mut trial = plain(&[TARGET], &[]);
    assert_eq!(trial.finish(), Outcome::Blocked.because("something stands on the target"));
    assert_eq!(trial.here(), Point::origin());

    let mut trial = plain(&[TARGET], &[]);
    trial.run_for(5);
    trial.world.carry(1, Point::new(9.0, 9.0));
    trial.known.clear();
    assert_eq!(trial.finish().outcome, Outcome::Arrived);
}

#[test]
fn a_target_that_is_taken_meanwhile_is_not_driven_up_to() {
    let mut trial = plain(&[], &[]);
    trial.run_for(2);
    trial.known.push(TARGET);
    assert_eq!(trial.finish(), Outcome::Blocked.because("something stands on the target"));
    assert!(trial.here().x < 1.0);
}

#[test]
fn a_base_that_does_not_move_is_given_up_on() {
    let mut trial = plain(&[], &[]);
    trial.motors_on = false;
    assert!(trial.finish().reason.contains("no progress"));
    assert!((10..13).contains(&trial.now.as_secs()));
}

#[test]
fn any_hazard_at_the_start_refuses_the_move() {
    let none = Hazards::default();
    for forced in [
        Hazards { bumper: 1, ..none },
        Hazards { cliff: 4, ..none },
        Hazards { wheel_drop: 2, ..none },
    ] {
        let mut trial = plain(&[], &[]);
        trial.world.bases[0].forced = forced;
        assert_eq!(trial.tick().unwrap().outcome, Outcome::Hazard);
    }
}

#[test]
fn a_bump_stops_at_once_and_a_stuck_bumper_ends_the_move() {
    let mut trial = plain(&[], &[]);
    trial.run_for(2);
    trial.world.bases[0].forced.bumper = side::LEFT;
    assert_eq!((trial.tick(), trial.smoother.velocity()), (None, Velocity::ZERO));
    let bumped_at = trial.here();
    assert_eq!(trial.finish().outcome, Outcome::Hazard);
    assert!((0.05..0.2).contains(&(bumped_at.x - trial.here().x)));
}
