//! Proves that the end of a link has not split the swarm, without asking the whole of it.
//!
//! Both halves of a split may look sound. But if a lost robot's neighbours are all still in touch,
//! so is everyone behind them. The witness nearest to it checks that. Until it has, its record says
//! so, and whoever sees such a witness fail knows that the proof has failed with it.

use std::sync::Arc;
use std::time::Duration;

use super::records::Records;
use super::view::{Incomplete, View};
use crate::body::Body;
use crate::geometry::distance;
use crate::message::{MAX_NEIGHBOURS, MAX_PLACES, Place, Record, RobotId, Will};
use crate::timing::Deadline;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Proof {
    Wanting,
    Found,
    /// An alarm has been raised since, and its census covers everyone.
    Superseded,
}

#[derive(Debug)]
struct Loss {
    last: Arc<Record>,
    at: Duration,
    proof: Proof,
    /// Its will, if it has died and that has not been carried out.
    will: Option<Will>,
}

#[derive(Debug, Default)]
pub(super) struct Losses {
    open: Vec<Loss>,
}

impl Losses {
    /// Takes the last record of a lost neighbour. `own` is the record that will tell of the loss.
    pub(super) fn note(
        &mut self,
        now: Duration,
        last: Arc<Record>,
        will: Option<Will>,
        own: &Record,
        records: &Records,
    ) {
        let around = || own.links.iter().filter_map(|&id| records.record(id));
        let rank = |it: &Record| (distance(it.position, last.position), it.id);
        let is_nearer_witness = |it: &Record| last.links_to(it.id) && rank(it) < rank(own);
        if around().any(|it| it.links_to(own.id) && is_nearer_witness(it)) {
            return;
        }
        let is_near = |&id: &RobotId| own.links_to(id) || around().any(|it| it.links_to(id));
        let is_proven = last.links.iter().all(|id| *id == own.id || is_near(id));
        self.open.retain(|loss| loss.last != last);
        if self.open.len() >= MAX_NEIGHBOURS {
            self.open.remove(0);
        }
        let proof = if is_proven { Proof::Found } else { Proof::Wanting };
        self.open.push(Loss { last, at: now, proof, will: will.filter(|it| it.plan.is_some()) });
    }

    pub(super) fn supersede(&mut self) {
        self.open.iter_mut().for_each(|loss| (loss.proof, loss.will) = (Proof::Superseded, None));
    }

    /// Whether a lost robot was linked to this one.
    pub(super) fn knew(&self, id: RobotId) -> bool {
        self.open.iter().any(|loss| loss.last.links_to(id))
    }

    /// The lost robots whose neighbours have not all been found.
    pub(super) fn unproven(&self) -> Vec<Place> {
        let wanting = self.open.iter().filter(|loss| loss.proof == Proof::Wanting);
        let place = |loss: &Loss| Place { id: loss.last.id, position: loss.last.position };
        wanting.map(place).take(MAX_PLACES).collect()
    }

    pub(super) fn holds_a_will(&self) -> bool {
        self.open.iter().any(|loss| loss.will.is_some())
    }

    /// Grows the view until it reaches every lost robot's neighbours, or everyone in touch.
    pub(super) fn check(
        &mut self,
        view: &mut View,
        records: &Records,
        k: usize,
    ) -> Result<(), Incomplete> {
        // At k = 1 a will exists because the loss splits the swarm. Proving that would be costly.
        let needs_check =
            |loss: &&mut Loss| loss.proof != Proof::Superseded && (k > 1 || loss.will.is_none());
        for loss in self.open.iter_mut().filter(needs_check) {
            let links = || loss.last.links.iter().copied();
            let reaches_all = |view: &View| links().all(|id| view.reaches(id));
            // The missing are most likely neighbours of those already found.
            while !reaches_all(view) && view.grow_towards(records, links())? {}
            view.agreed()?;
            loss.proof = if reaches_all(view) { Proof::Found } else { Proof::Wanting };
        }
        Ok(())
    }

    /// After [`Self::check`]: a will that is due, with its author. A will is for one death, so it
    /// is void if a neighbour of its author is gone too: k may then hold without any drive.
    pub(super) fn due_will(
        &mut self,
        body: &Body,
        is_gone: impl Fn(RobotId) -> bool,
        wake: &mut Deadline,
    ) -> Option<(RobotId, Will)> {
        self.open.iter_mut().find_map(|loss| {
            let will =
                loss.will.take_if(|_| wake.has_passed(body.now, loss.at + body.timing.will))?;
            let died_alone = (loss.proof == Proof::Found || body.config.k == 1)
                && !loss.last.links.iter().any(|&id| is_gone(id));
            (died_alone && is_gone(loss.last.id)).then_some((loss.last.id, will))
        })
    }

    /// Closes the losses whose proofs have held for long enough. News crosses a wide view slowly.
    /// Returns the robots among them that are in touch after all.
    pub(super) fn close(&mut self, body: &Body, view: &View, wake: &mut Deadline) -> Vec<RobotId> {
        let watch = || body.timing.watch + body.config.beacon_period * view.radius();
        let closed = self.open.extract_if(.., |loss| {
            loss.proof != Proof::Wanting && wake.has_passed(body.now, loss.at + watch())
        });
        closed.map(|loss| loss.last.id).filter(|&id| view.reaches(id)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{at, body, drive, record, records};
    use super::*;

    /// Robot 1 at 10 m has lost robot 9 at 0 m, which was linked to `links`.
    fn after_loss(links: &[RobotId], own: &Record, held: &Records) -> Losses {
        let will = Will { serial: 5, plan: Some(drive(2)) };
        let mut losses = Losses::default();
        losses.note(Duration::ZERO, record(9, 0.0, links), Some(will), own, held);
        losses
    }

    #[test]
    fn only_the_nearest_witness_answers_for_a_loss() {
        let (own, held) = (record(1, 10.0, &[2]), records(&[record(2, 5.0, &[1])]));
        assert!(!after_loss(&[1, 2, 3], &own, &held).holds_a_will());
        assert_eq!(after_loss(&[1, 3], &own, &held).unproven()[0].id, 9);
    }

    #[test]
    fn a_will_waits_and_holds_only_if_all_neighbours_are_found() {
        let own = record(1, 10.0, &[2]);
        let held =
            records(&[record(2, 20.0, &[1, 3]), record(3, 30.0, &[2, 4]), record(4, 40.0, &[3])]);
        for (far_neighbour, is_found) in [(4, true), (5, false)] {
            let mut losses = after_loss(&[1, far_neighbour], &own, &held);
            assert_eq!(losses.unproven().len(), 1);
            losses.check(&mut View::new(&own), &held, 2).unwrap();
            assert_eq!(losses.unproven().is_empty(), is_found);

            let (mut body, mut wake) = (body(1, at(10.0)), Deadline::default());
            assert_eq!(losses.due_will(&body, |id| id == 9, &mut wake), None);
            body.now = wake.get().unwrap();
            assert_eq!(losses.due_will(&body, |id| id == 9, &mut wake).is_some(), is_found);
            assert!(!losses.holds_a_will());
        }
    }
}
