//! The newest transforms of a TF tree.

use nalgebra::Isometry3;
use std::collections::HashMap;

/// A tree with more frames than this is cut short.
const MOST_FRAMES: usize = 1024;
const MOST_DEPTH: usize = 32;

struct Link {
    parent: String,
    transform: Isometry3<f64>,
    /// In seconds. `None` for a static transform.
    stamp: Option<f64>,
    is_news: bool,
}

/// The links by the name of their child.
#[derive(Default)]
pub(crate) struct FrameTree(HashMap<String, Link>);

impl FrameTree {
    pub(crate) fn insert(
        &mut self,
        parent: &str,
        child: &str,
        stamp: Option<f64>,
        transform: Isometry3<f64>,
    ) {
        let (parent, child) = (plain(parent).to_owned(), plain(child));
        let known = self.0.get(child);
        let is_repeat = known.is_some_and(|link| {
            (link.stamp, link.transform) == (stamp, transform) && stamp != Some(0.0)
        });
        if !is_repeat && (known.is_some() || self.0.len() < MOST_FRAMES) {
            self.0.insert(child.into(), Link { parent, transform, stamp, is_news: true });
        }
    }

    /// The pose of `body` in `frame` with its stamp, once every moving link between them has been
    /// renewed. Odometry alone therefore gives none after the localiser has died.
    pub(crate) fn take(&mut self, frame: &str, body: &str) -> Option<(f64, Isometry3<f64>)> {
        let (mut up, mut down) = (self.ancestry(plain(body)), self.ancestry(plain(frame)));
        if up.last() != down.last() {
            return None;
        }
        while !up.is_empty() && up.last() == down.last() {
            up.pop();
            down.pop();
        }
        let links = || up.iter().chain(&down).map(|name| &self.0[name]);
        let stamp = links().find_map(|link| link.stamp)?;
        if links().any(|link| link.stamp.is_some() && !link.is_news) {
            return None;
        }
        let compose = |names: &[String]| {
            names.iter().fold(Isometry3::identity(), |pose, name| self.0[name].transform * pose)
        };
        let pose = compose(&down).inv_mul(&compose(&up));
        for name in up.iter().chain(&down) {
            self.0.get_mut(name)?.is_news = false;
        }
        Some((stamp, pose))
    }

    /// `frame`, its parent, and so on to the root. A frame in a loop counts as having no parent.
    fn ancestry(&self, frame: &str) -> Vec<String> {
        let parent = |name: &String| self.0.get(name).map(|link| link.parent.clone());
        let names: Vec<_> =
            std::iter::successors(Some(frame.to_owned()), parent).take(MOST_DEPTH).collect();
        if names.len() == MOST_DEPTH { vec![frame.to_owned()] } else { names }
    }
}

/// TF ignores a leading slash.
fn plain(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::Vector3;
    use std::f64::consts::FRAC_PI_2;

    fn shift(x: f64, yaw: f64) -> Isometry3<f64> {
        Isometry3::new(Vector3::x() * x, Vector3::z() * yaw)
    }

    fn place(tree: &mut FrameTree, frame: &str) -> Option<(f64, [f64; 2])> {
        let (stamp, pose) = tree.take(frame, "base")?;
        Some((stamp, [pose.translation.x, pose.translation.y].map(f64::round)))
    }

    #[test]
    fn a_pose_needs_news_of_every_moving_link() {
        let mut tree = FrameTree::default();
        tree.insert("odom", "footprint", Some(10.0), shift(2.0, 0.0));
        tree.insert("footprint", "base", None, shift(1.0, 0.0));
        assert_eq!(place(&mut tree, "map"), None);
        // AMCL stamps its transform ahead of time.
        tree.insert("/map", "/odom", Some(11.0), shift(5.0, FRAC_PI_2));
        assert_eq!(place(&mut tree, "map"), Some((10.0, [5.0, 3.0])));
        tree.insert("odom", "footprint", Some(10.1), shift(3.0, 0.0));
        tree.insert("map", "odom", Some(11.0), shift(5.0, FRAC_PI_2));
        assert_eq!(place(&mut tree, "map"), None);
        tree.insert("map", "odom", Some(11.1), shift(5.0, FRAC_PI_2));
        assert_eq!(place(&mut tree, "map"), Some((10.1, [5.0, 4.0])));
    }

    #[test]
    fn the_shared_frame_need_not_be_the_root() {
        let mut tree = FrameTree::default();
        tree.insert("earth", "world", Some(1.0), shift(100.0, 1.0));
        tree.insert("world", "map", None, shift(1.0, 0.0));
        for stamp in [2.0, 3.0] {
            tree.insert("world", "base", Some(stamp), shift(4.0, 0.0));
            assert_eq!(place(&mut tree, "map"), Some((stamp, [3.0, 0.0])));
        }
    }

    #[test]
    fn a_loop_or_a_flood_of_frames_does_no_harm() {
        let mut tree = FrameTree::default();
        tree.insert("map", "base", Some(1.0), shift(1.0, 0.0));
        tree.insert("base", "map", Some(1.0), shift(1.0, 0.0));
        assert_eq!((place(&mut tree, "map"), place(&mut tree, "base")), (None, None));
        (0..5000).for_each(|n| tree.insert("map", &n.to_string(), None, shift(0.0, 0.0)));
        assert_eq!(tree.0.len(), MOST_FRAMES);
    }
}
