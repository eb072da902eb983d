//! r2r's streams and futures, read from a plain loop. The spin does the waiting, so nothing here
//! needs a waker.

use futures::{FutureExt, Stream, StreamExt};
use std::pin::Pin;

/// The messages or requests that the last spin delivered.
///
/// Drain it after every spin. r2r takes at most one message per topic and spin, so its ten slots
/// then never fill, and a backlog stays in DDS, bounded by the depth of the QoS profile.
pub struct Inbox<T>(Pin<Box<dyn Stream<Item = T>>>);

impl<T> Inbox<T> {
    /// Wraps any r2r stream, such as an action's goals or feedback.
    pub fn new(stream: impl Stream<Item = T> + 'static) -> Self {
        Self(Box::pin(stream.fuse()))
    }

    /// Takes what has arrived, oldest first, without waiting.
    pub fn drain(&mut self) -> impl Iterator<Item = T> + '_ {
        std::iter::from_fn(|| self.0.next().now_or_never().flatten())
    }
}

/// A reply that a later spin may deliver. r2r's replies never time out: the caller must.
pub struct Pending<T>(Pin<Box<dyn Future<Output = T>>>);

impl<T> Pending<T> {
    /// Wraps any r2r future.
    pub fn new(future: impl Future<Output = T> + 'static) -> Self {
        Self(Box::pin(future.fuse()))
    }

    /// Gives the reply once, when it has come.
    pub fn take(&mut self) -> Option<T> {
        self.0.as_mut().now_or_never()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures::channel::{mpsc, oneshot};

    #[test]
    fn an_inbox_gives_what_has_arrived_and_outlives_its_sender() {
        let (mut sender, receiver) = mpsc::channel(10);
        let mut inbox = Inbox::new(receiver);
        assert_eq!(inbox.drain().count(), 0);
        sender.try_send(1).unwrap();
        sender.try_send(2).unwrap();
        drop(sender);
        assert_eq!(inbox.drain().collect::<Vec<_>>(), [1, 2]);
        assert_eq!(inbox.drain().count(), 0);
    }

    #[test]
    fn a_reply_is_given_once() {
        let (sender, receiver) = oneshot::channel();
        let mut reply = Pending::new(receiver);
        assert_eq!(reply.take(), None);
        sender.send(7).unwrap();
        assert_eq!(reply.take(), Some(Ok(7)));
        assert_eq!(reply.take(), None);
    }
}
