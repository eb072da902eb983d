"""One bridge on a simulated base, seen through the topics that any other program has."""

import math
import time

from geometry_msgs.msg import (
    Point,
    Pose,
    PoseArray,
    PoseStamped,
    PoseWithCovarianceStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from std_msgs.msg import String, UInt32

from linar_msgs.action import MoveTo
from linar_msgs.msg import Condition

from .session import LATCHED

NAME = "rover"
# A busy machine delays odometry, which only the tests of stale odometry should mistake for a fault.
PATIENT = {"odometry_timeout": 5.0, "pose_wait": 30.0, "progress_timeout": 30.0}


class Bases:
    """kobuki_sim with the base `rover` at `start`, and one that stands at each of `others`."""

    def __init__(self, ros, start=(0.0, 0.0, 0.0), others=(), floor=None, **parameters):
        self.ros = ros
        robots = [{"name": NAME, "x": start[0], "y": start[1], "yaw": start[2]}]
        robots += [{"name": f"other_{n}", "x": x, "y": y} for n, (x, y) in enumerate(others)]
        fleet = ros.write_fleet(robots, **({"map": str(floor)} if floor else {}))
        self.process = ros.start("kobuki_sim", fleet=fleet, **parameters)
        self._is_on_wall_clock = not parameters.get("use_sim_time")
        self.truth = ros.record(Odometry, f"/{NAME}/ground_truth")
        self._contacts = ros.record(UInt32, "/sim/contacts", LATCHED)
        self._faults = ros.publisher(String, "/sim/fault")
        ros.wait_for(lambda: self.truth and self._contacts, "the simulator")

    @property
    def position(self):
        return place(self.truth[-1].pose.pose)

    @property
    def speed(self):
        return self.truth[-1].twist.twist.linear.x

    @property
    def contacts(self):
        return self._contacts[-1].data

    def fault(self, words):
        self._faults.publish(String(data=f"{NAME} {words}"))
        self.ros.wait_for_log(self.process, f"fault: {NAME} {words}")

    def settle(self):
        """Waits for news that is fresher than the call and shows the base standing."""
        # On a busy machine, old news may still be queued.
        called = time.time() * self._is_on_wall_clock
        self.ros.wait_for(lambda: seconds(self.truth[-1].header.stamp) >= called, "fresh news")
        seen = len(self.truth)
        self.ros.wait_for(lambda: len(self.truth) > seen + 3 and self.speed == 0, "a standstill")
        return self.position


class Bridge:
    """kobuki_bridge for the base `rover`, or for another by its `name`."""

    def __init__(self, ros, remap=None, name=NAME, **parameters):
        self.ros = ros
        self.name = name
        self.process = ros.start("kobuki_bridge", name, remap, **{**PATIENT, **parameters})
        command_type = TwistStamped if parameters.get("stamped_velocity") else Twist
        self._commands_topic = (remap or {}).get("commands/velocity", "commands/velocity")
        self.commands = ros.record(command_type, f"/{name}/{self._commands_topic}")
        self.poses = ros.record(PoseStamped, f"/{name}/pose")
        self.conditions = ros.record(Condition, f"/{name}/linar/condition", LATCHED)
        self.feedback = []
        self._client = ActionClient(ros.node, MoveTo, f"/{name}/move_to")
        ros.wait_for(self._client.server_is_ready, "move_to")

    def tell_obstacles(self, places):
        publisher = self.ros.publisher(PoseArray, f"/{self.name}/linar/obstacles", LATCHED)
        publisher.publish(PoseArray(poses=[Pose(position=Point(x=x, y=y)) for x, y in places]))
        publisher.wait_for_all_acked()

    def place(self, x, y, frame="map"):
        message = PoseWithCovarianceStamped()
        message.header.frame_id, message.pose.pose.position = frame, Point(x=x, y=y)
        publisher = self.ros.publisher(PoseWithCovarianceStamped, f"/{self.name}/initialpose")
        publisher.publish(message)
        publisher.wait_for_all_acked()

    def wait_for_condition(self, holds):
        """Gives the bridge's latest condition, once `holds` is true of it."""
        self.ros.wait_for(lambda: self.conditions and holds(self.conditions[-1]), "a condition")
        return self.conditions[-1]

    def wait_for_doubt(self, words):
        condition = self.wait_for_condition(
            lambda seen: seen.pose == Condition.POSE_DOUBTED and words in seen.text
        )
        assert not condition.fit
        assert words in self.process.log
        return condition

    def send(self, x, y, status_timeout=0.0):
        goal = MoveTo.Goal(target=Point(x=x, y=y), status_timeout=status_timeout)
        sent = self._client.send_goal_async(goal, lambda news: self.feedback.append(news.feedback))
        handle = self.ros.result(sent, "the goal's acceptance")
        assert handle.accepted
        handle.outcome = handle.get_result_async()
        return handle

    def result(self, handle):
        return self.ros.result(handle.outcome, "the move's result").result

    def move(self, x, y):
        return self.result(self.send(x, y))

    def start_long_drive(self, bases, **goal):
        """Sends a far goal, and gives its handle once the base is well under way."""
        handle = self.send(100.0, 0.0, **goal)
        self.ros.wait_for(lambda: bases.speed > 0.2 and self.commands, "the base to drive")
        return handle

    def wait_for_stop_command(self):
        self.ros.wait_for(lambda: self.commands and self.commands[-1] == Twist(), "a zero command")


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def place(pose):
    return (pose.position.x, pose.position.y)


def heading(pose):
    return 2 * math.atan2(pose.orientation.z, pose.orientation.w)
