//! Draws this robot's conclusions from its records: its status, its will and, when the swarm is
//! not k-connected, the alarm and the rescue.

use std::time::Duration;

use super::Linar;
use super::job::{Answer, Job, Planned, Question};
use super::timers::Timer;
use super::view::{Finding, Incomplete, SELF, View};
use crate::body::Body;
use crate::message::{MAX_PLACES, Message, Move, News, Place, Will};
use crate::peers::Peers;
use crate::repair::Leads;
use crate::report::{Status, Trouble};
use crate::robot::Output;

/// A Joint robot plans from the records within this many hops, and then from more if need be.
const PLANNING_RADIUS: u32 = 2;
/// On a map, hops say little of who is near, so it plans from at least this many robots.
const VIEW_ON_MAP: usize = 48;
/// It does not widen a view of this many robots for the sake of a plan.
const MAX_PLANNING_VIEW: usize = 512;
/// A rescue gives up after this many orders per robot in touch, and as many as this again.
const ORDERS_PER_ROBOT: usize = 3;
const EXTRA_ORDERS: usize = 48;

#[derive(Debug, Default)]
pub(super) struct Conclusions {
    pub status: Status,
    pub support: f64,
    pub view_size: usize,
    pub wrecks: Vec<Place>,
    /// Since when this robot has had proof that the swarm is not k-connected.
    pub troubled_since: Option<Duration>,
    /// The orders given in the present rescue.
    pub orders: usize,
    calm_since: Option<Duration>,
    contradicted_since: Option<Duration>,
    alarm_raised_at: Duration,
    /// Whether the last review had all the records that it needed.
    was_complete: bool,
    extra_radius: u32,
    pub is_planning: bool,
    answer: Option<Planned>,
}

impl Conclusions {
    pub(super) fn are_final(&self) -> bool {
        self.was_complete && !self.is_planning
    }
}

impl Linar {
    pub(super) fn review(&mut self, body: &mut Body, peers: &Peers) {
        self.timers.set(Timer::Review, None);
        let Some(own) = &self.own else { return };
        if self.notices.repairs().next().is_some() {
            // Whatever is concluded during a drive is outdated by its end.
            self.conclusions.troubled_since = None;
            return;
        }
        let mut view = View::new(own);
        self.conclusions.was_complete = self.conclude(body, peers, &mut view).is_ok();
        if self.conclusions.are_final() {
            self.atlas.follow_only(|id| view.includes(id));
        }
        let included = view.records().skip(1).map(|record| (record.id, 0));
        for (id, rings_ahead) in included.chain(view.lacking.iter().copied()) {
            self.atlas.follow(id, rings_ahead);
        }
        self.conclusions.view_size = view.records().count();
    }

    fn conclude(
        &mut self,
        body: &mut Body,
        peers: &Peers,
        view: &mut View,
    ) -> Result<(), Incomplete> {
        let k = body.config.k;
        let finding = view
            .survey(&self.atlas, k)
            .inspect_err(|_| self.conclusions.status = Status::Undecided)?;
        self.conclusions.status = finding.into();
        self.conclusions.support = view.graph.support_degree(SELF, k);
        self.losses.in_alarm = self.notices.alarm().is_some();
        self.losses.search(view, &self.atlas)?;
        if self.own_alarm.is_some() || self.losses.run_deeper(view) {
            self.roll_call.open(body);
        }
        self.roll_call.search(body, view, &self.atlas, &self.roster, &self.losses)?;
        if self.own_alarm.is_some() {
            view.cover(&self.atlas, u32::MAX)?;
        } else if finding == Finding::Joint {
            view.cover(&self.atlas, PLANNING_RADIUS + self.conclusions.extra_radius)?;
            view.fill(&self.atlas, if body.config.floor.is_open() { 0 } else { VIEW_ON_MAP })?;
        }
        if view.is_contradictory {
            return self.wait_for_agreement(body, peers);
        }
        self.conclusions.contradicted_since = None;
        self.conclusions.wrecks = view.wrecks(self.losses.wrecks());
        let former_leads = self.leads();
        let wrecks = &self.conclusions.wrecks;
        let closings = [
            self.losses.forget_the_living(body, view),
            self.losses.conclude(body, view, &self.atlas, &self.roster, wrecks),
            self.roll_call.conclude(body, view, &self.roster, wrecks),
        ];
        closings.into_iter().flatten().for_each(|due| self.timers.set_by(Timer::Recheck, due));
        let leads = self.leads();
        if leads != former_leads || self.own.as_ref().is_some_and(|own| self.losses.disowns(own)) {
            self.publish_soon(body);
        }
        let rescue_is_unfinished = self.own_alarm.is_some()
            && (!view.graph.is_k_connected(k)
                || view.records().any(|record| !record.leads.is_empty()));
        if finding == Finding::Degraded || !leads.is_empty() || rescue_is_unfinished {
            self.face_trouble(body, peers, view);
        } else {
            self.stay_calm(body, peers);
        }
        self.update_will(body, view, finding);
        self.leave_when_replaced(body, peers);
        Ok(())
    }

    /// Where to look for the robots that are out of touch. Empty if none is.
    pub(super) fn leads(&self) -> Vec<Place> {
        let more = self.losses.leads.iter().filter(|lead| !self.roll_call.leads.contains(lead));
        self.roll_call.leads.iter().chain(more).copied().take(MAX_PLACES).collect()
    }

    /// Records disagree for a moment after every change. If they go on, an id is in use twice.
    fn wait_for_agreement(&mut self, body: &mut Body, peers: &Peers) -> Result<(), Incomplete> {
        let since = *self.conclusions.contradicted_since.get_or_insert(body.now);
        self.conclusions.troubled_since = None;
        if !self.has_passed(body, since + body.config.failure_timeout * 3) {
            return Err(Incomplete);
        }
        self.raise_alarm(body, peers, Trouble::Inconsistent);
        Ok(())
    }

