//! Acts on news: carries out a failed neighbour's will, drives when ordered, and leaves.

use super::Linar;
use super::notices::Key;
use super::timers::Timer;
use crate::body::Body;
use crate::geometry::{Point, distance};
use crate::message::{Move, News, Notice, RobotId, Will};
use crate::peers::Peers;
use crate::report::{Event, Status};
use crate::robot::Output;

/// After this many failed drives in a row, a robot stays put until it is moved or resumed.
const MAX_FAILED_DRIVES: u32 = 3;

fn starts_at(body: &Body, drive: Move, place: Point) -> bool {
    distance(drive.from, place) <= body.config.range * body.config.pose_tolerance.max(0.01)
}

impl Linar {
    pub(super) fn is_mobile(&self, body: &Body) -> bool {
        let is_stuck = self.timers.is_set(Timer::Rest) || self.failed_drives >= MAX_FAILED_DRIVES;
        body.config.mobile && !self.is_leaving && !is_stuck
    }

    pub(super) fn may_order(&self, body: &Body) -> bool {
        body.may_move() && self.notices.conflict().is_none()
    }

    /// Takes a matter one step further, and tells the swarm.
    pub(super) fn post(&mut self, body: &mut Body, peers: &Peers, key: Key, news: News) {
        self.take_notice(body, peers, self.notices.next_step(body, key, news));
    }

    pub(super) fn take_notice(&mut self, body: &mut Body, peers: &Peers, notice: Notice) {
        let key = (notice.author, notice.serial);
        let former = self.notices.news(key);
        if !self.notices.accept(body, notice) {
            return;
        }
        if former != Some(notice.news) {
            match (former, notice.news) {
                (None, News::Repair(drive)) => self.consider_order(body, peers, key, drive),
                (Some(News::Repair(drive)), News::Done) => {
                    self.losses.note_visit(drive.goal);
                    self.roll_call.note_visit(drive.goal);
                }
                (Some(News::Repair(_)), News::Abandoned) => {
                    self.timers
                        .set(Timer::Aftermath, Some(body.now + body.config.beacon_period * 3));
                }
                (_, News::Alarm(_)) => {
                    self.gossips = true;
                    self.gossip_soon(body);
                    self.publish_soon(body);
                }
                (_, News::Conflict(conflict)) => self.roster.note_twin(conflict.robot),
                _ => {}
            }
            self.stay_wary(body);
            self.review_soon(body);
        }
        self.follow_notices(body, peers);
    }

    pub(super) fn expire_notices(&mut self, body: &mut Body, peers: &Peers) {
        if self.notices.expire(body) {
            self.stay_wary(body);
            self.review_soon(body);
        }
        self.follow_notices(body, peers);
    }

    /// Brings this robot's own undertakings in line with the notices that stand.
    fn follow_notices(&mut self, body: &mut Body, peers: &Peers) {
        self.timers.set(Timer::Lapse, self.notices.deadline());
        self.own_alarm.take_if(|key| !matches!(self.notices.news(*key), Some(News::Alarm(_))));
        self.own_conflict
            .take_if(|key| !matches!(self.notices.news(*key), Some(News::Conflict(_))));
        if let Some(key) = self.errand
            && (!self.may_order(body) || !matches!(self.notices.news(key), Some(News::Repair(_))))
        {
            self.abandon_errand(body, peers);
        }
        // A will that has been carried out, or called off, cannot be used again.
        if let Some(will) = self.will
            && matches!(
                self.notices.news((body.id, will.serial)),
                Some(News::Done | News::Abandoned)
            )
        {
            self.reissue_will(body, None);
        }
        match (peers.conflict(), self.own_conflict) {
            (Some(conflict), None) if self.notices.conflict().is_none() => {
                let key = (body.id, self.next_serial());
                self.own_conflict = Some(key);
                self.post(body, peers, key, News::Conflict(conflict));
            }
            (None, Some(key)) => {
                self.own_conflict = None;
                self.post(body, peers, key, News::Done);
            }
            _ => {}
        }
        if self.errand.or(self.own_alarm).or(self.own_conflict).is_some() {
            self.timers.set_by(Timer::Renew, body.now + body.config.failure_timeout * 3 / 2);
        }
    }

    pub(super) fn renew_notices(&mut self, body: &mut Body, peers: &Peers) {
        for key in [self.errand, self.own_alarm, self.own_conflict].into_iter().flatten() {
            if let Some(news) = self.notices.news(key) {
                self.post(body, peers, key, news);
            }
        }
    }

