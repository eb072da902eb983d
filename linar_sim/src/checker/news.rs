//! Who could know where others are, by a model that owes nothing to the protocol.
//!
//! With a fleet everyone knows every mark, and a later place is known to all who are in touch once
//! the robot has stood there for two beacon periods. Without one, a place then spreads by one link
//! in each period. A restart wipes a robot's memory. A robot that is carried, or that a neighbour
//! cannot hear, or that goes dead for a while, is lost to all but those whom it then tells.
//! So is every member, when a fleet that has never gathered goes on without the rest.

use std::time::Duration;

use super::scene::Scene;

/// What is known of one robot.
#[derive(Clone, Debug, Default)]
struct Subject {
    /// It stands on its mark of the fleet.
    is_on_mark: bool,
    /// It has been taken for dead since then, or could have been.
    was_written_off: bool,
    /// Who else knows its place, by index. Short if the rest do not.
    knowers: Vec<bool>,
    /// Since when it has stood there, until it has told anyone.
    untold_since: Option<Duration>,
}

impl Subject {
    fn is_known_to(&self, robot: usize) -> bool {
        self.knowers.get(robot) == Some(&true)
    }

    fn tell(&mut self, robot: usize) {
        self.knowers.resize(self.knowers.len().max(robot + 1), false);
        self.knowers[robot] = true;
    }
}

#[derive(Debug, Default)]
pub(super) struct News {
    pub has_fleet: bool,
    subjects: Vec<Subject>,
    /// Whether the last round taught nobody anything, and no link has changed since.
    is_stale: bool,
}

impl News {
    pub(super) fn add_robot(&mut self) {
        self.subjects.push(Subject::default());
    }

    pub(super) fn issue_fleet(&mut self) {
        self.has_fleet = true;
        self.subjects.iter_mut().for_each(|subject| subject.is_on_mark = true);
    }

    pub(super) fn links_changed(&mut self) {
        self.is_stale = false;
    }

    pub(super) fn moved(&mut self, robot: usize, now: Duration) {
        self.subjects[robot] = Subject { untold_since: Some(now), ..Subject::default() };
    }

    pub(super) fn write_off(&mut self, robot: usize, now: Duration) {
        let subject = &mut self.subjects[robot];
        (subject.was_written_off, subject.untold_since) = (true, Some(now));
        subject.knowers.clear();
    }

    pub(super) fn switched_on(&mut self, robot: usize, now: Duration) {
        let subject = &mut self.subjects[robot];
        subject.untold_since = (!subject.is_on_mark || subject.was_written_off).then_some(now);
    }

    pub(super) fn wipe_memory(&mut self, robot: usize) {
        let memories = self.subjects.iter_mut().filter_map(|other| other.knowers.get_mut(robot));
        memories.for_each(|knows| *knows = false);
    }

    /// Whether a round could change anything.
    pub(super) fn is_pending(&self, told_by: Duration) -> bool {
        (!self.has_fleet && !self.is_stale)
            || self.subjects.iter().any(|one| one.untold_since.is_some_and(|at| at <= told_by))
    }

    /// One beacon period's round. Robots that have stood since `told_by` tell their places.
    pub(super) fn spread(&mut self, scene: &Scene, told_by: Duration) {
        self.is_stale = true;
        for (robot, subject) in self.subjects.iter_mut().enumerate() {
            if subject.untold_since.take_if(|since| *since <= told_by).is_some() {
                if self.has_fleet {
                    scene.in_touch_with(robot).into_iter().for_each(|other| subject.tell(other));
                } else if scene.vertex(robot).is_some() {
                    subject.tell(robot);
                }
            }
            if !self.has_fleet {
                let knows = |vertex: usize| subject.is_known_to(scene.robots[vertex]);
                let learners: Vec<_> = (0..scene.robots.len())
                    .filter(|&at| {
                        !knows(at) && scene.sure().neighbours(at).iter().any(|&v| knows(v))
                    })
                    .collect();
                self.is_stale &= learners.is_empty();
                learners.into_iter().for_each(|vertex| subject.tell(scene.robots[vertex]));
            }
        }
    }

    /// Whether `robot` could know where the body of `other` is, dead or alive.
    pub(super) fn knows_place(&self, robot: usize, other: usize) -> bool {
        self.subjects[other].is_on_mark || self.subjects[other].is_known_to(robot)
    }

    /// Whether it could also know that `other`, which is alive, is worth looking for there.
    pub(super) fn could_find(&self, robot: usize, other: usize) -> bool {
        let subject = &self.subjects[other];
        (subject.is_on_mark && !subject.was_written_off) || subject.is_known_to(robot)
    }
}
