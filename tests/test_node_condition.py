"""linar_node with a bridge that tells its condition."""

import math

import pytest
from geometry_msgs.msg import PointStamped

from harness import BEST_EFFORT, LATCHED
from linar_msgs.msg import Condition, RobotCondition, RobotStatus
from lone_node import LoneNode, point, pose


def test_the_bridges_word_decides_who_may_move_and_what_is_healthy(ros):
    node = LoneNode(ros, geofence=[-4, -3, 4, 3]).locate().befriend()
    passed_on = ros.record(RobotCondition, "/swarm/condition", BEST_EFFORT)
    conditions = ros.publisher(Condition, "/solo/linar/condition", LATCHED)
    told = Condition()
    timer = ros.node.create_timer(0.2, lambda: conditions.publish(told))

    def expect(mobile, health):
        node.wait_for_status(lambda s: (s.mobile, s.health) == (mobile, health), "the status")

    told.pose, told.text = Condition.POSE_DOUBTED, "it was lifted"
    expect(False, RobotStatus.DEGRADED)
    ros.wait_for(lambda: passed_on and passed_on[-1].bridge, "the condition, for monitors")
    assert (passed_on[-1].id, passed_on[-1].bridge[0].text) == (1, "it was lifted")
    assert list(passed_on[-1].geofence) == [-4, -3, 4, 3]
    told.pose = Condition.POSE_TRUSTED
    expect(False, RobotStatus.HEALTHY)
    told.fit = True
    expect(True, RobotStatus.HEALTHY)
    timer.cancel()
    expect(False, RobotStatus.DEGRADED)
    ros.wait_for(lambda: passed_on[-1].bridge_silent, "word of the silence")


def test_a_bridge_that_starts_elsewhere_is_told_where_the_robot_was(ros):
    node = LoneNode(ros).locate()
    places = ros.record(PointStamped, "/solo/linar/last_seen", LATCHED)
    passed_on = ros.record(RobotCondition, "/swarm/condition", BEST_EFFORT)
    node.pose_timer.cancel()
    elsewhere = pose(2, 1)
    turn = elsewhere.pose.orientation
    turn.z, turn.w = math.sin(1), math.cos(1)
    ros.node.create_timer(0.1, lambda: node.poses.publish(elsewhere))
    ros.wait_for(lambda: places, "the last seen place")
    assert (places[0].point, places[0].header.frame_id) == (point(0, 0), "map")
    ros.wait_for(lambda: passed_on and passed_on[-1].heading == pytest.approx(2), "the heading")
