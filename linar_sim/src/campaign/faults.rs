//! The faults that the campaign mixes.

use std::f64::consts::TAU;
use std::time::Duration;

use linar_core::message::Move;
use linar_core::{Config, Input, Point};
use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

use crate::engine::{Swarm, Wheels};

type Fault = fn(&mut Mischief, &mut Swarm) -> Option<()>;

const FAULTS: [Fault; 14] = [
    Mischief::kill_one,
    Mischief::kill_one,
    Mischief::kill_far_apart,
    Mischief::kill_adjacent,
    Mischief::kill_with_one_mover,
    Mischief::hinder_mover,
    Mischief::hinder_mover,
    Mischief::interrupt,
    Mischief::add_newcomer,
    Mischief::carry,
    Mischief::announce_leaving,
    Mischief::pause,
    Mischief::add_misfit,
    Mischief::block_one_way,
];

#[derive(Debug)]
pub(super) struct Mischief {
    rng: ChaCha8Rng,
    config: Config,
    misfits: Vec<usize>,
}

impl Mischief {
    pub(super) fn new(rng: ChaCha8Rng, config: Config) -> Self {
        Self { rng, config, misfits: Vec::new() }
    }

    pub(super) fn wreak(&mut self, swarm: &mut Swarm) {
        let rng = &mut self.rng;
        if rng.random_bool(0.6) {
            swarm.radio.loss = rng.random_range(0.0..0.4_f64).min(0.3);
        }
        if rng.random_bool(0.3) {
            swarm.radio.jitter = Duration::from_millis(rng.random_range(1..600));
            swarm.radio.duplication = rng.random_range(0.0..0.2);
        }
        let noise = if rng.random_bool(0.2) { self.config.range * 0.01 } else { 0.0 };
        swarm.nodes.iter_mut().for_each(|node| node.noise = noise);
        let (loss, jitter) = (swarm.radio.loss, swarm.radio.jitter);
        swarm.note(format_args!("loss {loss:.2}, delays up to {jitter:?}, pose noise {noise} m"));
        let during_start_up = self.rng.random_bool(0.15);
        self.wait(swarm, if during_start_up { 3.0..8.0 } else { 20.0..22.0 });
        for _ in 0..self.rng.random_range(1..=4) {
            FAULTS[self.rng.random_range(0..FAULTS.len())](self, swarm);
            // Most gaps end while the failure before is being noticed or repaired.
            self.wait(swarm, 0.0..30.0);
        }
    }

    pub(super) fn heal(&mut self, swarm: &mut Swarm) {
        swarm.note(format_args!("the radio and the poses heal, misfits go, and movement resumes"));
        swarm.radio.heal();
        self.misfits.iter().for_each(|&misfit| swarm.kill(misfit));
        for index in 0..swarm.nodes.len() {
            swarm.nodes[index].noise = 0.0;
            swarm.give(index, Input::Pause(false));
        }
    }

    fn wait(&mut self, swarm: &mut Swarm, seconds: std::ops::Range<f64>) {
        swarm.run_for(Duration::from_secs_f64(self.rng.random_range(seconds)));
    }

    /// A robot that dies before anyone has heard it has not failed: it was never there.
    fn is_fair_game(&self, swarm: &Swarm, index: usize) -> bool {
        swarm.nodes[index].is_on && swarm.nodes[index].was_heard && !self.misfits.contains(&index)
    }

    fn anyone(&mut self, swarm: &Swarm) -> Option<usize> {
        let robots: Vec<_> =
            swarm.live().filter(|&index| self.is_fair_game(swarm, index)).collect();
        robots.choose(&mut self.rng).copied()
    }

    fn plans(&self, swarm: &Swarm) -> Vec<(usize, Move)> {
        let plans = swarm
            .live()
            .zip(swarm.reports())
            .filter_map(|(index, report)| Some((index, report.plan?)));
        plans.filter(|&(index, _)| self.is_fair_game(swarm, index)).collect()
    }

    /// Mostly a Joint robot, as the loss of a Trusted one tests little.
    fn victim(&mut self, swarm: &Swarm) -> Option<usize> {
        let joint = self.plans(swarm).choose(&mut self.rng).map(|&(index, _)| index);
        joint.filter(|_| self.rng.random_bool(0.7)).or_else(|| self.anyone(swarm))
    }

    fn neighbour(&mut self, swarm: &Swarm, of: usize) -> Option<usize> {
        let near = swarm.radio.in_reach(of).iter().copied();
        let near: Vec<_> = near.filter(|&index| self.is_fair_game(swarm, index)).collect();
        near.choose(&mut self.rng).copied()
    }

    fn place_near(&mut self, swarm: &Swarm, robot: usize) -> Point {
        let (sin, cos) = self.rng.random_range(0.0..TAU).sin_cos();
        let gap = self.config.range * self.rng.random_range(0.3..0.95);
        let centre = swarm.radio.place(robot);
        Point::new(centre.x + gap * cos, centre.y + gap * sin)
    }

    fn kill_one(&mut self, swarm: &mut Swarm) -> Option<()> {
        self.victim(swarm).map(|victim| swarm.kill(victim))
    }

