"""A swarm of real nodes, bridges and simulated bases, seen from outside as an operator sees it."""

import math
import signal

from nav_msgs.msg import Odometry
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import QoSProfile, ReliabilityPolicy
from repair_demo import truth
from std_msgs.msg import Bool, String

from harness import BEST_EFFORT
from linar_msgs.msg import RobotStatus

LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Short, yet long enough that a starved process is not taken for dead.
TIMING = {"beacon_period": 0.3, "failure_timeout": 3.0, "startup_grace": 5.0}
PATIENT_BRIDGE = {"max_speed": 0.6, "odometry_timeout": 2.0, "pose_wait": 10.0}
# Longer than anyone needs to notice a failure and set off.
LONG_ENOUGH_TO_MOVE = TIMING["failure_timeout"] + 2.0


def polar(name, radius, degrees, **more):
    """A robot that faces the origin."""
    angle = math.radians(degrees)
    x, y = round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3)
    return {"name": name, "x": x, "y": y, "yaw": round(math.atan2(-y, -x), 3), **more}


def ring(*spare_degrees, static=True):
    """For k = 2 and a range of 3: Joint `r1` to `r6`, 60 degrees apart from 0, and outside them the
    Trusted `spare1`, `spare2`... Static robots need no bridge, and fix who must move."""
    robots = [polar(f"r{i + 1}", 2.4, 60 * i, static=static) for i in range(6)]
    return robots + [polar(f"spare{i + 1}", 3.6, at) for i, at in enumerate(spare_degrees)]


class Gate(ReentrantCallbackGroup):
    """Leaves messages unread until it is opened, which spares Python most of the odometry."""

    is_open = False

    def can_execute(self, _entity):
        return self.is_open


class Swarm:
    def __init__(self, ros, robots, **settings):
        self.ros = ros
        self.robots = {robot["name"]: {"id": i + 1, **robot} for i, robot in enumerate(robots)}
        self.settings = {"k": 2, "range": 3.0, **TIMING, **settings}
        self.nodes, self.bridges, self.status = {}, {}, {}
        self.history = []
        self.living = set()
        self._truth, self._gate = {}, Gate()
        ros.node.create_subscription(RobotStatus, "/swarm/status", self._take, BEST_EFFORT)
        self.pauses = ros.publisher(Bool, "/swarm/pause", subscribers=0)
        self._faults = ros.publisher(String, "/sim/fault", subscribers=0)
        self._bases = [name for name, robot in self.robots.items() if not robot.get("static")]
        if self._bases:
            ros.start("kobuki_sim", fleet=ros.write_fleet([self.robots[n] for n in self._bases]))
        for name in self._bases:
            self._watch_base(name)

    def start(self, *names, bridge=None, remap=None, **overrides):
        """Starts the named robots, or all. A bridge that still runs is kept, with its pose."""
        for name in names or self.robots:
            robot = self.robots[name]
            parameters = {**self.settings, "id": robot["id"], **overrides}
            if robot.get("static"):
                parameters |= {"mobile": False, "position": [float(robot["x"]), float(robot["y"])]}
            elif name not in self.bridges:
                start = {f"start_{axis}": robot.get(axis, 0.0) for axis in ("x", "y", "yaw")}
                options = {**PATIENT_BRIDGE, **start, **(bridge or {})}
                self.bridges[name] = self.ros.start("kobuki_bridge", name, remap, **options)
            self.status.pop(name, None)
            self.nodes[name] = self.ros.start("linar_node", name, **parameters)
            self.living.add(name)
        return self

    def kill(self, *names):
        for name in names:
            for process in filter(None, [self.nodes[name], self.bridges.pop(name, None)]):
                process.send_signal(signal.SIGKILL)
            self.living.remove(name)

    def fault(self, text):
        self.ros.wait_for(self._faults.get_subscription_count, "the simulator")
        self._faults.publish(String(data=text))

    def places(self):
        """The living robots' true positions, from the simulator and not from any node."""
        self._truth.clear()
        self._gate.is_open = True
        self.ros.wait_for(lambda: len(self._truth) == len(self._bases), "the true positions")
        self._gate.is_open = False
        fixed = {name: (robot["x"], robot["y"]) for name, robot in self.robots.items()}
        return {name: self._truth.get(name, fixed[name]) for name in self.living}

    def true_k(self):
        return truth.connectivity(self.places(), self.settings["range"])

    def true_joint(self):
        places, k, reach = self.places(), self.settings["k"], self.settings["range"]
        others = {a: {b: place for b, place in places.items() if b != a} for a in places}
        return {name for name in places if truth.connectivity(others[name], reach) < k}

    def joint(self):
        return {name for name in self.living if self.status[name].status == RobotStatus.JOINT}

    def movers(self):
        """Every robot that has ever said that it is driving."""
        return {status.name for status in self.history if status.moving}

    def all(self, condition):
        return all(name in self.status and condition(self.status[name]) for name in self.living)

    def wait_until_all(self, condition, what):
        __tracebackhide__ = True
        self.ros.wait_for(lambda: self.all(condition), what)

    def settle(self):
        """Waits until all are at rest, decided, healthy and linked as their places say."""
        __tracebackhide__ = True
        self.ros.wait_for(self._is_settled, "the swarm to settle")
        return self

    def ready(self):
        """Also waits until the statuses are exact and every Joint robot has left a plan."""
        __tracebackhide__ = True
        joint = self.settle().true_joint()
        self.ros.wait_for(lambda: self.joint() == joint, f"exactly {sorted(joint)} to be Joint")
        self.wait_until_all(lambda s: s.plan or s.name not in joint, "the plans")
        return self

    def wait_until_driving(self):
        """Gives the name of a robot whose base has truly set off."""
        __tracebackhide__ = True
        name = self.ros.wait_for(
            lambda: next((n for n in self.living if self.status[n].moving), None), "a mover"
        )
        self.wait_until_moved(name)
        return name

    def wait_until_moved(self, name):
        start = self.places()[name]
        self.ros.wait_for(lambda: math.dist(self.places()[name], start) > 0.1, f"{name} to move")

    def wait_until_still(self, name):
        """Gives the true place at which the robot has stood for a second."""

        def resting_place():
            before = self.places()[name]
            self.ros.spin_for(1.0)
            return math.dist(self.places()[name], before) < 0.001 and before

        return self.ros.wait_for(resting_place, f"{name} to stand still")

    def assert_repaired(self):
        __tracebackhide__ = True
        # After a loss, robots take a moment to find that the swarm is no longer healthy.
        self.ros.wait_for(
            lambda: self._is_settled() and self.true_k() >= self.settings["k"],
            "a settled swarm whose true positions are k-connected",
        )

    def _is_settled(self):
        if not self.all(
            lambda s: (
                s.health == RobotStatus.HEALTHY
                and s.status != RobotStatus.UNDECIDED
                and not s.moving
            )
        ):
            return False
        told = {name: self.status[name] for name in self.living}
        places = {name: (s.position.x, s.position.y) for name, s in told.items()}
        return all(
            set(told[name].links) == {told[other].id for other in linked}
            for name, linked in truth.links(places, self.settings["range"]).items()
        )

    def _take(self, status):
        self.status[status.name] = status
        self.history.append(status)

    def _watch_base(self, name):
        def take(odometry):
            self._truth[name] = (odometry.pose.pose.position.x, odometry.pose.pose.position.y)

        topic = f"/{name}/ground_truth"
        self.ros.node.create_subscription(Odometry, topic, take, LATEST, callback_group=self._gate)
