"""`pause` and `resume`: repeat the order until the robots say that they have it."""

import argparse
import math
import os
import sys
import time

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.utilities import remove_ros_args
from std_msgs.msg import Bool

from linar_launch.session import Session
from linar_msgs.msg import RobotStatus

_REPEAT_PERIOD = 0.25
# Discovery may still turn up robots, so wait at least this long after the latest.
_LISTEN_SECONDS = 3.0
_MAX_ROBOTS = 4096


class _Answers:
    def __init__(self, paused: bool) -> None:
        self._paused = paused
        self._listen_seconds = _LISTEN_SECONDS
        self._complete_at = math.inf
        self.obeys: dict[str, bool] = {}

    def hear(self, status: RobotStatus) -> None:
        name = ascii(status.name or str(status.id))[1:-1]
        if name not in self.obeys:
            if len(self.obeys) == _MAX_ROBOTS:
                return
            self._listen_seconds = max(self._listen_seconds, 1.5 * status.period)
            self._complete_at = time.monotonic() + self._listen_seconds
        obeys = status.paused == self._paused and not (self._paused and status.moving)
        self.obeys[name] = obeys or status.health == RobotStatus.LEFT

    def are_complete(self) -> bool:
        return time.monotonic() > self._complete_at and all(self.obeys.values())


def main(paused: bool) -> int:
    verb = "pause" if paused else "resume"
    parser = argparse.ArgumentParser(
        prog=verb,
        description=f"Tells every robot to {verb} movement. Exits with 0 once all that it hears "
        "have confirmed, and with 1 if one has not or none is heard.",
    )
    parser.add_argument("--timeout", type=float, default=20.0, help="in seconds (default: 20)")
    timeout = parser.parse_args(remove_ros_args(sys.argv)[1:]).timeout
    if not timeout > 0:
        parser.error("--timeout must be above 0")

    answers = _give_order(paused, timeout)
    if not answers:
        domain = os.environ.get("ROS_DOMAIN_ID") or "0"
        print(f"{verb}: no robot was heard in ROS domain {domain}", file=sys.stderr)
        return 1
    if confirmed := sorted(name for name, obeys in answers.items() if obeys):
        print(f"{verb.title()}d {len(confirmed)} of {len(answers)}: {', '.join(confirmed)}")
    if others := sorted(name for name, obeys in answers.items() if not obeys):
        print(f"{verb}: not confirmed by {', '.join(others)}", file=sys.stderr)
    return 1 if others else 0


def _give_order(paused: bool, timeout: float) -> dict[str, bool]:
    answers = _Answers(paused)
    with Session(f"linar_operator_{os.getpid()}") as session:
        # Reliable and transient local, which suits a subscription of any kind.
        lasting = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        orders = session.node.create_publisher(Bool, "/swarm/pause", lasting)
        statuses = QoSProfile(depth=256, reliability=ReliabilityPolicy.BEST_EFFORT)
        session.node.create_subscription(RobotStatus, "/swarm/status", answers.hear, statuses)
        deadline, next_order = time.monotonic() + timeout, 0.0
        while session.spin() and time.monotonic() < deadline and not answers.are_complete():
            if time.monotonic() >= next_order:
                orders.publish(Bool(data=paused))
                next_order = time.monotonic() + _REPEAT_PERIOD
    return answers.obeys
