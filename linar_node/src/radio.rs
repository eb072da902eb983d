//! The topics on which robots talk to each other.

use anyhow::Result;
use linar_core::message::{Beacon, Packet};
use linar_ros::{Inbox, Ros, Throttle};
use r2r::{Publisher, QosProfile, WrappedTypesupport, linar_msgs::msg};

use crate::convert;

/// The longest burst that waits in DDS for the node to catch up. It also bounds a flood's memory.
const BURST: usize = 256;

/// One swarm-wide topic, with the conversions between its ROS type `M` and the core's `T`.
pub(crate) struct Channel<M: WrappedTypesupport, T> {
    topic: &'static str,
    inbox: Inbox<M>,
    publisher: Publisher<M>,
    read: fn(M) -> Result<T>,
    write: fn(&T) -> Result<M>,
    rejections: Throttle,
    send_errors: Throttle,
}

pub(crate) type Beacons = Channel<msg::Beacon, Beacon>;
pub(crate) type Packets = Channel<msg::Packet, Packet>;
/// The core's packets that hold only terms, for which Packet.msg has no room.
pub(crate) type Terms = Channel<msg::Terms, Packet>;

pub(crate) fn beacons(ros: &mut Ros) -> Result<Beacons> {
    Channel::new(ros, "/swarm/beacon", convert::beacon_in, |beacon| Ok(convert::beacon_out(beacon)))
}

pub(crate) fn packets(ros: &mut Ros) -> Result<Packets> {
    Channel::new(ros, "/swarm/protocol", convert::packet_in, convert::packet_out)
}

pub(crate) fn terms(ros: &mut Ros) -> Result<Terms> {
    Channel::new(ros, "/swarm/terms", convert::terms_in, convert::terms_out)
}

impl<M: WrappedTypesupport + 'static, T> Channel<M, T> {
    fn new(
        ros: &mut Ros,
        topic: &'static str,
        read: fn(M) -> Result<T>,
        write: fn(&T) -> Result<M>,
    ) -> Result<Self> {
        // The protocol makes up for losses itself; DDS's retries would only make news late.
        let qos = |depth| QosProfile::default().best_effort().keep_last(depth);
        Ok(Self {
            topic,
            inbox: ros.subscribe(topic, qos(BURST))?,
            publisher: ros.publisher(topic, qos(16))?,
            read,
            write,
            rejections: Throttle::default(),
            send_errors: Throttle::default(),
        })
    }

    /// The next well-formed message. It is cancel-safe.
    pub(crate) async fn next(&mut self) -> T {
        loop {
            match (self.read)(self.inbox.next().await) {
                Ok(message) => return message,
                Err(error) => {
                    let topic = self.topic;
                    self.rejections.warn(format_args!("ignoring a message on {topic}: {error:#}"));
                }
            }
        }
    }

    /// A message that cannot be sent is one more that the radio has lost.
    pub(crate) fn send(&mut self, message: &T) {
        let sent =
            (self.write)(message).and_then(|message| Ok(self.publisher.publish(&message)?));
        if let Err(error) = sent {
            self.send_errors.warn(format_args!("cannot publish on {}: {error:#}", self.topic));
        }
    }
}
