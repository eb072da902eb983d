"""Publishes the Kobuki driver's `events/bumper` and `sensors/core` for the models in Gazebo."""

import cmath
import math
import sys
from collections.abc import Iterator
from typing import Any

from kobuki_ros_interfaces.msg import BumperEvent, SensorState
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from rclpy.time import Time
from rclpy.utilities import remove_ros_args
from ros_gz_interfaces.msg import Contacts

from linar_launch.bumper import CENTRE, LEFT, RIGHT, Bumper, Pose
from linar_launch.session import Session

_POLL_PERIOD = 0.02
_STATE_PERIOD = 0.1
_MASKS = {
    LEFT: SensorState.BUMPER_LEFT,
    CENTRE: SensorState.BUMPER_CENTRE,
    RIGHT: SensorState.BUMPER_RIGHT,
}


class _Base:
    def __init__(self, node: Node, robot: str) -> None:
        self._node, self._robot = node, robot
        self._bumper = Bumper()
        self._truth = self._subscribe(Odometry, "ground_truth", depth=1)
        self._contacts = self._subscribe(Contacts, "contacts", depth=1)
        self._wheels: Subscription | None = None
        self._events = node.create_publisher(BumperEvent, f"/{robot}/events/bumper", 100)
        self._state = node.create_publisher(SensorState, f"/{robot}/sensors/core", 10)
        self._pressed: set[int] = set()
        self._state_at = -math.inf

    def poll(self) -> None:
        bumper = self._bumper
        for truth in _arrived(self._truth):
            bumper.see_truth(_pose(truth))
        if not bumper.was_reset:
            for message in _arrived(self._contacts):
                points = (point for contact in message.contacts for point in contact.positions)
                bumper.see_contacts(complex(point.x, point.y) for point in points)
        elif self._wheels:
            if poses := [_pose(odometry) for odometry in _arrived(self._wheels)]:
                bumper.see_wheels(poses)
        else:
            self._wheels = self._subscribe(Odometry, "odom", depth=10)
            self._node.get_logger().warning(
                "the world was reset, which ends Harmonic's contact sensors: "
                "from now on, bumps are told from the wheels' slip",
                once=True,
            )
        if bumper.truth:
            self._publish(bumper.truth.time, bumper.pressed())

    def _publish(self, now: float, pressed: set[int]) -> None:
        for side in sorted(pressed ^ self._pressed):
            state = BumperEvent.PRESSED if side in pressed else BumperEvent.RELEASED
            self._events.publish(BumperEvent(bumper=side, state=state))
        if pressed != self._pressed or abs(now - self._state_at) >= _STATE_PERIOD:
            core = SensorState(bumper=sum(_MASKS[side] for side in pressed))
            core.header.stamp = Time(seconds=now).to_msg()
            self._state.publish(core)
            self._pressed, self._state_at = pressed, now

    def _subscribe(self, kind: type, topic: str, depth: int) -> Subscription:
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        return self._node.create_subscription(kind, f"/{self._robot}/{topic}", lambda _: None, qos)


def _arrived(subscription: Subscription) -> Iterator[Any]:
    """An executor would wake for each contact, and Gazebo sends one with every step."""
    for _ in range(subscription.qos_profile.depth):
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, False)
        if not taken:
            return
        yield taken[0]


def _pose(odometry: Odometry) -> Pose:
    stamp, pose = odometry.header.stamp, odometry.pose.pose
    yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    place = complex(pose.position.x, pose.position.y)
    return Pose(max(stamp.sec, 0) + stamp.nanosec / 1e9, place, cmath.rect(1, yaw))


def main() -> int:
    with Session("gazebo_bumpers", start_parameter_services=False) as session:
        bases = [_Base(session.node, robot) for robot in remove_ros_args(sys.argv)[1:]]
        while session.sleep(_POLL_PERIOD):
            for base in bases:
                base.poll()
    return 0


if __name__ == "__main__":
    sys.exit(main())
