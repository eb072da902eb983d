"""linar_node against move_to servers that work, fail, fall silent or are not there."""

import signal

import pytest
from rclpy.action import GoalResponse

from linar_msgs.action import MoveTo
from lone_node import Bridge, LoneNode, point


def driving_node(ros, bridge, **parameters):
    node = LoneNode(ros, **parameters).locate().befriend()
    node.order(1, 0.5)
    ros.wait_for(lambda: bridge.goals, "a goal")
    return node


def assert_gives_up(node, reason):
    node.ros.wait_for_log(node.process, reason)
    node.wait_for_status(lambda status: not status.moving, "the node to stand")
    node.wait_for_beacons()
    node.ros.wait_for(lambda: not node.own_beacons[-1].goal, "a beacon without the goal", 10)


def test_a_goal_goes_to_the_bridge_and_lasts_while_feedback_comes(ros):
    bridge = Bridge(ros)
    node = driving_node(ros, bridge, bridge_timeout=3, status_period=60)
    request = bridge.goals[0].request
    assert (request.target, request.status_timeout > 0) == (point(1, 0.5), True)
    ros.spin_for(3.5)
    # The bridge stops if these cease, however slow the status period.
    ros.wait_for(lambda: sum(status.moving for status in node.statuses) > 10, "steady statuses")
    assert list(node.statuses[-1].goal) == [point(1, 0.5)]
    bridge.end(MoveTo.Result.ARRIVED)
    ros.wait_for_log(node.process, "arrived")
    assert bridge.cancels == []


def test_the_bridges_reason_for_failing_is_logged(ros):
    bridge = Bridge(ros)
    node = driving_node(ros, bridge)
    bridge.end(MoveTo.Result.BLOCKED, "a wall is in the way")
    assert_gives_up(node, "a wall is in the way")


def test_an_absent_server_does_not_wedge_the_node(ros):
    node = LoneNode(ros, bridge_timeout=0.5).locate().befriend()
    node.order(1, 0.5)
    assert_gives_up(node, "nobody serves move_to")


def test_a_refused_goal_is_given_up(ros):
    Bridge(ros, GoalResponse.REJECT)
    node = LoneNode(ros).locate().befriend()
    node.order(1, 0.5)
    assert_gives_up(node, "refused the goal")


def test_a_silent_server_is_given_up_and_its_goal_cancelled(ros):
    bridge = Bridge(ros, talks=False)
    node = driving_node(ros, bridge, bridge_timeout=3)
    assert_gives_up(node, "has been silent")
    ros.wait_for(lambda: bridge.cancels, "a cancel")


def test_a_stale_pose_stops_a_drive_and_starts_none(ros):
    bridge = Bridge(ros)
    node = driving_node(ros, bridge)
    node.pose_timer.cancel()
    ros.wait_for(lambda: bridge.cancels, "a cancel")
    assert_gives_up(node, "the pose is stale")
    assert node.statuses[-1].pose_stale
    node.order(1, -0.5)
    ros.spin_for(1.0)
    assert len(bridge.goals) == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_goal_is_cancelled_at_exit(ros, number):
    bridge = Bridge(ros)
    node = driving_node(ros, bridge)
    node.process.send_signal(number)
    ros.wait_for(lambda: bridge.cancels, "a cancel")
    assert node.process.wait() == 0
