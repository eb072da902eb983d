//! The fleet as the parameters give it: the members' ids, marks and names.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, ensure};
use linar_core::geometry::{MAX_COORDINATE, is_usable};
use linar_core::message::Place;
use linar_core::{Config, Fleet, Point, RobotId};
use linar_ros::Parameters;

/// As many as a monitor follows. linar_launch has the same number.
const MAX_MEMBERS: usize = 1024;
const LONGEST_NAME: usize = 64;

#[derive(Clone, Default)]
pub(crate) struct Members {
    marks: Vec<Place>,
    names: BTreeMap<RobotId, String>,
}

impl Members {
    pub(crate) fn read(p: &mut Parameters) -> Result<Self> {
        let ids =
            p.optional("members", "The ids of the robots that the swarm is meant to have.")?;
        let marks = p.optional("marks", "[x, y, x, y, ...]: where each of `members` starts.")?;
        let names = p.optional("member_names", "The name of each of `members`, for statuses.")?;
        Self::new(ids.unwrap_or_default(), &marks.unwrap_or_else(Vec::new), names)
    }

    pub(crate) fn new(
        ids: Vec<RobotId>,
        marks: &[f64],
        names: Option<Vec<String>>,
    ) -> Result<Self> {
        let count = ids.len();
        ensure!(
            count <= MAX_MEMBERS,
            "parameter `members` must list at most {MAX_MEMBERS} ids, not {count}"
        );
        ensure!(
            marks.len() == 2 * count,
            "parameter `marks` must hold an x and a y for each of the {count} `members`, not {} \
             numbers",
            marks.len()
        );
        let place = |(&id, xy): (_, &[f64])| Place { id, position: Point::new(xy[0], xy[1]) };
        let marks: Vec<_> = ids.iter().zip(marks.chunks(2)).map(place).collect();
        for Place { id, position } in &marks {
            ensure!(
                is_usable(*position),
                "parameter `marks` must be within {MAX_COORDINATE} m, and robot {id}'s is not"
            );
        }
        if let Some(names) = &names {
            ensure!(
                names.len() == count,
                "parameter `member_names` must name each of the {count} `members`, not {}",
                names.len()
            );
            ensure!(
                names.iter().all(|name| (1..=LONGEST_NAME).contains(&name.len())),
                "parameter `member_names` must hold names of 1 to {LONGEST_NAME} bytes"
            );
        }
        Ok(Self { marks, names: ids.into_iter().zip(names.unwrap_or_default()).collect() })
    }

    /// Which members listen for each other depends on the links, and so on the map.
    pub(crate) fn fleet(&self, config: &Config) -> Result<Fleet> {
        Fleet::new(self.marks.clone(), &config.link_model()).map_err(|it| anyhow!("parameter {it}"))
    }

    pub(crate) fn name_of(&self, id: RobotId) -> String {
        self.names.get(&id).cloned().unwrap_or_else(|| format!("robot {id}"))
    }
}
