//! What the bridge says of the base and the pose, and what follows from that for the swarm.

use std::time::Duration;

use linar_core::Input;
use r2r::linar_msgs::msg::Condition;

/// A bridge repeats its condition every second, so it is silent only after `pose_timeout` and this.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fitness {
    pub can_drive: bool,
    pub is_place_sure: bool,
}

impl Fitness {
    /// Also that of a robot whose bridge tells no condition, or that has none.
    pub(crate) const FULL: Self = Self { can_drive: true, is_place_sure: true };

    pub(crate) fn input(self) -> Input<'static> {
        Input::Fitness { can_drive: self.can_drive, is_place_sure: self.is_place_sure }
    }
}

pub(crate) struct BridgeWatch {
    patience: Duration,
    last: Option<(Duration, Condition)>,
}

impl BridgeWatch {
    pub(crate) fn new(pose_timeout: Duration) -> Self {
        Self { patience: pose_timeout + GRACE, last: None }
    }

    pub(crate) fn hear(&mut self, now: Duration, condition: Condition) {
        self.last = Some((now, condition));
    }

    pub(crate) fn condition(&self) -> Option<&Condition> {
        self.last.as_ref().map(|(_, condition)| condition)
    }

    pub(crate) fn is_silent(&self, now: Duration) -> bool {
        self.last.as_ref().is_some_and(|&(heard_at, _)| now > heard_at + self.patience)
    }

    /// With its bridge gone, nothing would notice if the robot were carried off.
    pub(crate) fn fitness(&self, now: Duration, is_pose_stale: bool) -> Fitness {
        let Some(condition) = self.condition() else { return Fitness::FULL };
        let is_trusted = condition.pose == Condition::POSE_TRUSTED as u8;
        let is_place_sure = is_trusted && !is_pose_stale && !self.is_silent(now);
        Fitness { can_drive: is_place_sure && condition.fit, is_place_sure }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitness(pose: u8, fit: bool, seconds: u64, is_pose_stale: bool) -> (bool, bool) {
        let mut watch = BridgeWatch::new(Duration::from_secs(3));
        watch.hear(Duration::ZERO, Condition { pose, fit, ..Condition::default() });
        let fitness = watch.fitness(Duration::from_secs(seconds), is_pose_stale);
        (fitness.can_drive, fitness.is_place_sure)
    }

    #[test]
    fn only_a_fresh_word_of_trust_makes_a_place_sure() {
        let trusted = Condition::POSE_TRUSTED as u8;
        assert_eq!(fitness(trusted, true, 5, false), (true, true));
        assert_eq!(fitness(trusted, false, 0, false), (false, true));
        assert_eq!(fitness(trusted, true, 6, false), (false, false));
        assert_eq!(fitness(trusted, true, 0, true), (false, false));
        for pose in [Condition::POSE_LOST as u8, Condition::POSE_DOUBTED as u8, 200] {
            assert_eq!(fitness(pose, true, 0, false), (false, false));
        }
    }

    #[test]
    fn a_bridge_that_never_tells_a_condition_changes_nothing() {
        assert_eq!(BridgeWatch::new(Duration::ZERO).fitness(Duration::MAX, true), Fitness::FULL);
    }
}
