"""A ROS node inside one host. It has only loopback, so it adds nothing to the radio's traffic."""

from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile, ReliabilityPolicy

from sandbox.hosts import Host


def _best_effort(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class Listener:
    """Call `isolation.confine_to_loopback` before making the first."""

    def __init__(self, host: Host, domain: int) -> None:
        self._host = host
        self._context = rclpy.Context()
        self._feeds: list[tuple[Any, Callable[[Any, float], None]]] = []
        with host.entered():
            self._context.init(args=[], domain_id=domain)
            self._node = rclpy.create_node(
                "listener",
                context=self._context,
                enable_rosout=False,
                start_parameter_services=False,
            )

    def listen(self, kind: type, topic: str, take: Callable[[Any], None], depth: int = 1) -> None:
        self.listen_timed(kind, topic, lambda message, _: take(message), depth)

    def listen_timed(
        self, kind: type, topic: str, take: Callable[[Any, float], None], depth: int
    ) -> None:
        """`take` also gets the time at which the message was published, in seconds."""
        with self._host.entered():
            subscription = self._node.create_subscription(
                kind, topic, lambda _: None, _best_effort(depth)
            )
        self._feeds.append((subscription, take))

    def publisher(self, kind: type, topic: str) -> Publisher:
        with self._host.entered():
            return self._node.create_publisher(kind, topic, _best_effort(1))

    def poll(self) -> None:
        """Hands over all that has arrived. An executor for each host would cost far more."""
        for subscription, take in self._feeds:
            while taken := subscription.handle.take_message(subscription.msg_type, False):
                take(taken[0], taken[1]["source_timestamp"] / 1e9)

    def close(self) -> None:
        self._node.destroy_node()
        self._context.shutdown()
