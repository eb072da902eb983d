"""The Kobuki driver's command timeout, for Gazebo, whose drive obeys its last command for ever."""

import sys
import time

from geometry_msgs.msg import Twist
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.utilities import remove_ros_args

from linar_launch.session import Session

_TIMEOUT = 0.6


class _Watch:
    def __init__(self, node: Node, robot: str) -> None:
        topic = f"/{robot}/commands/velocity"
        self._last_command = time.monotonic()
        self._publisher = node.create_publisher(Twist, topic, 1)
        latest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(Twist, topic, self._hear, latest, raw=True)

    def _hear(self, _: bytes) -> None:
        self._last_command = time.monotonic()

    def stop_if_silent(self) -> None:
        # Repeated for as long as the silence lasts, so one lost message does no harm.
        if time.monotonic() - self._last_command > _TIMEOUT:
            self._last_command = time.monotonic()
            self._publisher.publish(Twist())


def main() -> int:
    with Session("command_timeout") as session:
        watches = [_Watch(session.node, robot) for robot in remove_ros_args(sys.argv)[1:]]
        while session.spin():
            for watch in watches:
                watch.stop_if_silent()
    return 0
