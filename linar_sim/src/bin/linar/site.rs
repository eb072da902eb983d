//! The map, its keep-out mask and the loss per wall, which three commands share.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use linar_core::Config;
use linar_core::world::{Floor, Grid};
use linar_files::layout::{Layout, Settings};

use crate::output;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// A Nav2 map, in whose frame the positions are [default: the file's, or an open floor]
    #[arg(long, value_name = "MAP.yaml")]
    map: Option<PathBuf>,
    /// A Nav2 keep-out mask, which blocks drives but not radio [default: the file's]
    #[arg(long, value_name = "MASK.yaml")]
    keepout: Option<PathBuf>,
    /// Each wall multiplies the range by 10^(-DB/30) [default: the file's, or 0]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    wall_loss: Option<f64>,
    /// The radius of a robot [default: the file's, or a Kobuki's 0.178]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    radius: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Site {
    pub map: Option<Grid>,
    pub keepout: Option<Grid>,
}

impl Args {
    /// Reads the maps, and puts them into `config`. Flags override the `settings` of `file`.
    pub(crate) fn load(
        &self,
        settings: &Settings,
        file: &str,
        config: &mut Config,
    ) -> anyhow::Result<Site> {
        let map = self.map.as_deref().or(settings.map.as_deref()).map(read).transpose()?;
        ensure!(map.is_some() || self.keepout.is_none(), "--keepout needs a map: pass --map");
        let mut keepout = self.keepout.as_deref().or(settings.keepout.as_deref());
        if keepout.take_if(|_| map.is_none()).is_some() {
            output::tell("note", format_args!("{file}: `keepout` is ignored, as there is no map"));
        }
        let keepout = keepout.map(read).transpose()?;
        if let Some(map) = &map {
            config.floor = Floor::new(map, keepout.as_ref());
            // With no map, a file may mean something else by these keys.
            config.wall_loss = settings.wall_loss.unwrap_or(config.wall_loss);
            config.radius = settings.radius.unwrap_or(config.radius);
        } else if self.wall_loss.or(settings.wall_loss).is_some_and(|loss| loss > 0.0) {
            output::tell("note", "there is no map, so the loss per wall changes nothing");
        }
        config.wall_loss = self.wall_loss.unwrap_or(config.wall_loss);
        config.radius = self.radius.unwrap_or(config.radius);
        if let Err(error) = config.validate() {
            let source = match error.parameter {
                "wall_loss" if self.wall_loss.is_some() => "--wall-loss",
                "radius" if self.radius.is_some() => "--radius",
                _ => file,
            };
            return Err(error).context(source.to_owned());
        }
        Ok(Site { map, keepout })
    }
}

pub(crate) fn read(path: &Path) -> anyhow::Result<Grid> {
    let map = linar_files::map::read(path)?;
    for note in &map.notes {
        output::tell("note", format_args!("{}: {note}", path.display()));
    }
    Ok(map.grid)
}

/// Refuses a layout with a robot in a wall, and notes those that have no room to drive.
pub(crate) fn check_starts(layout: &Layout, file: &str, config: &Config) -> anyhow::Result<()> {
    let Config { floor, radius, .. } = config;
    let mut walled_in = layout.robots.iter().filter(|robot| floor.is_in_wall(robot.position));
    if let Some(robot) = walled_in.next() {
        let others = match walled_in.count() {
            0 => String::new(),
            count => format!("; so do {count} more: are the positions in the map's frame?"),
        };
        let (name, x, y) = (&robot.name, robot.position.x, robot.position.y);
        bail!(
            "{file}: robot {name:?} starts inside a wall: ({x}, {y}) is occupied, unknown or off \
             the map{others}"
        );
    }
    let mobile = layout.robots.iter().filter(|robot| !robot.immobile);
    for robot in mobile.filter(|robot| !floor.fits(robot.position, *radius)) {
        let plight = match floor.fits(robot.position, 0.0) {
            true => "overlaps a wall or a keep-out zone, and can only drive away from it",
            false => "starts in a keep-out zone, and cannot drive",
        };
        output::tell("note", format_args!("{file}: robot {:?} {plight}", robot.name));
    }
    Ok(())
}
