//! The records that one robot holds, and the subscriptions that keep them current.
//!
//! A robot asks for each distant record through the first hop of a shortest path to its author.
//! That neighbour asks in turn, and from then on passes every change along. So a change travels
//! only to the robots whose conclusions rest on it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::message::{
    Amendment, Held, MAX_NEIGHBOURS, MAX_VIEW, Message, Record, RobotId, Stamp, Want,
};

/// Records that nobody follows are kept up to this count, as they may soon be needed.
const MAX_SPARE: usize = 256;
const MAX_SUBSCRIPTIONS: usize = 8 * MAX_VIEW;

#[derive(Debug, Default)]
struct Entry {
    record: Option<Arc<Record>>,
    /// How it came from the version before, where that is a shorter thing to pass on.
    amendment: Option<Amendment>,
    /// The first hop towards the author.
    route: Option<RobotId>,
    /// The neighbour that has been asked for it.
    asked: Option<RobotId>,
    /// Whether this robot's own conclusions rest on it.
    followed: bool,
    /// How many rings beyond it to follow as soon as it arrives.
    rings_ahead: u32,
    /// The neighbours that want it from here, with what each holds.
    subscribers: Vec<(RobotId, Option<Stamp>)>,
}

impl Entry {
    fn is_needed(&self) -> bool {
        self.followed || !self.subscribers.is_empty()
    }

    fn held(&self, id: RobotId) -> Held {
        Held { id, stamp: self.record.as_ref().map(|record| record.stamp) }
    }
}

fn supersedes(stamp: Stamp, held: Option<Stamp>) -> bool {
    held.is_none_or(|held| held.boot != stamp.boot || held.version < stamp.version)
}

/// An amendment was meant for this robot, which lacks the version that it changes.
#[derive(Debug)]
pub(super) struct Unreadable;

/// What storing a record means for the robot's own conclusions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Relevance {
    None,
    /// It is one of several awaited records.
    Partial,
    Decisive,
}

#[derive(Debug, Default)]
pub(super) struct Records {
    entries: FxHashMap<RobotId, Entry>,
    subscriptions: usize,
    /// Followed records that have not arrived.
    awaited: usize,
    /// Entries whose subscription, or whose subscribers, may need a message.
    touched: Vec<RobotId>,
    /// Set when a link has changed, which may break a route.
    pub routes_broken: bool,
    /// Set when routes were extended on the fly, and may no longer be the shortest.
    pub routes_rough: bool,
}

impl Records {
    pub(super) fn record(&self, id: RobotId) -> Option<&Arc<Record>> {
        self.entries.get(&id)?.record.as_ref()
    }

    pub(super) fn is_at_hand(&self, id: RobotId) -> bool {
        self.entries.get(&id).is_some_and(|entry| entry.followed && entry.record.is_some())
    }

    pub(super) fn has_work(&self) -> bool {
        self.routes_broken || !self.touched.is_empty()
    }

    fn entry(&mut self, id: RobotId) -> Option<&mut Entry> {
        let has_room = self.entries.len() < MAX_VIEW;
        if has_room { Some(self.entries.entry(id).or_default()) } else { self.entries.get_mut(&id) }
    }

    /// Takes a record that `sender` broadcast. Boots have no order, so only the author, or the
    /// asked neighbour in a packet that came `in_order`, can replace one boot by another.
    pub(super) fn store(
        &mut self,
        record: &Arc<Record>,
        sender: RobotId,
        in_order: bool,
    ) -> Relevance {
        let id = record.id;
        if id != sender && self.entries.len() >= MAX_SPARE && !self.entries.contains_key(&id) {
            return Relevance::None;
        }
        let Some(entry) = self.entry(id) else { return Relevance::None };
        let held = entry.held(id).stamp;
        let has_authority = id == sender || (in_order && entry.asked == Some(sender));
        if !supersedes(record.stamp, held)
            || (!has_authority && held.is_some_and(|held| held.boot != record.stamp.boot))
        {
            return Relevance::None;
        }
        let former = entry.record.replace(record.clone());
        let relayed_former = former.as_ref().filter(|_| !entry.subscribers.is_empty());
        entry.amendment = relayed_former.and_then(|former| record.amendment_of(former));
        if !entry.is_needed() {
            return Relevance::None;
        }
        let (followed, rings_ahead) = (entry.followed, std::mem::take(&mut entry.rings_ahead));
        self.touched.push(id);
        match &former {
            Some(former) => self.routes_broken |= former.links != record.links,
            None if followed => {
                self.awaited -= 1;
                self.follow_ahead(record.clone(), rings_ahead);
            }
            None => {}
        }
        match followed {
            false => Relevance::None,
            true if former.is_none() && self.awaited > 0 => Relevance::Partial,
            true => Relevance::Decisive,
        }
    }

