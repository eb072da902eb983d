//! Both measures of coverage, on shapes whose areas are known.

use std::f64::consts::{PI, TAU};

use linar_core::Point;
use linar_sim::coverage::Coverage;
use linar_sim::generate::{Shape, generate};

fn of(places: &[(f64, f64)], range: f64) -> Coverage {
    Coverage::of(&places.iter().map(|&(x, y)| Point::new(x, y)).collect::<Vec<_>>(), range)
}

fn polygon(corners: u32, radius: f64) -> Vec<(f64, f64)> {
    let angles = (0..corners).map(|corner| TAU * f64::from(corner) / f64::from(corners));
    angles.map(|angle| (radius * angle.cos(), radius * angle.sin())).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.max(1.0), "{found} is not {expected}");
}

#[test]
fn discs_apart_coincident_and_overlapping() {
    assert_eq!(of(&[], 2.0).general, 0.0);
    assert_near(of(&[(5.0, 5.0), (5.0, 5.0)], 2.0).general, 4.0 * PI);
    assert_near(of(&[(0.0, 0.0), (4.0, 0.0), (0.0, 9.0)], 2.0).general, 12.0 * PI);
    let lens = 2.0 * PI / 3.0 - 3.0_f64.sqrt() / 2.0;
    assert_near(of(&[(0.0, 0.0), (-1.0, 0.0)], 1.0).general, 2.0 * PI - lens);
    // Only next-door discs meet, so the hole in the middle must not count.
    assert_near(of(&polygon(6, 1.0), 0.6).general, 0.36 * (6.0 * PI - 6.0 * lens_area(1.0 / 0.6)));
}

fn lens_area(gap: f64) -> f64 {
    2.0 * (gap / 2.0).acos() - gap / 2.0 * (4.0 - gap * gap).sqrt()
}

#[test]
fn links_enclose_polygons_but_not_lines_or_tails() {
    assert_eq!(of(&[(0.0, 0.0), (1.0, 1.0), (2.0, 2.0), (2.0, 2.0)], 3.0).primary, 0.0);
    assert_near(of(&[(0.0, 0.0), (4.0, 0.0), (0.0, 3.0), (-4.5, -1.0)], 5.0).primary, 6.0);
    let bow_tie = [(0.0, 0.0), (-3.0, 1.0), (-3.0, -1.0), (3.0, 1.0), (3.0, -1.0)];
    assert_near(of(&bow_tie, 3.5).primary, 6.0);
}

#[test]
fn a_ring_encloses_its_hole_and_an_island_in_it_counts_once() {
    let (mut places, island) = (polygon(12, 10.0), [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)]);
    places.extend(island);
    assert_near(of(&places, 5.5).primary, 300.0);
    places.extend(island.map(|(x, y)| (x + 50.0, y)));
    assert_near(of(&places, 5.5).primary, 300.5);
}

#[test]
fn crossing_links_bound_the_area_where_they_cross() {
    // The top side is too long, so the diagonals cut a notch that is 4 wide and 4/3 deep.
    let trapezium = [(-1.0, 0.0), (1.0, 0.0), (2.0, 2.0), (-2.0, 2.0)];
    assert_near(of(&trapezium, 3.7).primary, 6.0 - 8.0 / 3.0);
}

#[test]
fn a_grid_far_from_the_origin_fills_its_square_at_any_range() {
    let grid: Vec<_> = (0..36).map(|n| (5e5 + f64::from(n % 6), 4e6 + f64::from(n / 6))).collect();
    for range in [1.0, 1.5, 2.0, 3.0, 4.0, 9.0] {
        assert_near(of(&grid, range).primary, 25.0);
    }
}

#[test]
fn turning_a_random_swarm_changes_neither_area() {
    for seed in 0..20 {
        let places = generate(Shape::Uniform, 60, 1 + seed as usize % 4, 20.0, seed).unwrap();
        let turned: Vec<_> =
            places.iter().map(|p| (0.6 * p.x - 0.8 * p.y, 0.8 * p.x + 0.6 * p.y)).collect();
        let (before, after) = (Coverage::of(&places, 20.0), of(&turned, 20.0));
        assert_near(after.general, before.general);
        assert_near(after.primary, before.primary);
        assert!(0.0 < before.primary && before.primary < before.general);
    }
}
