//! Whether a drive would leave the swarm less connected. Planner and mover ask in the same way.

use super::world::World;
use crate::geometry::Point;
use crate::graph::CutFinder;

impl World {
    /// The connectivity without the robots that are `gone`, up to `most`.
    pub(crate) fn connectivity(&self, gone: &[usize], most: usize) -> usize {
        let mut paths = most.min(self.graph.len().saturating_sub(gone.len() + 1));
        while let Some(cut) = self.graph.cut_below(paths, gone) {
            paths = cut.vertices.len();
        }
        paths
    }

    /// Whether, with `mover` at `goal`, it and its old neighbours have that many disjoint `paths`
    /// between any two. Then no new cut of fewer robots exists, whatever lies beyond this world.
    pub(crate) fn keeps(&self, paths: usize, mover: usize, goal: Point, gone: &[usize]) -> bool {
        let mut links = self.links_at(mover, goal);
        links.retain(|other| !gone.contains(other));
        let (has_enough, mut graph) = (links.len() >= paths, self.graph.clone());
        let mut terminals = graph.relink(mover, links);
        terminals.push(mover);
        has_enough && CutFinder::default().find(&graph, &terminals, gone, paths).is_none()
    }

    /// For a world that holds everyone in touch: whether the drive keeps min(k, what there is now).
    /// If the `gone` have split it, the mover's part must at least stay in one piece.
    pub(crate) fn is_harmless(&self, k: usize, mover: usize, goal: Point, gone: &[usize]) -> bool {
        let paths = self.connectivity(gone, k);
        if paths > 0 || gone.is_empty() {
            return self.keeps(paths, mover, goal, gone);
        }
        let mut apart = vec![true; self.graph.len()];
        self.graph.reach(&[mover], gone).into_iter().for_each(|vertex| apart[vertex] = false);
        let apart: Vec<_> = (0..apart.len()).filter(|&vertex| apart[vertex]).collect();
        self.keeps(self.connectivity(&apart, k), mover, goal, &apart)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::config::Config;
    use crate::graph::Graph;

    #[test]
    fn a_split_is_no_licence_to_leave_ones_own_part() {
        let places = [0.0, 4.0, 8.0, 12.0].map(|x| Point::new(x, 0.0));
        let world = World::in_sight(&places, &[], &Config::new(1, 5.0));
        assert!(!world.is_harmless(1, 0, Point::new(14.0, 0.0), &[2]));
        assert!(world.is_harmless(1, 0, Point::new(7.0, 0.0), &[2]));
    }

    #[test]
    fn a_drive_is_harmless_exactly_when_the_connectivity_holds() {
        let (mut rng, config) = (ChaCha8Rng::seed_from_u64(3), Config::new(3, 5.0));
        let mut harmless = 0;
        for _ in 0..2000 {
            let count = rng.random_range(2..12);
            let mut draw = || Point::new(rng.random_range(0.0..9.0), rng.random_range(0.0..9.0));
            let mut places: Vec<_> = (0..count).map(|_| draw()).collect();
            let (world, goal) = (World::in_sight(&places, &[], &config), draw());
            let kappa = |places: &[Point]| Graph::unit_disk(places, 5.0).connectivity().min(3);
            let before = kappa(&places);
            places[0] = goal;
            assert_eq!(world.is_harmless(3, 0, goal, &[]), kappa(&places) >= before, "{places:?}");
            harmless += usize::from(kappa(&places) >= before);
        }
        assert!((1000..1900).contains(&harmless), "{harmless}");
    }
}
