//! `linar/condition` and the log: what the robot knows of its base and its pose.

use super::troubles::{self, Trouble, Troubles};
use crate::convert::send;
use crate::kobuki::Power;
use crate::locate::{Grade, Localizer};
use anyhow::Result;
use linar_ros::Ros;
use r2r::{Publisher, QosProfile, linar_msgs::msg::Condition};
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(900);
/// The bound on the message's text, in bytes.
const LONGEST_TEXT: usize = 512;
/// Discovery takes a moment, so some troubles must last this long to be worth a warning.
const GRACE: Duration = Duration::from_secs(3);
const REPEAT: Duration = Duration::from_secs(30);
/// A hazard may be gone at once, so the stop that it caused is shown for this long.
const STOP_SHOWS_FOR: Duration = Duration::from_secs(30);

pub(super) struct ConditionOutput {
    output: Publisher<Condition>,
    shown: Condition,
    due: Duration,
    /// The present troubles, each with the time of its next warning.
    warnings: Vec<(Trouble, Option<Duration>)>,
    has_warned_of_unfitness: bool,
    hazard_stop: Option<(Duration, String)>,
}

impl ConditionOutput {
    pub(super) fn new(ros: &mut Ros) -> Result<Self> {
        let stored = QosProfile::default().keep_last(1).transient_local();
        Ok(Self {
            output: ros.publisher("linar/condition", stored)?,
            shown: Condition::default(),
            due: Duration::ZERO,
            warnings: Vec::new(),
            has_warned_of_unfitness: false,
            hazard_stop: None,
        })
    }

    pub(super) fn note_hazard_stop(&mut self, stop: Option<(Duration, String)>) {
        self.hazard_stop = stop;
    }

    pub(super) fn show(&mut self, ros: &Ros, localizer: &Localizer, all: &Troubles, power: Power) {
        let (now, mut all) = (ros.now(), all.clone());
        self.warn(now, all.all());
        if let Some((at, reason)) = &self.hazard_stop
            && now < *at + STOP_SHOWS_FOR
            && all.all().iter().all(|trouble| trouble.text != *reason)
        {
            all.add(troubles::NOTE.saying(format!("its last move ended because {reason}")));
        }
        let condition = Condition {
            stamp: ros.stamp(),
            pose: match localizer.trust().grade() {
                Grade::Lost => Condition::POSE_LOST as _,
                Grade::Doubted => Condition::POSE_DOUBTED as _,
                Grade::Trusted => Condition::POSE_TRUSTED as _,
            },
            heading: localizer.pose().map_or(0.0, |pose| pose.rotation.angle() as f32),
            fit: !all.all().iter().any(Trouble::makes_unfit),
            flags: all.all().iter().fold(0, |flags, trouble| flags | trouble.flag),
            text: summary(all.all()),
            battery_voltage: power.volts.unwrap_or(f32::NAN),
            battery_level: power.level.unwrap_or(f32::NAN),
            charging: power.is_charging,
        };
        let gist = |shown: &Condition| (shown.pose, shown.fit, shown.flags, shown.charging);
        if now >= self.due
            || gist(&condition) != gist(&self.shown)
            || condition.text != self.shown.text
        {
            send(&self.output, &condition);
            (self.shown, self.due) = (condition, now + PERIOD);
        }
    }

    pub(super) fn show_exit(&self, ros: &Ros) {
        let (stamp, text) = (ros.stamp(), "the bridge has exited".into());
        send(&self.output, &Condition { stamp, fit: false, text, ..self.shown.clone() });
    }

    /// Logs each trouble once, and again now and then while it keeps the robot from driving.
    fn warn(&mut self, now: Duration, troubles: &[Trouble]) {
        self.warnings.retain(|(known, _)| troubles.contains(known));
        for trouble in troubles {
            if self.warnings.iter().all(|(known, _)| known != trouble) {
                let grace = if trouble.is_usual_at_first { GRACE } else { Duration::ZERO };
                self.warnings.push((trouble.clone(), Some(now + grace)));
            }
        }
        for (trouble, due) in &mut self.warnings {
            if due.is_some_and(|due| now >= due) {
                tracing::warn!("{}", trouble.text);
                *due = trouble.makes_unfit().then_some(now + REPEAT);
                self.has_warned_of_unfitness |= trouble.makes_unfit();
            }
        }
        if !troubles.iter().any(Trouble::makes_unfit)
            && std::mem::take(&mut self.has_warned_of_unfitness)
        {
            tracing::info!("the robot is fit to drive again");
        }
    }
}

/// r2r panics on a text beyond its bound, or with a NUL.
fn summary(troubles: &[Trouble]) -> String {
    let texts: Vec<_> = troubles.iter().map(|trouble| trouble.text.as_ref()).collect();
    let mut text = texts.join("; ").replace('\0', "");
    while text.len() > LONGEST_TEXT {
        text.pop();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_fits_the_message() {
        let long = troubles::NOTE.saying("\0€".repeat(1000));
        assert_eq!(summary(&[long]), "€".repeat(LONGEST_TEXT / 3));
    }
}
