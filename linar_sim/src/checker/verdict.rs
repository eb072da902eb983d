//! The verdict on a swarm that has come to rest, with a radio that has healed.

use std::fmt;

use linar_core::{Health, Report, Trouble};

use super::scene::{Life, Scene, among, parts};
use super::search::Search;
use super::truth::Truth;
use super::watch::Watch;

/// How a seed ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// The swarm is k-connected and at rest, and every robot knows its status.
    Restored,
    /// It is at rest and short of k, it says so, and the checker finds no repair either.
    Impossible,
    /// Impossible too, but only because news of where a cut-off part is has reached no robot that
    /// could join it.
    ImpossibleUnheard,
    /// Anything else: its kind, a colon, and the particulars.
    Bug(String),
    /// It is short of k, but has no fleet, has lost nobody and was never whole for long, so it
    /// rightly waits for more robots.
    StillStarting,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Restored => f.write_str("restored"),
            Self::Impossible => f.write_str("impossible"),
            Self::ImpossibleUnheard => {
                f.write_str("impossible: no mover has news of where the others are")
            }
            Self::Bug(cause) => write!(f, "bug: {cause}"),
            Self::StillStarting => f.write_str("still starting"),
        }
    }
}

impl Watch {
    /// `reports` and `can_drive` have an entry for each live robot.
    pub(crate) fn verdict(&mut self, reports: &[Report], can_drive: &[bool]) -> Verdict {
        self.rest();
        let scene = self.scene();
        if let Some(bug) = self.first_harm().or_else(|| self.false_report(&scene, reports)) {
            return bug;
        }
        if scene.possible.is_k_connected(self.config.k) {
            return Verdict::Restored;
        }
        if !self.knows_it_has_started() {
            return Verdict::StillStarting;
        }
        let live: Vec<_> = scene.robots.iter().map(|&robot| self.bodies[robot].place).collect();
        let others = self.bodies.iter().filter(|body| body.life != Life::On);
        let others: Vec<_> = others.map(|body| body.place).collect();
        let search = Search::new(&self.config, &live, &others);
        let mut verdict = Verdict::Impossible;
        for mover in (0..live.len()).filter(|&mover| can_drive[mover]) {
            if search.goal_for(mover, &vec![true; live.len()]).is_none() {
                continue;
            }
            if let Some(goal) = search.goal_for(mover, &self.known_to(&scene, mover)) {
                let id = scene.robots[mover] + 1;
                let drive = format!("robot {id} could drive to ({:.2}, {:.2})", goal.x, goal.y);
                return Verdict::Bug(format!("repair left undone: {drive}"));
            }
            verdict = Verdict::ImpossibleUnheard;
        }
        verdict
    }

    pub(crate) fn first_harm(&self) -> Option<Verdict> {
        let harm = self.harm.first()?;
        let (kind, id, seconds) = (harm.kind, harm.robot + 1, harm.seconds);
        Some(Verdict::Bug(format!("{kind}: at {seconds:.1} s robot {id} {}", harm.what)))
    }

    /// Each part is held to what is true of that part.
    fn false_report(&self, scene: &Scene, reports: &[Report]) -> Option<Verdict> {
        let truth = Truth { links: self.config.link_model(), k: self.config.k };
        // Robots cannot know that one that went out of touch is dead, until they have looked.
        let may_miss_someone = |part: &[usize]| part.len() < self.bodies.len();
        parts(&scene.possible, &[]).into_iter().find_map(|part| {
            let holds = among(&scene.possible, &part).is_k_connected(truth.k);
            let is_right = |health| match health {
                Health::Healthy => holds,
                Health::Degraded(Trouble::Split) => !holds || may_miss_someone(&part),
                Health::Degraded(_) => !holds || part.len() < scene.robots.len(),
                _ => false,
            };
            if let Some(&vertex) = part.iter().find(|&&at| !is_right(reports[at].health)) {
                let (id, health) = (scene.robots[vertex] + 1, reports[vertex].health);
                let fact = if holds { "k holds" } else { "k is lost" };
                return Some(Verdict::Bug(format!(
                    "false report: {fact}, yet robot {id} says {health}"
                )));
            }
            let places: Vec<_> =
                part.iter().map(|&at| self.bodies[scene.robots[at]].place).collect();
            let statuses: Vec<_> = part.iter().map(|&at| reports[at].status).collect();
            let wrong = truth.wrong_statuses(&places, &statuses);
            (holds && wrong > 0).then(|| Verdict::Bug(format!("wrong status: {wrong} robots")))
        })
    }

    /// For each live robot, whether `mover` or one in touch with it could know where to find it.
    fn known_to(&self, scene: &Scene, mover: usize) -> Vec<bool> {
        let part = scene.in_touch_with(scene.robots[mover]);
        let is_known = |&other: &usize| {
            part.iter().any(|&robot| robot == other || self.news.could_find(robot, other))
        };
        scene.robots.iter().map(is_known).collect()
    }
}
