//! Who could know where others are, by a model that owes nothing to the algorithm. Only the
//! campaign's checker reads it.
//!
//! Each beacon period, every robot is taken to tell its neighbours all that it knows, with no loss.
//! A restart wipes a robot's memory. A robot that is carried off, or that none of those in range
//! has heard for a failure timeout, cannot be told from a dead one, and is written off.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Happening, Swarm};

#[derive(Clone, Debug, Default)]
struct Listener {
    knows: BTreeSet<usize>,
    /// Its neighbours a period ago. News crosses only a link that has stood since then.
    heard: Vec<usize>,
    /// For how long there have been robots in range, none of which hears it.
    silence: Duration,
}

#[derive(Debug, Default)]
pub(super) struct Hearsay {
    listeners: Vec<Listener>,
}

impl Hearsay {
    pub(super) fn note_boot(&mut self, robot: usize) {
        if let Some(listener) = self.listeners.get_mut(robot) {
            *listener = Listener::default();
        }
    }

    pub(super) fn write_off(&mut self, robot: usize) {
        for listener in &mut self.listeners {
            listener.knows.remove(&robot);
        }
    }
}

impl Swarm {
    /// Lets one beacon period's news spread, now and in every period from now on.
    pub(crate) fn spread_hearsay(&mut self) {
        self.hearsay.listeners.resize_with(self.nodes.len(), Listener::default);
        let is_up = |robot: usize| self.nodes[robot].is_on && self.nodes[robot].robot.is_some();
        let before = self.hearsay.listeners.clone();
        for (robot, listener) in self.hearsay.listeners.iter_mut().enumerate() {
            listener.heard = self.radio.in_reach(robot).to_vec();
            listener.heard.retain(|&sender| {
                is_up(robot) && is_up(sender) && !self.radio.blocked.contains(&(sender, robot))
            });
            for &sender in
                listener.heard.iter().filter(|sender| before[robot].heard.contains(sender))
            {
                listener.knows.insert(sender);
                listener.knows.extend(&before[sender].knows);
            }
        }
        for robot in 0..self.nodes.len() {
            let listeners = &mut self.hearsay.listeners;
            let is_silent = self.radio.in_reach(robot).iter().any(|&other| is_up(other))
                && !listeners.iter().any(|listener| listener.heard.contains(&robot));
            let silence = &mut listeners[robot].silence;
            *silence =
                if is_silent { *silence + self.config.beacon_period } else { Duration::ZERO };
            if *silence >= self.config.failure_timeout {
                self.hearsay.write_off(robot);
            }
        }
        self.schedule(self.now + self.config.beacon_period, 0, Happening::Hearsay);
    }

    pub(crate) fn could_know_of(&self, robot: usize, other: usize) -> bool {
        self.hearsay.listeners.get(robot).is_some_and(|listener| listener.knows.contains(&other))
    }
}
