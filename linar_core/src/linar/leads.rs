//! Where to look for robots that went out of touch with a loss.

use std::f64::consts::TAU;

use super::view::View;
use crate::body::Body;
use crate::geometry::{Circle, Point, distance, in_range, unit_vector};
use crate::message::Place;

/// Rings round a lost robot, in ranges, with the odds of a missing robot at each of their points.
/// Its neighbours were within one range. If they died with it, theirs were within two.
const HAUNTS: [(f64, usize); 8] =
    [(0.3, 8), (0.6, 8), (0.85, 8), (0.99, 8), (1.25, 2), (1.5, 2), (1.75, 1), (1.95, 1)];
const POINTS_PER_RING: u32 = 24;
/// Posts are sought beside this many robots.
const ANCHORS: usize = 10;
/// Several are offered, as not every one can be reached.
const LEADS_OF_A_KIND: usize = 4;
/// A scout stays within this share of the range from its anchor.
const TETHER: f64 = 0.95;

fn ring(centre: Point, radius: f64) -> impl Iterator<Item = Point> {
    (0..POINTS_PER_RING).map(move |i| {
        centre + unit_vector(TAU * f64::from(i) / f64::from(POINTS_PER_RING)) * radius
    })
}

/// What a witness knows when it has seen all of the swarm that is in touch.
pub(super) struct Search<'a> {
    pub body: &'a Body,
    pub view: &'a View,
    pub wrecks: &'a [Place],
    /// Where scouts have listened in vain.
    pub visited: &'a [Point],
}

impl Search<'_> {
    /// The leads for a robot lost at `lost`, best first. `last_seen` holds the missing robots whose
    /// places are known. Empty once every place that they could be in has been listened to.
    pub(super) fn leads(&self, lost: Point, hops: f64, mut last_seen: Vec<Place>) -> Vec<Place> {
        let range = self.body.config.range;
        last_seen.sort_by(|a, b| distance(a.position, lost).total_cmp(&distance(b.position, lost)));
        last_seen.retain(|place| self.is_unheard(place.position));
        last_seen.truncate(LEADS_OF_A_KIND);
        let haunts = HAUNTS
            .into_iter()
            .filter(|&(radius, _)| radius <= hops)
            .flat_map(|(radius, odds)| ring(lost, radius * range).map(move |point| (point, odds)));
        let haunts: Vec<_> = haunts.filter(|&(point, _)| self.is_unheard(point)).collect();
        let odds_from = |post| {
            haunts
                .iter()
                .filter(|&&(point, _)| in_range(point, post, range))
                .map(|&(_, odds)| odds)
                .sum::<usize>()
        };
        // A lone robot has nobody to stay linked to, and goes as far as the lost one could hear.
        let anchors = if self.live().count() == 1 { vec![lost] } else { self.anchors(lost) };
        let beside_lost = || ring(lost, self.body.config.clearance + range * 0.01);
        let mut posts: Vec<_> = anchors
            .into_iter()
            .filter_map(|anchor| {
                let linked = beside_lost().filter(|&post| in_range(post, anchor, range));
                let posts =
                    ring(anchor, range * TETHER).chain(linked).filter(|&post| self.is_free(post));
                posts
                    .map(|post| (odds_from(post), post))
                    .max_by_key(|&(odds, _)| odds)
                    .filter(|&(odds, _)| odds > 0)
            })
            .collect();
        posts.sort_by_key(|&(odds, _)| std::cmp::Reverse(odds));
        posts.truncate(LEADS_OF_A_KIND);
        let steps = last_seen.first().and_then(|place| self.step_towards(place.position));
        let posts = steps.into_iter().chain(posts.into_iter().map(|(_, post)| post));
        last_seen
            .iter()
            .copied()
            .chain(posts.map(|position| Place { id: self.body.id, position }))
            .collect()
    }

    fn live(&self) -> impl Iterator<Item = Point> + '_ {
        self.view.records().map(|record| record.position)
    }

    fn is_unheard(&self, point: Point) -> bool {
        self.live()
            .chain(self.visited.iter().copied())
            .all(|ear| !self.body.links.links(ear, point))
    }

    fn is_free(&self, post: Point) -> bool {
        let mut taken = self.live().chain(self.wrecks.iter().map(|wreck| wreck.position));
        taken.all(|place| distance(place, post) >= self.body.config.clearance)
            && self.body.config.allows_move(post, post)
    }

    /// The robots nearest to `lost`, without the scouts: a search that hangs on those never ends.
    fn anchors(&self, lost: Point) -> Vec<Point> {
        let mut anchors: Vec<_> = self.live().collect();
        anchors.sort_by(|&a, &b| distance(a, lost).total_cmp(&distance(b, lost)));
        let is_scout = |robot| {
            self.visited.iter().any(|&post| in_range(post, robot, self.body.config.range * 0.03))
        };
        anchors.into_iter().filter(|&robot| !is_scout(robot)).take(ANCHORS).collect()
    }

    /// The next link of a chain towards a robot that no single drive can reach.
    fn step_towards(&self, target: Point) -> Option<Point> {
        let centre =
            self.live().min_by(|&a, &b| distance(a, target).total_cmp(&distance(b, target)))?;
        let step =
            |share| Circle { centre, radius: self.body.config.range * share }.project(target);
        [TETHER, TETHER * 0.7].map(step).into_iter().find(|&post| self.is_free(post))
    }
}
