//! The shortest drive, of any robot to any point, that solves a [`Problem`].

use super::circles;
use super::goals::{GoalTest, Problem};
use super::on_map::MapSearch;
use super::world::{Step, World};
use crate::config::Config;
use crate::geometry::Point;

/// Halvings of the margin when the whole of it cannot be had. Each costs far more on a map.
const MARGIN_STEPS: usize = 5;
const MARGIN_STEPS_ON_MAP: usize = 2;
/// On a map, the first shell is at most this many metres wide.
const FIRST_SHELL_ON_MAP: f64 = 1.5;
/// A base stops within this many metres of its goal, however wide the pose tolerance is.
const MOST_SLACK: f64 = 0.15;

#[derive(Debug)]
pub(super) struct Search<'a> {
    test: GoalTest<'a>,
    on_map: MapSearch,
}

impl<'a> Search<'a> {
    pub(super) fn new(world: &'a mut World, config: &'a Config, problem: Problem) -> Self {
        Self { test: GoalTest::new(world, config, problem), on_map: MapSearch::default() }
    }

    pub(super) fn world(&self) -> &World {
        self.test.world
    }

    /// The shortest drive with the greatest margin, and that margin. A drive within
    /// `preferred_limit` is taken before a longer one with more margin. Behind walls, a goal whose
    /// links hold only at that very point is the last resort.
    pub(super) fn with_most_margin(&mut self, preferred_limit: Option<f64>) -> Option<(Step, f64)> {
        let Config { pose_tolerance, range, .. } = self.test.config;
        let slack = (pose_tolerance * range).min(MOST_SLACK);
        let slack = Some(slack).filter(|_| !self.world().links.is_disc());
        slack.into_iter().chain([0.0]).find_map(|slack| {
            self.test.slack = slack;
            preferred_limit.into_iter().chain([f64::INFINITY]).find_map(|limit| self.within(limit))
        })
    }

    fn within(&mut self, limit: f64) -> Option<(Step, f64)> {
        let config = self.test.config;
        if let Some(step) = self.shortest(config.margin, limit) {
            return Some((step, config.margin));
        }
        let mut best = (self.shortest(0.0, limit)?, 0.0);
        let mut too_much = config.margin;
        for _ in 0..if config.floor.is_open() { MARGIN_STEPS } else { MARGIN_STEPS_ON_MAP } {
            let margin = (best.1 + too_much) / 2.0;
            match self.shortest(margin, limit) {
                Some(step) => best = (step, margin),
                None => too_much = margin,
            }
        }
        Some(best)
    }

    fn shortest(&mut self, margin: f64, limit: f64) -> Option<Step> {
        let (config, horizon) = (self.test.config, self.test.horizon());
        let ranked = self.ranked(margin);
        let mut limit = limit.min(config.max_move.unwrap_or(f64::MAX));
        // Searching in shells keeps the many far candidates from being built when a near one serves.
        let (mut inner, mut outer) = (0.0, config.range / 4.0);
        if config.floor.is_open() {
            limit = limit.min(horizon);
        } else {
            outer = outer.min(FIRST_SHELL_ON_MAP);
        }
        let mut best: Option<Step> = None;
        while best.is_none() && inner < limit {
            for &(least, index) in &ranked {
                let most = best.map_or(outer.min(limit), |best| best.length());
                if least >= most {
                    break;
                }
                best = self.nearest_goal(index, margin, inner, most).or(best);
            }
            (inner, outer) = (outer, if outer < horizon { outer * 2.0 } else { limit });
        }
        best
    }

    /// The movers that may yet serve, each with a lower bound on its drive, least first.
    pub(super) fn ranked(&self, margin: f64) -> Vec<(f64, usize)> {
        self.test.ranked(margin)
    }

    /// The drive of one mover to `goal`, if that solves the problem.
    pub(super) fn try_goal(&mut self, index: usize, margin: f64, goal: Point) -> Option<Step> {
        self.test.take_in_hand(index, margin);
        let goal = Some(self.test.snap(goal)).filter(|&goal| self.test.serves(goal))?;
        self.world().drive(self.test.mover().vertex, goal, self.test.config)
    }

    /// One mover's shortest drive of less than `outer` metres. None is shorter than `inner`.
    pub(super) fn nearest_goal(
        &mut self,
        index: usize,
        margin: f64,
        inner: f64,
        outer: f64,
    ) -> Option<Step> {
        let test = &mut self.test;
        if test.least_drive(index, margin) >= outer || !test.is_free(index) {
            return None;
        }
        test.take_in_hand(index, margin);
        match test.config.floor.lattice() {
            Some(lattice) => self.on_map.nearest_goal(test, lattice, margin, outer),
            None => circles::nearest_goal(test, inner, outer),
        }
    }
}
