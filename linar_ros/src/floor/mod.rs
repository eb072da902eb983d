//! The floor that a program works on: a map and a keep-out mask, each from a file or a topic.

mod grid;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use linar_core::world::{Floor, Grid};
use r2r::{QosProfile, nav_msgs::msg::OccupancyGrid};

use crate::{Inbox, Parameters, Ros, Throttle};

/// The parameters `map`, `keepout`, `map_topic` and `keepout_topic`. The default is an open floor.
#[derive(Clone, Debug, Default)]
pub struct FloorSettings {
    map: Option<Origin>,
    keepout: Option<Origin>,
}

#[derive(Clone, Debug)]
enum Origin {
    File(String),
    Topic(String),
}

impl FloorSettings {
    /// Declares and checks the four parameters.
    pub fn read(p: &mut Parameters) -> Result<Self> {
        let map = Origin::read(p, "map", "map")?;
        let keepout = Origin::read(p, "keepout", "keep-out mask")?;
        ensure!(
            map.is_some() || keepout.is_none(),
            "parameter `keepout` or `keepout_topic` needs a map: set `map` or `map_topic`"
        );
        Ok(Self { map, keepout })
    }
}

impl Origin {
    fn read(p: &mut Parameters, name: &str, what: &str) -> Result<Option<Self>> {
        let file = p.get(name, String::new(), &format!("The YAML file of a Nav2 {what}."))?;
        let about = format!("The topic that brings the {what}, in place of a file.");
        let topic = p.get(&format!("{name}_topic"), String::new(), &about)?;
        Ok(match (file.is_empty(), topic.is_empty()) {
            (true, true) => None,
            (false, true) => Some(Self::File(file)),
            (true, false) => Some(Self::Topic(topic)),
            (false, false) => bail!("parameter `{name}` and `{name}_topic` are both set: drop one"),
        })
    }
}

/// Gives the floor once all of it has come, and tells when it changes.
pub struct FloorSource {
    frame: String,
    map: Layer,
    keepout: Layer,
    floor: Option<Floor>,
}

impl FloorSource {
    /// Reads the files, and subscribes to the topics, whose grids must be in `frame`.
    pub fn new(ros: &mut Ros, settings: FloorSettings, frame: &str) -> Result<Self> {
        let map = Layer::new(ros, "map", settings.map)?;
        let keepout = Layer::new(ros, "keepout", settings.keepout)?;
        let mut source = Self { frame: frame.into(), map, keepout, floor: None };
        source.floor = source.build();
        source.awaited().inspect(|awaited| tracing::info!("{awaited}"));
        Ok(source)
    }

    /// Call it after every spin. It gives `true` if a topic has brought the first floor, or a
    /// different one. A grid that cannot be used is logged, and changes nothing.
    pub fn poll(&mut self) -> bool {
        let news = [self.map.poll(&self.frame), self.keepout.poll(&self.frame)];
        if !news.contains(&true) {
            return false;
        }
        let floor = self.build();
        let has_changed = floor != self.floor;
        if has_changed {
            self.floor = floor;
        }
        has_changed
    }

    /// `None` while a topic is awaited.
    pub fn floor(&self) -> Option<&Floor> {
        self.floor.as_ref()
    }

    /// Why there is no floor yet, such as "waiting for the map on /map".
    pub fn awaited(&self) -> Option<String> {
        self.map.awaited().or_else(|| self.keepout.awaited())
    }

    /// The map's own cells, for showing it.
    pub fn map(&self) -> Option<&Grid> {
        self.map.grid.as_ref()
    }

    /// The keep-out mask's own cells, for showing it.
    pub fn keepout(&self) -> Option<&Grid> {
        self.keepout.grid.as_ref()
    }

    fn build(&self) -> Option<Floor> {
        let on_map = |map| Floor::new(map, self.keepout());
        self.awaited().is_none().then(|| self.map().map_or_else(Floor::default, on_map))
    }
}

/// The map, or the mask.
struct Layer {
    name: &'static str,
    grid: Option<Grid>,
    feed: Option<Feed>,
}

struct Feed {
    topic: String,
    inbox: Inbox<OccupancyGrid>,
    refusals: Throttle,
    last_refusal: Option<String>,
}

impl Layer {
    fn new(ros: &mut Ros, name: &'static str, origin: Option<Origin>) -> Result<Self> {
        let mut layer = Self { name, grid: None, feed: None };
        match origin {
            None => {}
            Some(Origin::File(path)) => {
                let grid = read_file(Path::new(&path));
                layer.grid = Some(grid.with_context(|| format!("parameter `{name}`"))?);
            }
            Some(Origin::Topic(topic)) => {
                let latched = QosProfile::default().keep_last(1).transient_local();
                let inbox = ros.subscribe(&topic, latched);
                let inbox = inbox.with_context(|| format!("parameter `{name}_topic`"))?;
                let refusals = Throttle::default();
                layer.feed = Some(Feed { topic, inbox, refusals, last_refusal: None });
            }
        }
        Ok(layer)
    }

    /// Whether another grid has come.
    fn poll(&mut self, frame: &str) -> bool {
        let Some(feed) = &mut self.feed else { return false };
        let Some(message) = feed.inbox.drain().last() else { return false };
        let (name, topic) = (self.name, &feed.topic);
        match grid::from_message(message, frame) {
            Ok(grid) if self.grid.as_ref() == Some(&grid) => false,
            Ok(grid) => {
                tracing::info!("the {name} on {topic} has {} by {} cells", grid.width, grid.height);
                if grid.yaw.abs() > 1e-9 {
                    tracing::warn!("its origin's yaw is applied, which Nav2's costmaps ignore");
                }
                self.grid = Some(grid);
                true
            }
            Err(error) => {
                feed.refusals.warn(format_args!("ignoring a {name} on {topic}: {error:#}"));
                feed.last_refusal = Some(format!("{error:#}"));
                false
            }
        }
    }

    fn awaited(&self) -> Option<String> {
        let feed = self.feed.as_ref().filter(|_| self.grid.is_none())?;
        let waiting = format!("waiting for the {} on {}", self.name, feed.topic);
        Some(match &feed.last_refusal {
            Some(reason) => format!("{waiting}; one was refused: {reason}"),
            None => waiting,
        })
    }
}

fn read_file(path: &Path) -> Result<Grid> {
    let map = linar_files::map::read(path)?;
    map.notes.iter().for_each(|note| tracing::warn!("{note}"));
    Ok(map.grid)
}
