//! r2r's wait blocks and cannot be woken, so it runs on a thread of its own, one spin at a time.

use std::cell::{OnceCell, RefCell};
use std::ops::{Deref, DerefMut};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, Result};
use futures::channel::oneshot;
use r2r::Node;

const PANICKED: &str = "r2r has panicked in its spin";

struct Spin {
    node: Box<Node>,
    timeout: Duration,
    back: oneshot::Sender<Box<Node>>,
}

/// The r2r node. During a spin it is away, and to use it then blocks until that spin ends, which is
/// by the deadline of the [`crate::Ros::wait`] that began it.
pub struct SpunNode {
    here: OnceCell<Box<Node>>,
    away: RefCell<Option<oneshot::Receiver<Box<Node>>>>,
    spins: mpsc::Sender<Spin>,
}

impl SpunNode {
    pub(crate) fn new(node: Node) -> Result<Self> {
        let (spins, queue) = mpsc::channel();
        let spin_all = move || {
            for Spin { mut node, timeout, back } in queue {
                node.spin_once(timeout);
                let _ = back.send(node);
            }
        };
        let thread = std::thread::Builder::new().name("spin".into());
        thread.spawn(spin_all).context("cannot start the thread that spins the node")?;
        Ok(Self { here: Box::new(node).into(), away: RefCell::new(None), spins })
    }

    pub(crate) fn is_spinning(&self) -> bool {
        self.here.get().is_none()
    }

    /// Spins once, or sees the spin that is under way to its end. It is cancel-safe.
    pub(crate) async fn spin(&mut self, timeout: Duration) {
        let away = self.away.get_mut();
        if let Some(node) = self.here.take() {
            let (back, returned) = oneshot::channel();
            self.spins.send(Spin { node, timeout, back }).expect(PANICKED);
            *away = Some(returned);
        }
        let node = away.as_mut().expect(PANICKED).await;
        (self.here, *away) = (node.expect(PANICKED).into(), None);
    }

    fn fetch(&self) -> Option<Box<Node>> {
        futures::executor::block_on(self.away.take()?).ok()
    }
}

impl Deref for SpunNode {
    type Target = Node;

    fn deref(&self) -> &Node {
        self.here.get_or_init(|| self.fetch().expect(PANICKED))
    }
}

impl DerefMut for SpunNode {
    fn deref_mut(&mut self) -> &mut Node {
        let _: &Node = self;
        self.here.get_mut().expect(PANICKED)
    }
}

impl Drop for SpunNode {
    /// Fast DDS crashes if the process ends during a spin, or before the node is dropped.
    fn drop(&mut self) {
        self.fetch();
    }
}
