//! Moves between mapped walls.

use super::*;
use linar_core::world::path_length;

const WEST: Point = Point::new(1.0, 0.6);
const EAST: Point = Point::new(5.0, 0.6);
const NEAR_DOOR: [f64; 2] = [1.0, 1.8];
const FAR_DOOR: [f64; 2] = [3.0, 3.8];
const IN_NEAR_DOOR: Point = Point::new(3.05, 1.4);

fn crossing(doors: &[[f64; 2]]) -> Scene {
    Scene::new(draw(6.1, 4.0, &two_rooms(doors), &[]), pose(WEST.x, WEST.y, 0.0), EAST)
}

/// Two rooms with a door, furniture, a keep-out zone and robots. The ends may be close to a wall.
fn random_scene(random: &mut ChaCha8Rng) -> Scene {
    let sill = random.random_range(0.0..3.0);
    let mut walls = two_rooms(&[[sill, sill + random.random_range(0.45..0.8)]]);
    let mut furniture = (0..7).map(|_| {
        let (x, y) = (random.random_range(0.0..6.0), random.random_range(0.0..4.0));
        [x, y, x + random.random_range(0.05..0.7), y + random.random_range(0.05..0.7)]
    });
    let keepout = furniture.next().unwrap();
    walls.extend(furniture);
    let map = draw(6.1, 4.0, &walls, &[keepout]);
    let radius = [KOBUKI_RADIUS, KOBUKI_RADIUS, 0.1, 0.25][random.random_range(0..4)];
    let mut places: Vec<Point> = Vec::new();
    while places.len() < 7 {
        let place = Point::new(random.random_range(0.0..6.1), random.random_range(0.0..4.0));
        let is_apart = places.iter().all(|&other| distance(other, place) > 2.0 * radius + 0.03);
        places.extend((is_apart && map.fits(place, radius + 0.015)).then_some(place));
    }
    let start = pose(places[0].x, places[0].y, random.random_range(-3.2..3.2));
    Scene { radius, known: places[2..].to_vec(), ..Scene::new(map, start, places[1]) }
}

#[test]
fn whatever_the_planner_can_reach_is_reached_without_a_touch() {
    let (mut reached, mut driven, mut planned) = (0, 0.0, 0.0);
    for seed in 0..300 {
        let limits = [LIMITS, BRISK, SLUGGISH][seed as usize % 3];
        let scene = Scene { limits, ..random_scene(&mut ChaCha8Rng::seed_from_u64(seed)) };
        let Scene { map, start, target, radius, known, .. } = scene.clone();
        let mut trial = scene.begin();
        let Some(path) = map.path(position(&start), target, radius, &known) else {
            assert_eq!(trial.finish().outcome, Outcome::Blocked, "seed {seed}");
            assert_eq!((trial.driven, trial.searches_run), (0.0, 1), "seed {seed}");
            continue;
        };
        let ending = (0..20_000).find_map(|_| {
            assert!(map.fits(trial.here(), radius), "seed {seed}: at {}", trial.here());
            trial.tick()
        });
        assert_eq!(ending, Some(Outcome::Arrived.because("arrived")), "seed {seed}");
        assert!(distance(trial.here(), target) <= 0.02, "seed {seed}");
        assert_eq!((trial.touched(), trial.searches_run), (vec![], 1), "seed {seed}");
        (reached, driven, planned) =
            (reached + 1, driven + trial.driven, planned + path_length(&path));
    }
    assert!(reached > 180 && driven < 1.06 * planned, "{reached}: {driven} m for {planned} m");
}

#[test]
fn a_jittering_pose_still_leads_through_the_narrowest_door() {
    for seed in 0..30 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut noise = || random.random_range(-0.01..0.01);
        let mut trial = crossing(&[[2.0, 2.5]]).begin();
        let ending = (0..1200).find_map(|_| {
            trial.delayed[0] *= pose(noise(), noise(), 2.0 * noise());
            trial.tick()
        });
        assert_eq!(ending.map(|ending| ending.outcome), Some(Outcome::Arrived), "seed {seed}");
        assert_eq!(trial.touched(), [], "seed {seed}");
    }
}

#[test]
fn a_door_is_taken_in_its_middle_and_slowly_only_if_it_is_narrow() {
    for (width, speeds) in [(0.5, 0.05..0.17), (0.8, 0.2..0.31)] {
        let mut trial = crossing(&[[2.0, 2.0 + width]]).begin();
        while trial.here().x < 3.05 {
            assert_eq!(trial.tick(), None);
        }
        let speed = trial.smoother.velocity().linear;
        assert!(speeds.contains(&speed), "{width}: {speed}");
        let gap = (width / 2.0 - KOBUKI_RADIUS).min(0.15) - 0.03;
        assert!(trial.here().y > 2.0 + KOBUKI_RADIUS + gap, "{}", trial.here());
    }
}

