//! One node, with its clock, its parameters and its spin.

use crate::{Inbox, Parameters, clock::Clock, parameter_services::ParameterServices};
use anyhow::{Context, Result};
use r2r::{
    Node, Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport,
    builtin_interfaces::msg::Time, std_msgs::msg::Header,
};
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};
use std::time::Duration;

/// A signal cannot interrupt r2r's wait, so this is also how long one may go unnoticed.
const LONGEST_WAIT: Duration = Duration::from_millis(250);

/// The program's ROS node. [`crate::run`] makes it.
pub struct Ros {
    /// For what has no shorthand here, such as action clients. Spin it through [`Ros::spin`] only.
    pub node: Node,
    clock: Clock,
    parameters: Parameters,
    /// Made at the first spin. DDS tells a newcomer of endpoints in the order of their creation, so
    /// on a lossy link these twelve would hold up the program's own topics.
    parameter_services: Option<r2r::Result<ParameterServices>>,
    stop: Arc<AtomicBool>,
}

impl Ros {
    pub(crate) fn new(mut node: Node, stop: Arc<AtomicBool>) -> Result<Self> {
        let given = std::mem::take(&mut *node.params.lock().expect("no other thread has the node"));
        let given = given.into_iter().map(|(name, given)| (name, given.value));
        let mut parameters = Parameters::new(given.collect());
        let about = "Take the time from /clock, as a simulator publishes it.";
        let simulator = if parameters.get("use_sim_time", false, about)? {
            let latest = QosProfile::default().best_effort().keep_last(1);
            Some(Inbox::new(node.subscribe("/clock", latest)?))
        } else {
            None
        };
        Ok(Self { clock: Clock::new(simulator), parameters, parameter_services: None, node, stop })
    }

    /// Reads all of the program's parameters, logs the values in effect, and warns of any given
    /// name that `read` did not ask for. `ros2 param` then shows them, as read-only.
    pub fn read_parameters<T>(
        &mut self,
        read: impl FnOnce(&mut Parameters) -> Result<T>,
    ) -> Result<T> {
        let settings = read(&mut self.parameters)?;
        for name in self.parameters.unknown() {
            tracing::warn!("ignoring the unknown parameter `{name}`: is it misspelt?");
        }
        tracing::info!("parameters: {}", self.parameters.summary());
        Ok(settings)
    }

    /// Waits until something arrives or `timeout` is over, and may return sooner. Drain every
    /// [`Inbox`] afterwards. Gives `false` once SIGINT or SIGTERM has come; it still spins then, so
    /// that last words can be exchanged.
    pub fn spin(&mut self, timeout: Duration) -> bool {
        let services = self.parameter_services.get_or_insert_with(|| {
            ParameterServices::new(&mut self.node)
                .inspect_err(|error| tracing::warn!("`ros2 param` will not work: {error}"))
        });
        self.node.spin_once(timeout.min(LONGEST_WAIT));
        self.clock.update();
        if let Ok(services) = services {
            services.respond(&self.parameters.declared);
        }
        !self.stop.load(Ordering::Relaxed)
    }

    /// [`Ros::spin`] until `deadline`, which is a time as [`Ros::now`] gives it.
    pub fn spin_until(&mut self, deadline: Duration) -> bool {
        let remaining = deadline.saturating_sub(self.now());
        // Simulated time moves only with a message, and that ends the wait.
        let waits_for_clock = self.clock.is_simulated() && !remaining.is_zero();
        self.spin(if waits_for_clock { LONGEST_WAIT } else { remaining })
    }

    /// Time since the start, simulated under `use_sim_time`. It never goes back, even when the
    /// system's or the simulator's clock does.
    pub fn now(&self) -> Duration {
        self.clock.elapsed()
    }

    /// Whether the time is a simulator's: the parameter `use_sim_time`.
    pub fn has_simulated_time(&self) -> bool {
        self.clock.is_simulated()
    }

    /// How often the simulator's clock has gone back, as it does when the world is reset.
    pub fn clock_resets(&self) -> u32 {
        self.clock.resets()
    }

    /// The ROS time, for stamping messages.
    pub fn stamp(&self) -> Time {
        r2r::Clock::to_builtin_time(&self.clock.ros_time())
    }

    /// A header in `frame`, stamped now.
    pub fn header(&self, frame: &str) -> Header {
        Header { stamp: self.stamp(), frame_id: frame.into() }
    }

    /// Subscribes. The depth of `qos` is how long a burst may be.
    pub fn subscribe<T: WrappedTypesupport + 'static>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Inbox<T>> {
        let stream = self.node.subscribe(topic, qos);
        Ok(Inbox::new(stream.with_context(|| format!("cannot subscribe to {topic:?}"))?))
    }

    /// Makes a publisher.
    pub fn publisher<T: WrappedTypesupport>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Publisher<T>> {
        let publisher = self.node.create_publisher(topic, qos);
        publisher.with_context(|| format!("cannot publish on {topic:?}"))
    }

    /// Offers a service.
    pub fn service<S: WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
    ) -> Result<Inbox<ServiceRequest<S>>> {
        let stream = self.node.create_service(name, QosProfile::default());
        Ok(Inbox::new(stream.with_context(|| format!("cannot offer the service {name:?}"))?))
    }
}