    /// Every witness posts the same notice, so the swarm hears one order however many there are.
    pub(super) fn answer_failure(
        &mut self,
        body: &mut Body,
        peers: &Peers,
        failed: RobotId,
        will: Option<Will>,
    ) {
        let orphaned: Vec<_> =
            self.notices.repairs().filter(|(_, drive)| drive.mover == failed).collect();
        for (key, _) in orphaned {
            self.post(body, peers, key, News::Abandoned);
        }
        if let Some(Will { serial, plan: Some(drive) }) = will
            && self.may_order(body)
            && self.notices.news((failed, serial)).is_none()
        {
            self.post(body, peers, (failed, serial), News::Repair(drive));
        }
    }

    fn consider_order(&mut self, body: &mut Body, peers: &Peers, key: Key, drive: Move) {
        let is_own_will = self.will.is_some_and(|will| key == (body.id, will.serial));
        // A wreck may have been carried off, or come back to life out of earshot.
        let since = body.now.saturating_sub(body.config.failure_timeout * 2);
        let wreck = self.losses.failed_since(drive.mover, since);
        let mover_is_dead = wreck.is_some_and(|place| starts_at(body, drive, place));
        let is_refused = if drive.mover == body.id {
            let declined = self.set_off(body, key, drive).err();
            body.outputs.extend(declined.map(|reason| Output::Event(Event::Declined(reason))));
            declined.is_some()
        } else {
            // A robot that hears its own will read out was wrongly taken for dead.
            mover_is_dead || (is_own_will && !self.is_leaving)
        };
        if is_refused {
            self.post(body, peers, key, News::Abandoned);
        }
    }

    fn set_off(&mut self, body: &mut Body, key: Key, drive: Move) -> Result<(), &'static str> {
        if self.errand.is_some() || !starts_at(body, drive, body.position) {
            return Err("the plan is out of date");
        }
        if self.own.is_none() || !self.is_mobile(body) || self.notices.conflict().is_some() {
            return Err("this robot is not free to move");
        }
        self.publish_soon(body);
        if !body.config.allows_move(body.position, drive.goal) {
            // The planner's limits differ from this robot's, and it would only ask again.
            self.rest(body);
        }
        body.drive(drive.goal)?;
        self.errand = Some(key);
        Ok(())
    }

    fn rest(&mut self, body: &Body) {
        self.failed_drives += 1;
        self.timers.set(Timer::Rest, Some(body.now + body.config.failure_timeout * 3));
    }

    pub(super) fn arrived(&mut self, body: &Body) {
        self.failed_drives = 0;
        self.timers.set(Timer::Arrival, Some(body.now + body.config.beacon_period * 3 / 2));
        self.publish_soon(body);
    }

    pub(super) fn finish_errand(&mut self, body: &mut Body, peers: &Peers) {
        if let Some(key) = self.errand.take() {
            self.post(body, peers, key, News::Done);
        }
    }

    pub(super) fn drive_failed(&mut self, body: &mut Body, peers: &Peers) {
        self.rest(body);
        self.abandon_errand(body, peers);
    }

    fn abandon_errand(&mut self, body: &mut Body, peers: &Peers) {
        let Some(key) = self.errand.take() else { return };
        body.stop();
        self.timers.set(Timer::Arrival, None);
        self.publish_soon(body);
        self.post(body, peers, key, News::Abandoned);
    }

    pub(super) fn displaced(&mut self, body: &mut Body) {
        self.failed_drives = 0;
        self.publish_soon(body);
    }

    pub(super) fn permission_changed(&mut self, body: &mut Body, peers: &Peers) {
        (self.failed_drives, self.conclusions.orders) = (0, 0);
        self.follow_notices(body, peers);
        self.publish_soon(body);
        self.review_soon(body);
    }

    pub(super) fn start_leaving(&mut self, body: &mut Body, peers: &Peers) {
        self.is_leaving = true;
        self.timers.set_by(Timer::Departure, body.now + body.config.leave_timeout);
        self.abandon_errand(body, peers);
        self.publish_soon(body);
        self.review_soon(body);
    }

    /// A leaving robot orders its own replacement, and goes once it is Trusted or cannot become so.
    pub(super) fn leave_when_replaced(&mut self, body: &mut Body, peers: &Peers) {
        let is_in_flux = [Timer::Publish, Timer::Review, Timer::Aftermath]
            .into_iter()
            .any(|timer| self.timers.is_set(timer));
        if !self.is_leaving || self.conclusions.is_planning {
            return;
        }
        if is_in_flux {
            return self.timers.set_by(Timer::Recheck, body.now + body.config.beacon_period / 4);
        }
        match self.will {
            Some(Will { serial, plan: Some(drive) })
                if self.conclusions.status == Status::Joint =>
            {
                if self.may_order(body) {
                    self.post(body, peers, (body.id, serial), News::Repair(drive));
                }
            }
            _ => body.leave(),
        }
    }
}