#[test]
fn a_wide_door_is_preferred_only_if_it_costs_little() {
    for (wide, is_taken) in [([1.55, 2.35], true), (FAR_DOOR, false)] {
        let start = pose(0.5, 1.3, 0.0);
        let target = Point::new(5.5, 1.3);
        let mut trial = Scene { start, target, ..crossing(&[[0.95, 1.45], wide]) }.begin();
        trial.run_for(1);
        let path = trial.pilot.path();
        assert_eq!((path[0], path[path.len() - 1]), (position(&start), target));
        assert_eq!(path.iter().any(|corner| corner.y > 1.5), is_taken, "{path:?}");
    }
}

#[test]
fn a_wreck_in_a_door_closes_it() {
    let known = vec![IN_NEAR_DOOR];
    let mut trial = Scene { known: known.clone(), ..crossing(&[NEAR_DOOR, FAR_DOOR]) }.begin();
    trial.arrives(EAST, 0.02, "by the other door");
    assert!(trial.driven > 6.0 && trial.touched().is_empty());

    let mut trial = Scene { known, ..crossing(&[NEAR_DOOR]) }.begin();
    assert_eq!(trial.finish(), Outcome::Blocked.because("there is no way round the obstacles"));
    assert_eq!((trial.driven, trial.searches_run), (0.0, 1));
}

#[test]
fn a_robot_that_leaves_the_only_door_is_waited_for_with_few_searches() {
    let mut trial = Scene { known: vec![IN_NEAR_DOOR], ..crossing(&[NEAR_DOOR]) }.begin();
    for tick in 0..100 {
        trial.known[0].y = IN_NEAR_DOOR.y + 0.03 * f64::from(tick % 3);
        assert_eq!(trial.tick(), None);
    }
    assert!((2..=5).contains(&trial.searches_run), "{}", trial.searches_run);
    trial.known[0] = Point::new(5.0, 3.0);
    trial.world.carry(1, trial.known[0]);
    trial.arrives(EAST, 0.02, "once it is free");
}

#[test]
fn a_robot_that_steps_into_the_door_is_gone_round() {
    for seconds in 1..7 {
        let unknown = vec![Point::new(5.5, 3.5)];
        let mut trial = Scene { unknown, ..crossing(&[NEAR_DOOR, FAR_DOOR]) }.begin();
        trial.run_for(seconds);
        trial.world.carry(1, IN_NEAR_DOOR);
        trial.known.push(IN_NEAR_DOOR);
        trial.arrives(EAST, 0.02, seconds);
        assert_eq!((trial.touched(), trial.searches_run), (vec![], 2), "{seconds}");
    }
}

#[test]
fn the_wheels_stand_for_as_long_as_a_search_takes() {
    let mut trial = crossing(&[NEAR_DOOR]).begin();
    trial.run_for(3);
    let target = Point::new(5.0, 3.0);
    trial.runs_searches = false;
    trial.pilot.retarget(target);
    trial.run_for(1);
    let stopped_at = trial.here();
    trial.run_for(30);
    assert_eq!((trial.here(), trial.pilot.path()), (stopped_at, &[][..]));
    trial.runs_searches = true;
    trial.arrives(target, 0.02, "after the search");
    assert_eq!(trial.searches_run, 2);
}

#[test]
fn a_new_map_gives_a_new_path() {
    let truth = crossing(&[FAR_DOOR]).map;
    let mut trial = Scene { truth: Some(truth.clone()), ..crossing(&[NEAR_DOOR]) }.begin();
    trial.run_for(3);
    trial.pilot.change_floor(truth);
    trial.arrives(EAST, 0.02, "by the new door");
    assert_eq!(trial.touched(), []);
}

#[test]
fn what_the_map_forbids_is_refused_at_once_with_the_reason() {
    let map = draw(6.1, 4.0, &two_rooms(&[[1.0, 1.4]]), &[[0.0, 3.0, 2.0, 4.0]]);
    let cases = [
        (WEST, (3.05, 3.0), "the target is in a wall"),
        (WEST, (-50.0, 1e8), "off the map"),
        (WEST, (2.9, 3.0), "too near a wall"),
        (WEST, (1.0, 3.5), "the target is in a keep-out zone"),
        (WEST, (5.0, 1.0), "no way to the target that is wide enough"),
        (Point::new(1.0, 3.5), (1.0, 1.0), "the robot stands in a keep-out zone"),
    ];
    for (from, (x, y), words) in cases {
        let scene = Scene::new(map.clone(), pose(from.x, from.y, 0.0), Point::new(x, y));
        let mut trial = Scene { known: vec![Point::new(5.0, 3.0)], ..scene }.begin();
        let Ending { outcome, reason } = trial.finish();
        assert!(outcome == Outcome::Blocked && reason.contains(words), "{words}: {reason}");
        assert!(trial.driven == 0.0 && trial.now < Duration::from_secs(1));
    }
}

#[test]
fn a_robot_that_overlaps_a_mapped_wall_drives_clear_of_it() {
    for yaw in [0.0, 1.5, 3.0, -1.5] {
        let truth = Some(Floor::default());
        let mut trial =
            Scene { start: pose(2.9, 3.0, yaw), truth, ..crossing(&[NEAR_DOOR]) }.begin();
        trial.arrives(EAST, 0.02, yaw);
    }
}
