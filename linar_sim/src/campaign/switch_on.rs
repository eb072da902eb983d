//! The order in which a swarm's robots are switched on.

use std::time::Duration;

use rand::Rng;
use rand::seq::{IteratorRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::engine::Swarm;

/// By how much the wait for members outlasts the switching on.
const SPARE_WAIT: Duration = Duration::from_secs(50);

#[derive(Debug, Default)]
pub(super) struct SwitchOn {
    /// Each robot, with the time since the one before. Empty if all come on together.
    order: Vec<(usize, Duration)>,
    never: Option<usize>,
}

impl SwitchOn {
    pub(super) fn draw(rng: &mut ChaCha8Rng, robots: usize) -> Self {
        if rng.random_bool(0.75) {
            return Self::default();
        }
        let gap = |rng: &mut ChaCha8Rng, from: f64, to: f64| {
            Duration::from_secs_f64(rng.random_range(from..to))
        };
        let longest = 60.0 / robots as f64;
        let mut order: Vec<_> = (0..robots).map(|robot| (robot, gap(rng, 0.0, longest))).collect();
        order.shuffle(rng);
        for _ in 0..rng.random_range(0..=2) {
            order[rng.random_range(1..robots)].1 = gap(rng, 20.0, 150.0);
        }
        let never = rng.random_bool(0.3).then(|| order.remove(0).0);
        Self { order, never }
    }

    /// A wait for members that gives up on none who comes.
    pub(super) fn member_wait(&self) -> Duration {
        self.order.iter().map(|&(_, gap)| gap).sum::<Duration>() + SPARE_WAIT
    }

    pub(super) fn carry_out(&self, swarm: &mut Swarm, rng: &mut ChaCha8Rng) {
        let late = self.order.iter().map(|&(robot, _)| robot);
        late.chain(self.never).for_each(|robot| swarm.hold_back(robot));
        for &(robot, gap) in &self.order {
            swarm.run_for(gap);
            swarm.revive(robot, false);
        }
        let Some(never) = self.never else { return };
        swarm.tell(never, "never comes");
        if swarm.watch.has_fleet() {
            swarm.run_for(Duration::from_secs(20));
            match swarm.live().choose(rng).filter(|_| rng.random()) {
                Some(listener) => swarm.go_on(listener),
                None => swarm.run_for(self.member_wait()),
            }
        }
    }
}
