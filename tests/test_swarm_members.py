"""A fleet of which only some robots are on, each started as robot.launch.py starts it."""

import math

from geometry_msgs.msg import PoseArray
from std_msgs.msg import UInt32

from harness import LATCHED
from launching import finish, make_plan, run_command, start_node
from linar_msgs.msg import RobotStatus
from swarm import LONG_ENOUGH_TO_MOVE, PATIENT_BRIDGE, TIMING, Swarm

# `early` is linked to `m2` alone until `late` is on, and `late` stands on its way to a second link.
FLEET = [
    {"name": "m1", "x": 0.0, "y": 0.0, "static": True},
    {"name": "m2", "x": 2.4, "y": 0.0, "static": True},
    {"name": "m3", "x": 1.2, "y": -1.2, "static": True},
    {"name": "early", "x": 4.6, "y": 1.6, "yaw": 3.14},
    {"name": "late", "x": 3.6, "y": 1.2},
    {"name": "m4", "x": 1.5, "y": 2.0, "static": True},
]
LATE_MARK = (3.6, 1.2)
GRACE = 1.0


class Site(Swarm):
    """Every base stands on its mark from the start, whether its robot is on or not."""

    def __init__(self, ros, **keys):
        super().__init__(ros, FLEET)
        timing = {key: TIMING[key] for key in ("beacon_period", "failure_timeout")}
        fleet = ros.write_fleet(FLEET, name="site.yaml", k=2, **timing, **keys)
        self._arguments = {"fleet": fleet, "use_driver": False}
        self._contacts = ros.record(UInt32, "/sim/contacts", LATCHED)
        (monitor,) = make_plan("monitor", ros.folder, fleet=fleet, use_rviz=False).programs
        self.monitor = start_node(ros, monitor)

    def switch_on(self, *names):
        for name in names:
            plan = make_plan("robot", self.ros.folder, namespace=name, **self._arguments)
            node, *bridges = plan.programs
            self.nodes[name] = start_node(self.ros, node, startup_grace=GRACE)
            for bridge in bridges:
                start_node(self.ros, bridge, **PATIENT_BRIDGE)
            self.living.add(name)
        return self

    def wait_until_missing(self, names):
        self.wait_until_all(
            lambda s: (
                s.health == RobotStatus.DEGRADED
                and s.health_text.startswith("incomplete: waiting")
                and s.health_text.endswith(f"; missing: {names}")
            ),
            f"every robot to miss {names}",
        )
        return self

    def contacts(self):
        return self.ros.wait_for(lambda: self._contacts, "the count of contacts")[-1].data


def test_robots_that_are_switched_on_one_by_one_move_nobody_and_name_the_missing(ros):
    site = Site(ros).switch_on("m1", "m2", "m3").wait_until_missing("early, late, m4")
    ros.spin_for(2 * GRACE)
    site.switch_on("early").wait_until_missing("late, m4")
    ros.wait_for_log(site.monitor, "waiting for members; 4 heard, 2 never heard; missing: late, m4")
    ros.spin_for(2 * LONG_ENOUGH_TO_MOVE)
    assert "healthy" not in site.monitor.log
    assert all(status.health != RobotStatus.HEALTHY for status in site.history)
    log = site.nodes["m2"].log.splitlines()
    assert {"INFO" in line for line in log if "waiting for members" in line} == {True}

    site.switch_on("m4", "late").settle()
    ros.wait_for_log(site.monitor, "k = 2 (target 2): healthy; 6 heard\n")
    assert (site.movers(), site.contacts()) == (set(), 0)


def test_at_the_operators_word_the_swarm_goes_on_and_keeps_the_marks_clear(ros):
    site = Site(ros).switch_on("m1", "m2", "m3", "early").wait_until_missing("late, m4")
    obstacles = ros.record(PoseArray, "/early/linar/obstacles", LATCHED)
    assert (site.true_k(), site.movers()) == (1, set())
    assert finish(ros, run_command(ros, "go_on", "--robots", "4", "--timeout", "60")) == (
        0,
        "Told to go on without: late, m4\nConfirmed by 4 of 4: early, m1, m2, m3\n",
    )
    site.assert_repaired()
    ros.wait_for_log(site.monitor, "k = 2 (target 2): healthy; 4 heard, 2 failed\n")
    assert (site.movers(), site.contacts()) == ({"early"}, 0)
    assert LATE_MARK in [(pose.position.x, pose.position.y) for pose in obstacles[-1].poses]
    assert math.dist(site.places()["early"], LATE_MARK) > 0.45

    site.switch_on("late", "m4").settle()
    ros.wait_for_log(site.monitor, f"k = {site.true_k()} (target 2): healthy; 6 heard\n")


def test_after_member_wait_the_swarm_goes_on_by_itself(ros):
    site = Site(ros, member_wait=5).switch_on("m1", "m2", "m3", "early", "late").settle()
    assert any(status.health_text.endswith("; missing: m4") for status in site.history)
    site.wait_until_all(lambda s: 6 in [place.id for place in s.failed], "m4 to be given up")
    ros.wait_for_log(site.monitor, "k = 2 (target 2): healthy; 5 heard, 1 failed\n")


def test_a_robot_that_is_alone_says_what_it_waits_for_and_how_to_go_on(ros):
    site = Site(ros).switch_on("m1").wait_until_missing("m2, m3, early, late, m4")
    for text in ("missing: m2, m3, early, late, m4", "`member_wait`", "`ros2 run linar go_on`"):
        ros.wait_for_log(site.nodes["m1"], text)
    assert finish(ros, run_command(ros, "go_on", "--robots", "1", "--timeout", "60"))[0] == 0
    site.wait_until_all(lambda s: "at least k + 1 robots" in s.health_text, "the next reason")
