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
# DDS repeats a lost announcement after this long. The robot's next status comes later still.
_DISCOVERY_SECONDS = 3.0
_MAX_ROBOTS = 4096


class _Answers:
    """The latest status of each robot, and whether any robot may still be missing."""

    def __init__(self, paused: bool, expected: int | None) -> None:
        self._paused = paused
        self._expected = expected
        self._all_found_at = math.inf
        self.statuses: dict[str, RobotStatus] = {}

    def hear(self, status: RobotStatus) -> None:
        name = ascii(status.name or str(status.id))[1:-1]
        if name not in self.statuses:
            if len(self.statuses) == _MAX_ROBOTS:
                return
            self._all_found_at = time.monotonic() + _DISCOVERY_SECONDS + 1.5 * status.period
        self.statuses[name] = status

    def confirmed(self) -> list[str]:
        return sorted(name for name, status in self.statuses.items() if self._obeys(status))

    def unconfirmed(self) -> list[str]:
        """Those that do not obey, and those that are known only as another robot's neighbour."""
        heard = self.statuses.values()
        linked = {id for status in heard if not _has_left(status) for id in status.links}
        unheard = sorted(linked - {status.id for status in heard})
        names = sorted(name for name, status in self.statuses.items() if not self._obeys(status))
        return names + [f"robot {id} (not heard)" for id in unheard]

    def are_complete(self) -> bool:
        if self._expected is None:
            return time.monotonic() > self._all_found_at and not self.unconfirmed()
        return len(self.statuses) >= self._expected and not self.unconfirmed()

    def _obeys(self, status: RobotStatus) -> bool:
        drives_on = self._paused and status.moving
        return _has_left(status) or (status.paused == self._paused and not drives_on)


def _has_left(status: RobotStatus) -> bool:
    return bool(status.health == RobotStatus.LEFT)


def main(paused: bool) -> int:
    verb = "pause" if paused else "resume"
    parser = argparse.ArgumentParser(
        prog=verb,
        description=f"Tells every robot to {verb} movement. Exits with 0 once all that it hears, "
        "and all their neighbours, have confirmed, and with 1 if one has not or none is heard.",
    )
    parser.add_argument("--timeout", type=float, default=20.0, help="in seconds (default: 20)")
    parser.add_argument("--robots", type=int, metavar="N", help="wait for at least this many")
    arguments = parser.parse_args(remove_ros_args(sys.argv)[1:])
    if not arguments.timeout > 0:
        parser.error("--timeout must be above 0")
    if arguments.robots is not None and arguments.robots < 1:
        parser.error("--robots must be at least 1")

    answers = _Answers(paused, arguments.robots)
    _give_order(paused, arguments.timeout, answers)
    if not answers.statuses:
        domain = os.environ.get("ROS_DOMAIN_ID") or "0"
        print(f"{verb}: no robot was heard in ROS domain {domain}", file=sys.stderr)
        return 1
    confirmed, others = answers.confirmed(), answers.unconfirmed()
    known = len(confirmed) + len(others)
    total = max(known, arguments.robots or 0)
    if confirmed:
        print(f"{verb.title()}d {len(confirmed)} of {total}: {', '.join(confirmed)}", flush=True)
    if total > known:
        others.append(f"{total - known} more (not heard)")
    if others:
        print(f"{verb}: not confirmed by {', '.join(others)}", file=sys.stderr)
    return 1 if others else 0


def _give_order(paused: bool, timeout: float, answers: _Answers) -> None:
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