    /// The record that an amendment from `sender` stands for, if it is news and is of use here.
    pub(super) fn amend(
        &self,
        amendment: Amendment,
        sender: RobotId,
    ) -> Result<Option<Record>, Unreadable> {
        let entry = self.entries.get(&amendment.id);
        let is_meant_for_here =
            amendment.id == sender || entry.is_some_and(|entry| entry.asked == Some(sender));
        let held = entry.and_then(|entry| entry.record.as_ref());
        let is_of_use = is_meant_for_here || entry.is_some_and(Entry::is_needed);
        if !is_of_use || !supersedes(amendment.stamp, held.map(|record| record.stamp)) {
            return Ok(None);
        }
        match held.and_then(|record| record.amended(amendment)) {
            None if is_meant_for_here => Err(Unreadable),
            record => Ok(record),
        }
    }

    fn follow_ahead(&mut self, record: Arc<Record>, rings: u32) {
        let mut stack = vec![(record, rings)];
        while let Some((record, rings)) = stack.pop() {
            for &id in record.links.iter().filter(|_| rings > 0) {
                if self.follow(id, rings - 1) {
                    stack.extend(self.record(id).map(|held| (held.clone(), rings - 1)));
                }
            }
        }
    }

    /// Follows a record, and `rings_ahead` more rings when it comes. Returns whether that is new.
    pub(super) fn follow(&mut self, id: RobotId, rings_ahead: u32) -> bool {
        let Some(entry) = self.entry(id).filter(|entry| !entry.followed) else { return false };
        entry.followed = true;
        if entry.record.is_none() {
            entry.rings_ahead = rings_ahead;
            self.awaited += 1;
        }
        self.touched.push(id);
        true
    }

    pub(super) fn follow_only(&mut self, keeps: impl Fn(RobotId) -> bool) {
        for (&id, entry) in
            self.entries.iter_mut().filter(|(id, entry)| entry.followed && !keeps(**id))
        {
            entry.followed = false;
            self.awaited -= usize::from(entry.record.is_none());
            self.touched.push(id);
        }
    }

    pub(super) fn subscribe(&mut self, neighbour: RobotId, held: Held) {
        self.unsubscribe(neighbour, held.id);
        if self.subscriptions < MAX_SUBSCRIPTIONS
            && let Some(entry) = self.entry(held.id)
        {
            entry.subscribers.push((neighbour, held.stamp));
            self.subscriptions += 1;
            self.touched.push(held.id);
        }
    }

