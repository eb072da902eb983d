"""Robots come, go, come back and are carried about, and the operator steps in."""

import math
import random
import signal

import pytest
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from linar_msgs.msg import RobotStatus
from swarm import LONG_ENOUGH_TO_MOVE, TIMING, Swarm, polar, ring


def test_a_robot_that_restarts_at_once_moves_nobody(ros):
    swarm = Swarm(ros, ring(30), failure_timeout=8.0).start().ready()
    swarm.kill("r1")
    swarm.start("r1").ready()
    ros.spin_for(8.0)
    assert swarm.settle().movers() == set()


@pytest.mark.parametrize("how", ["thawed", "restarted"])
def test_a_robot_that_was_taken_for_dead_comes_back(ros, how):
    swarm = Swarm(ros, ring(30)).start().ready()
    swarm.nodes["r1"].send_signal(signal.SIGSTOP if how == "thawed" else signal.SIGKILL)
    swarm.living.remove("r1")
    swarm.assert_repaired()

    if how == "thawed":
        swarm.nodes["r1"].send_signal(signal.SIGCONT)
        swarm.living.add("r1")
    else:
        swarm.start("r1")
    ros.wait_for(lambda: swarm.status["spare1"].status == RobotStatus.TRUSTED, "a spare again")
    assert "r1" not in swarm.ready().joint()
    swarm.wait_until_all(lambda s: not s.failed, "nobody to list it as failed")


def test_a_newcomer_is_taken_in_and_mends_a_swarm_that_could_not_be(ros):
    swarm = Swarm(ros, ring(90)).start(*(f"r{i + 1}" for i in range(6))).settle()
    swarm.kill("r1")
    swarm.wait_until_all(lambda s: "no robot can move" in s.health_text, "the swarm to give up")
    swarm.start("spare1").assert_repaired()
    assert swarm.movers() == {"spare1"}


def test_a_carried_robot_changes_links_and_statuses(ros):
    tracked = {"bridge": {"pose_source": "odometry_topic"}}
    swarm = Swarm(ros, ring(30)).start(**tracked, remap={"external_pose": "ground_truth"}).ready()
    beside_r4 = polar("", 1.7, 180)
    swarm.fault(f"spare1 carry {beside_r4['x']} {beside_r4['y']}")
    ros.wait_for(lambda: list(swarm.status["spare1"].links) == [3, 4, 5], "the new links")
    assert swarm.ready().joint() == {"r1", "r2", "r3", "r5", "r6"}
    assert swarm.movers() == set()


def test_a_link_at_the_edge_of_range_does_not_flap_under_noisy_poses(ros):
    swarm = Swarm(ros, [polar("a", 0, 0, static=True), polar("b", 1.5, 0, static=True)], k=1)
    swarm.start()
    ros.start("linar_node", "noisy", id=3, k=1, range=3.0, **TIMING)
    poses, noise = ros.publisher(PoseStamped, "/noisy/pose"), random.Random(1)

    # Any two of these poses are within the default pose_tolerance, 0.09 m at this range.
    def publish():
        pose = PoseStamped()
        pose.header.frame_id = "map"
        pose.pose.position.x = 3.0 + noise.uniform(-0.03, 0.03)
        pose.pose.position.y = noise.uniform(-0.03, 0.03)
        poses.publish(pose)

    ros.node.create_timer(0.05, publish)
    swarm.living.add("noisy")
    swarm.wait_until_all(lambda s: s.health == RobotStatus.HEALTHY, "a whole swarm")
    ros.wait_for(lambda: 2 in swarm.status["noisy"].links, "the sure link")
    swarm.history.clear()
    ros.spin_for(6.0)
    linked = [3 in status.links for status in swarm.history if status.name == "a"]
    assert len(linked) >= 2
    assert linked == sorted(linked), "the link may still come, but must not go"
    assert swarm.movers() == set()


def ask_to_leave(ros):
    assert ros.call(Trigger, "/r1/linar/leave").success


def drain_battery(ros):
    readings = ros.publisher(BatteryState, "/r1/sensors/battery_state")
    # As the Kobuki driver sends it: 0 to 100, at 50 Hz.
    low = BatteryState(percentage=9.0, present=True)
    ros.node.create_timer(0.02, lambda: readings.publish(low))


@pytest.mark.parametrize("cause", [ask_to_leave, drain_battery])
def test_a_leaving_robot_is_replaced_before_it_goes(ros, cause):
    # With this timeout, only an announcement can explain a repair.
    swarm = Swarm(ros, ring(30), failure_timeout=3000.0, battery_low_time=0.5).start().ready()
    cause(ros)
    ros.wait_for(lambda: swarm.status["r1"].leaving, "the robot to say that it is leaving")
    ros.wait_for(lambda: swarm.status["r1"].health == RobotStatus.LEFT, "the robot to leave")
    swarm.living.remove("r1")
    assert swarm.true_k() == 2
    swarm.assert_repaired()
    assert swarm.movers() == {"spare1"}


def test_a_pause_stops_a_driving_robot_and_a_resume_finishes_the_repair(ros):
    swarm = Swarm(ros, ring(150)).start(bridge={"max_speed": 0.4}).ready()
    swarm.kill("r1")
    mover = swarm.wait_until_driving()

    swarm.pauses.publish(Bool(data=True))
    swarm.wait_until_all(lambda s: s.paused and not s.moving, "every robot to pause")
    place = swarm.wait_until_still(mover)
    ros.spin_for(LONG_ENOUGH_TO_MOVE)
    assert math.dist(swarm.places()[mover], place) < 0.001
    assert swarm.true_k() < 2

    swarm.pauses.publish(Bool(data=False))
    swarm.wait_until_all(lambda s: not s.paused, "every robot to resume")
    swarm.assert_repaired()


def test_a_pause_that_reaches_one_robot_reaches_all(ros):
    swarm = Swarm(ros, ring()).start("r1", "r2", "r3", "r4", "r5")
    own_topic = {"/swarm/pause": "/only_r6"}
    r6 = {"id": 6, "mobile": False, "position": [1.2, -2.078]}
    ros.start("linar_node", "r6", own_topic, **swarm.settings, **r6)
    swarm.living.add("r6")
    swarm.settle()
    ros.publisher(Bool, "/only_r6").publish(Bool(data=True))
    swarm.wait_until_all(lambda s: s.paused, "every robot to pause")


@pytest.mark.parametrize(
    ("misfit", "diagnosis"),
    [
        ({"id": 4}, "two robots have the id 4"),
        ({"k": 3}, "differ in their k"),
        ({"range": 3.5}, "differ in their range"),
    ],
    ids=["id", "k", "range"],
)
def test_a_misfit_is_named_and_nobody_moves_until_it_is_gone(ros, misfit, diagnosis):
    swarm = Swarm(ros, [*ring(30), polar("misfit", 3.2, 180, static=True)])
    swarm.start(*list(swarm.robots)[:-1]).ready().start("misfit", **misfit)
    swarm.wait_until_all(
        lambda s: s.health == RobotStatus.CONFLICT and diagnosis in s.health_text, diagnosis
    )
    ros.wait_for_log(swarm.nodes["r2"], diagnosis)
    swarm.kill("r1")
    ros.spin_for(LONG_ENOUGH_TO_MOVE)
    assert swarm.movers() == set()

    swarm.kill("misfit")
    swarm.assert_repaired()