    fn kill_far_apart(&mut self, swarm: &mut Swarm) -> Option<()> {
        (0..self.rng.random_range(2..=3)).try_for_each(|_| self.kill_one(swarm))
    }

    fn kill_adjacent(&mut self, swarm: &mut Swarm) -> Option<()> {
        let first = self.victim(swarm)?;
        swarm.kill(first);
        self.neighbour(swarm, first).map(|second| swarm.kill(second))
    }

    fn kill_with_one_mover(&mut self, swarm: &mut Swarm) -> Option<()> {
        let plans = self.plans(swarm);
        let mover = plans.choose(&mut self.rng)?.1.mover;
        let sharing = plans.iter().filter(|(_, plan)| plan.mover == mover);
        sharing.take(2).for_each(|&(index, _)| swarm.kill(index));
        Some(())
    }

    fn hinder_mover(&mut self, swarm: &mut Swarm) -> Option<()> {
        let (victim, plan) = *self.plans(swarm).choose(&mut self.rng)?;
        let mover = swarm.nodes.iter().position(|node| node.id == plan.mover)?;
        let share = self.rng.random_range(0.0..1.0);
        let wheels = [Wheels::BlockedOnce(share), Wheels::Stuck, Wheels::Fatal(share)];
        match wheels.get(self.rng.random_range(0..=wheels.len())) {
            Some(&wheels) => {
                swarm.note(format_args!("robot {} has wheels that are {wheels:.2?}", plan.mover));
                swarm.nodes[mover].wheels = wheels;
            }
            None => swarm.kill(mover),
        }
        swarm.kill(victim);
        Some(())
    }

    /// A robot freezes and comes back, or restarts with its counters at zero.
    fn interrupt(&mut self, swarm: &mut Swarm) -> Option<()> {
        let victim = self.victim(swarm)?;
        swarm.kill(victim);
        self.wait(swarm, 0.0..25.0);
        let remembers = self.rng.random();
        let id = swarm.nodes[victim].id;
        swarm
            .note(format_args!("robot {id} {}", if remembers { "comes back" } else { "restarts" }));
        swarm.revive(victim, remembers);
        Some(())
    }

    /// While robots are still being switched on and set down, a weak swarm rightly stands still.
    fn await_start_up(&self, swarm: &mut Swarm) {
        swarm.run_for((self.config.startup_grace * 4).saturating_sub(swarm.now));
    }

    fn add_newcomer(&mut self, swarm: &mut Swarm) -> Option<()> {
        self.await_start_up(swarm);
        let host = self.anyone(swarm)?;
        let place = self.place_near(swarm, host);
        let newcomer = swarm.add(place, self.config.clone());
        swarm.note(format_args!("robot {} joins at {place:.3}", newcomer + 1));
        Some(())
    }

    fn carry(&mut self, swarm: &mut Swarm) -> Option<()> {
        self.await_start_up(swarm);
        let (victim, host) = (self.victim(swarm)?, self.anyone(swarm)?);
        let place = self.place_near(swarm, host);
        swarm.note(format_args!("robot {} is carried to {place:.3}", victim + 1));
        swarm.carry(victim, place);
        Some(())
    }

    fn announce_leaving(&mut self, swarm: &mut Swarm) -> Option<()> {
        let victim = self.victim(swarm)?;
        swarm.note(format_args!("robot {} is asked to leave", victim + 1));
        swarm.give(victim, Input::Leave);
        Some(())
    }

    fn pause(&mut self, swarm: &mut Swarm) -> Option<()> {
        self.kill_one(swarm)?;
        self.wait(swarm, 8.0..14.0);
        let listener = self.anyone(swarm)?;
        swarm.note(format_args!("robot {} hears the operator's pause", listener + 1));
        swarm.give(listener, Input::Pause(true));
        Some(())
    }

    fn add_misfit(&mut self, swarm: &mut Swarm) -> Option<()> {
        let host = self.anyone(swarm)?;
        let (place, mut config) = (self.place_near(swarm, host), self.config.clone());
        let kind = self.rng.random_range(0..3);
        config.k += usize::from(kind == 1);
        config.range += f64::from(kind == 2);
        let misfit = swarm.add(place, config);
        if kind == 0 {
            swarm.nodes[misfit].id = swarm.nodes[host].id;
        }
        self.misfits.push(misfit);
        let fault = ["id", "k", "range"][kind];
        swarm.note(format_args!("a robot with a wrong {fault} starts beside robot {}", host + 1));
        Some(())
    }

    fn block_one_way(&mut self, swarm: &mut Swarm) -> Option<()> {
        let sender = self.victim(swarm)?;
        let count = self.rng.random_range(1..=2);
        for listener in
            swarm.radio.in_reach(sender).iter().copied().choose_multiple(&mut self.rng, count)
        {
            let (from, to) =
                if self.rng.random() { (sender, listener) } else { (listener, sender) };
            swarm.note(format_args!("robot {} stops hearing robot {}", to + 1, from + 1));
            swarm.radio.blocked.push((from, to));
        }
        self.wait(swarm, 10.0..20.0);
        Some(())
    }
}
