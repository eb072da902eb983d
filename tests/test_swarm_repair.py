"""Whole swarms over DDS lose robots. The verdict always comes from the bases' true positions."""

import math

import pytest
import yaml
from geometry_msgs.msg import PoseArray
from std_msgs.msg import UInt32

from harness import LATCHED, ROOT
from linar_msgs.msg import RobotStatus
from swarm import LONG_ENOUGH_TO_MOVE, Swarm, ring

RING = {"r1", "r2", "r3", "r4", "r5", "r6"}


def test_a_joint_robot_is_killed_and_one_robot_mends_the_swarm(ros):
    swarm = Swarm(ros, ring(30, static=False)).start().ready()
    contacts = ros.record(UInt32, "/sim/contacts", LATCHED)
    assert swarm.joint() == RING
    assert swarm.status["spare1"].status_text == "Trusted"
    before, plan = swarm.places(), swarm.status["r1"].plan[0]

    swarm.kill("r1")
    assert swarm.true_k() == 1
    swarm.assert_repaired()

    assert swarm.movers() == {"spare1"}
    place = swarm.places()["spare1"]
    assert math.dist(place, (plan.goal.x, plan.goal.y)) < 0.15
    assert math.dist(place, before["spare1"]) < math.dist(before["r1"], before["spare1"])
    assert math.dist(place, before["r1"]) > 0.4
    assert any(1 in [place.id for place in status.failed] for status in swarm.history)
    ros.wait_for(lambda: swarm.joint() == swarm.living, "the statuses to be refreshed")
    ros.wait_for(lambda: contacts, "the count of contacts")
    assert contacts[-1].data == 0


@pytest.mark.parametrize("spare", [30, 150], ids=["a neighbour", "from afar"])
def test_the_movers_bridge_is_told_where_the_dead_robot_stands(ros, spare):
    swarm = Swarm(ros, ring(spare)).start().ready()
    obstacles = ros.record(PoseArray, "/spare1/linar/obstacles", LATCHED)
    swarm.kill("r1")
    swarm.wait_until_driving()
    ros.wait_for(lambda: not swarm.status["spare1"].moving, "the end of the move")

    known = [(pose.position.x, pose.position.y) for pose in obstacles[-1].poses]
    assert min(math.dist(other, (2.4, 0)) for other in known) < 0.01
    assert min(math.dist(other, swarm.places()["spare1"]) for other in known) > 0.4


def test_a_trusted_robots_failure_moves_nobody(ros):
    swarm = Swarm(ros, ring(30, 210)).start().ready()
    swarm.kill("spare1")
    swarm.settle()
    ros.spin_for(LONG_ENOUGH_TO_MOVE)
    assert swarm.movers() == set()


def test_a_split_at_k_1_is_mended(ros):
    line = [{"name": f"r{i}", "x": 2.2 * i, "y": 0.0, "static": True} for i in range(3)]
    swarm = Swarm(ros, [*line, {"name": "spare", "x": -0.5, "y": 1.5}], k=1).start().ready()
    swarm.kill("r1")
    assert swarm.true_k() == 0
    ros.wait_for(swarm.movers, "a mover")
    swarm.assert_repaired()


@pytest.mark.parametrize(
    ("spares", "victims"),
    [((30, 210), ("r1", "r4")), ((150, 270), ("r1", "r2")), ((90, 270), ("r1", "r3"))],
    ids=["far apart", "adjacent", "nearly adjacent"],
)
def test_two_failures_at_once(ros, spares, victims):
    swarm = Swarm(ros, ring(*spares)).start().ready()
    swarm.kill(*victims)
    ros.wait_for(swarm.movers, "a mover")
    swarm.assert_repaired()


def test_another_robot_takes_over_from_a_mover_that_is_killed(ros):
    swarm = Swarm(ros, ring(30, 270)).start().ready()
    swarm.kill("r1")
    swarm.kill(swarm.wait_until_driving())
    swarm.assert_repaired()
    assert swarm.movers() == {"spare1", "spare2"}


def test_another_robot_takes_over_from_a_mover_that_is_blocked(ros):
    swarm = Swarm(ros, ring(30, 270)).start().ready()
    swarm.kill("r1")
    first = swarm.wait_until_driving()
    swarm.fault(f"{first} cliff on")
    swarm.assert_repaired()
    assert not swarm.status[first].mobile
    assert swarm.movers() == {"spare1", "spare2"}


def test_a_swarm_that_cannot_be_mended_says_why_and_stands_still(ros):
    swarm = Swarm(ros, ring(210), max_move=1.0).start().settle()
    swarm.kill("r1")
    swarm.wait_until_all(
        lambda s: s.health == RobotStatus.DEGRADED and "greatest move" in s.health_text,
        "every robot to give the reason",
    )
    ros.wait_for_log(swarm.nodes["r2"], "not k-connected: no move within")
    assert swarm.true_k() == 1
    assert swarm.movers() == set()


@pytest.mark.heavy
def test_the_papers_testbed_repairs_a_static_node(ros):
    fleet = yaml.safe_load((ROOT / "config/fleets/testbed.yaml").read_text())
    timing = {"beacon_period": 0.5, "failure_timeout": 4.0}
    swarm = Swarm(ros, fleet["robots"], k=fleet["k"], range=fleet["range"], **timing)
    static = {robot["name"] for robot in fleet["robots"] if robot.get("static")}
    assert (len(static), len(fleet["robots"])) == (15, 20)
    assert swarm.start().ready().joint() == static

    swarm.kill("node3")
    assert swarm.true_k() == 1
    swarm.assert_repaired()
    assert len(swarm.movers()) == 1
    assert not swarm.movers() & static