    /// Whether `time` has come. If not, there is another review when it does.
    fn has_passed(&mut self, body: &Body, time: Duration) -> bool {
        if body.now < time {
            self.timers.set_by(Timer::Recheck, time);
        }
        body.now >= time
    }

    fn stay_calm(&mut self, body: &mut Body, peers: &Peers) {
        self.conclusions.troubled_since = None;
        if let Some(key) = self.own_alarm.take() {
            self.post(body, peers, key, News::Done);
        }
        if self.notices.alarm().is_some() {
            self.conclusions.calm_since = None;
        } else if !self.is_armed || self.conclusions.orders > 0 {
            let since = *self.conclusions.calm_since.get_or_insert(body.now);
            if self.has_passed(body, since + body.config.startup_grace) {
                (self.is_armed, self.conclusions.orders) = (true, 0);
            }
        }
    }

    fn face_trouble(&mut self, body: &mut Body, peers: &Peers, view: &View) {
        let period = body.config.beacon_period;
        self.conclusions.calm_since = None;
        let since = *self.conclusions.troubled_since.get_or_insert(body.now);
        // New links take a beacon or two to show, and at start-up nobody has heard everyone yet.
        let start_up = body.config.failure_timeout.saturating_sub(body.age());
        if self.own_alarm.is_none() {
            if self.has_passed(body, (since + period * 2).max(body.now + start_up)) {
                self.raise_alarm(body, peers, Trouble::Searching);
            }
            return;
        }
        // By then a rival's alarm has arrived, and so have the records that an alarm calls for.
        if !self.has_passed(body, since.max(self.conclusions.alarm_raised_at) + period * 2) {
            return;
        }
        // On a lossy radio, DDS can take longer than a failure timeout to find a new neighbour.
        if view.has_strangers(&body.links)
            && !self.has_passed(body, since + body.config.failure_timeout * 2)
        {
            return;
        }
        let mut leads = Leads::default();
        for record in view.records() {
            for lead in &record.leads {
                let list =
                    if lead.id == record.id { &mut leads.posts } else { &mut leads.last_seen };
                list.extend((!list.contains(&lead.position)).then_some(lead.position));
            }
        }
        let result = if leads.is_empty() && !view.records().any(|record| record.armed) {
            Err(Trouble::NeverWhole)
        } else if self.conclusions.orders > EXTRA_ORDERS + ORDERS_PER_ROBOT * view.graph.len() {
            Err(Trouble::GaveUp)
        } else if let Some(Answer::Rescue(result)) =
            self.ask(body, view, Question::Rescue { leads })
        {
            result
        } else {
            return;
        };
        self.raise_alarm(body, peers, result.err().unwrap_or(Trouble::Searching));
        if let Ok(drive) = result
            && self.may_order(body)
            && !self.timers.is_set(Timer::Aftermath)
        {
            self.conclusions.orders += 1;
            let key = (body.id, self.next_serial());
            self.post(body, peers, key, News::Repair(drive));
        }
    }

    /// Raises the alarm or changes its reason, unless another robot's stands. Whoever's alarm
    /// stands plans the rescue.
    fn raise_alarm(&mut self, body: &mut Body, peers: &Peers, trouble: Trouble) {
        let key = match self.notices.alarm() {
            Some((key, said)) if Some(key) == self.own_alarm && said != trouble => key,
            Some(_) => return,
            None => {
                self.conclusions.alarm_raised_at = body.now;
                (body.id, self.next_serial())
            }
        };
        self.own_alarm = Some(key);
        self.post(body, peers, key, News::Alarm(trouble));
    }

    fn update_will(&mut self, body: &mut Body, view: &View, finding: Finding) {
        if finding != Finding::Joint {
            self.conclusions.extra_radius = 0;
            return self.set_will(body, None);
        }
        if self.own_alarm.is_some() {
            return;
        }
        if let Some(Answer::Will { plan, look_further }) = self.ask(body, view, Question::Will) {
            self.set_will(body, plan);
            if look_further && view.graph.len() < MAX_PLANNING_VIEW && !view.rim().is_empty() {
                self.conclusions.extra_radius += 1 + self.conclusions.extra_radius / 2;
                self.review_soon(body);
            }
        }
    }

    pub(super) fn set_will(&mut self, body: &mut Body, plan: Option<Move>) {
        if self.will.and_then(|will| will.plan) != plan {
            self.reissue_will(body, plan);
        }
    }

    pub(super) fn reissue_will(&mut self, body: &mut Body, plan: Option<Move>) {
        let will = Will { serial: self.next_serial(), plan };
        self.will = Some(will);
        body.send_numbered(Message::Will(will));
    }

    /// The answer for this very view, if it has been worked out. If not, that is set going.
    fn ask(&mut self, body: &mut Body, view: &View, question: Question) -> Option<Answer> {
        let ticket = view.fingerprint() << 1 | u64::from(matches!(question, Question::Will));
        if let Some(planned) =
            self.conclusions.answer.as_ref().filter(|planned| planned.ticket == ticket)
        {
            return Some(planned.answer);
        }
        if !std::mem::replace(&mut self.conclusions.is_planning, true) {
            let world = view.world(&self.conclusions.wrecks, &body.links);
            let job = Job { question, world, ids: view.ids(), config: body.config.clone(), ticket };
            body.outputs.push_back(Output::Plan(Box::new(job)));
        }
        None
    }

    pub(super) fn take_answer(&mut self, body: &Body, planned: Planned) {
        (self.conclusions.is_planning, self.conclusions.answer) = (false, Some(planned));
        self.timers.set_by(Timer::Review, body.now);
    }
}