    pub(super) fn unsubscribe(&mut self, neighbour: RobotId, id: RobotId) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        if let Some(index) = entry.subscribers.iter().position(|&(who, _)| who == neighbour) {
            entry.subscribers.swap_remove(index);
            self.subscriptions -= 1;
            self.touched.push(id);
        }
        // Only a flood of wants gets here: one look per entry does the work of all of them.
        if self.touched.len() > 4 * MAX_VIEW {
            self.touched = self.entries.keys().copied().collect();
        }
    }

    fn subscribed_by(&self, neighbour: RobotId) -> Vec<RobotId> {
        let subscribed = |entry: &Entry| entry.subscribers.iter().any(|&(who, _)| who == neighbour);
        self.entries.iter().filter(|(_, entry)| subscribed(entry)).map(|(&id, _)| id).collect()
    }

    pub(super) fn unsubscribe_all(&mut self, neighbour: RobotId) {
        self.subscribed_by(neighbour).into_iter().for_each(|id| self.unsubscribe(neighbour, id));
    }

    /// Resets what a subscriber is thought to hold, after it has missed a packet. A request may
    /// be older than a want, so whatever it does not name is sent again.
    pub(super) fn correct(&mut self, neighbour: RobotId, held: &[Held]) {
        let stamps: FxHashMap<_, _> = held.iter().map(|held| (held.id, held.stamp)).collect();
        for id in self.subscribed_by(neighbour) {
            self.subscribe(neighbour, Held { id, stamp: stamps.get(&id).copied().flatten() });
        }
    }

    /// Everything that `neighbour` has been asked for.
    pub(super) fn asked_of(&self, neighbour: RobotId) -> Vec<Held> {
        let asked = self.entries.iter().filter(|(_, entry)| entry.asked == Some(neighbour));
        asked.map(|(&id, entry)| entry.held(id)).collect()
    }

    /// Finds shortest routes through the needed records. Ties go to the lowest id, so that
    /// neighbours pick the same relay and one broadcast serves them all.
    fn reroute(&mut self, own: &Record) -> Vec<RobotId> {
        let mut spare = 0;
        self.entries.retain(|_, entry| {
            entry.route = None;
            let is_spare = !entry.is_needed() && entry.asked.is_none();
            spare += usize::from(is_spare && entry.record.is_some());
            !is_spare || (entry.record.is_some() && spare <= MAX_SPARE + MAX_NEIGHBOURS)
        });
        for &id in &own.links {
            if let Some(entry) = self.entry(id) {
                entry.route = Some(id);
            }
        }
        self.extend_routes(own.id, own.links.clone());
        (self.routes_broken, self.routes_rough) = (false, false);
        self.entries.keys().copied().collect()
    }

    /// Gives the routes of `queue` to the robots that their records name. Returns all reached.
    fn extend_routes(&mut self, own_id: RobotId, mut queue: Vec<RobotId>) -> Vec<RobotId> {
        let mut next = 0;
        while let Some(&id) = queue.get(next) {
            next += 1;
            let Some(entry) = self.entries.get(&id).filter(|entry| entry.is_needed()) else {
                continue;
            };
            let (Some(route), Some(record)) = (entry.route, entry.record.clone()) else { continue };
            for &other in record.links.iter().filter(|&&other| other != own_id) {
                if let Some(entry) = self.entry(other).filter(|entry| entry.route.is_none()) {
                    entry.route = Some(route);
                    queue.push(other);
                }
            }
        }
        queue
    }

    /// The wants and the relayed records that are due.
    pub(super) fn messages(&mut self, own: &Record) -> Vec<Message> {
        let mut touched = std::mem::take(&mut self.touched);
        self.routes_rough |= !touched.is_empty();
        touched = if self.routes_broken {
            self.reroute(own)
        } else {
            self.extend_routes(own.id, touched)
        };
        touched.sort_unstable();
        touched.dedup();
        let mut messages = Vec::new();
        let mut wants = BTreeMap::new();
        for id in touched.into_iter().filter(|&id| id != own.id) {
            let Some(entry) = self.entries.get_mut(&id) else { continue };
            let via = entry.route.filter(|&route| route != id && entry.is_needed());
            let former = std::mem::replace(&mut entry.asked, via);
            if former != via {
                let blank = |via| Want { via, add: Vec::new(), drop: Vec::new() };
                if let Some(via) = former {
                    wants.entry(via).or_insert_with(|| blank(via)).drop.push(id);
                }
                if let Some(via) = via {
                    wants.entry(via).or_insert_with(|| blank(via)).add.push(entry.held(id));
                }
            }
            let Some(record) = &entry.record else { continue };
            let (mut is_due, mut amendment) = (false, entry.amendment);
            let version_before =
                Stamp { version: record.stamp.version.wrapping_sub(1), ..record.stamp };
            for (_, held) in
                entry.subscribers.iter_mut().filter(|(_, held)| supersedes(record.stamp, *held))
            {
                amendment.take_if(|_| *held != Some(version_before));
                (*held, is_due) = (Some(record.stamp), true);
            }
            let whole = || Message::Record(record.clone());
            messages.extend(is_due.then(|| amendment.map_or_else(whole, Message::Amendment)));
        }
        messages.extend(wants.into_values().map(Message::Want));
        messages
    }
}
