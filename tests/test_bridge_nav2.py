"""The hand-over to Nav2, against a stand-in for its navigate_to_pose server."""

import math
import signal

import pytest
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from harness.robot import Bases, Bridge, heading, place
from linar_msgs.action import MoveTo

Result = MoveTo.Result


class Navigator:
    """Holds each goal until the test ends it, or the bridge cancels it."""

    def __init__(self, ros):
        self.ros = ros
        self.accepts = True
        self.goals = []
        self.server = ActionServer(
            ros.node,
            NavigateToPose,
            "/rover/navigate_to_pose",
            self._execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if self.accepts else GoalResponse.REJECT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    async def _execute(self, goal):
        goal.over = Future(executor=self.ros.node.executor)
        self.goals.append(goal)
        await goal.over
        return NavigateToPose.Result()

    def goal(self, number):
        self.ros.wait_for(lambda: len(self.goals) > number, "a goal for Nav2")
        return self.goals[number]

    def end(self, number, how):
        goal = self.goal(number)
        getattr(goal, how)()
        goal.over.set_result(None)

    def expect_cancel(self, number):
        goal = self.goal(number)
        self.ros.wait_for(lambda: goal.is_cancel_requested, "Nav2's goal to be canceled")
        self.end(number, "canceled")


def test_nav2_gets_the_goal_and_decides_the_outcome(ros):
    Bases(ros)
    nav2 = Navigator(ros)
    bridge = Bridge(ros, navigator="nav2")
    ros.wait_for(lambda: len(bridge.poses) > 1, "poses")
    move = bridge.send(2.0, 2.0)
    asked = nav2.goal(0).request.pose
    assert (asked.header.frame_id, place(asked.pose)) == ("map", (2.0, 2.0))
    assert heading(asked.pose) == pytest.approx(math.pi / 4)
    ros.wait_for(lambda: len(bridge.feedback) > 1, "feedback")
    assert all(command.linear.x == command.angular.z == 0 for command in bridge.commands)
    nav2.end(0, "succeed")
    assert bridge.result(move).outcome == Result.ARRIVED

    move = bridge.send(3.0, 0.0)
    nav2.end(1, "abort")
    assert bridge.result(move).outcome == Result.NAVIGATION_FAILED

    nav2.accepts = False
    result = bridge.move(4.0, 0.0)
    assert (result.outcome, result.reason) == (Result.NAVIGATION_FAILED, "Nav2 refused the goal")


def test_whatever_ends_a_move_cancels_nav2s_goal(ros):
    bases = Bases(ros)
    nav2 = Navigator(ros)
    bridge = Bridge(ros, navigator="nav2")
    first = bridge.send(1.0, 0.0)
    nav2.goal(0)
    second = bridge.send(2.0, 0.0)
    nav2.expect_cancel(0)
    assert bridge.result(first).outcome == Result.REPLACED

    assert place(nav2.goal(1).request.pose.pose) == (2.0, 0.0)
    second.cancel_goal_async()
    nav2.expect_cancel(1)
    assert bridge.result(second).outcome == Result.CANCELED

    third = bridge.send(3.0, 0.0)
    nav2.goal(2)
    bases.fault("bumper on")
    nav2.expect_cancel(2)
    assert bridge.result(third).outcome == Result.HAZARD

    bases.fault("bumper off")
    bases.settle()
    bridge.send(4.0, 0.0)
    nav2.goal(3)
    bridge.process.send_signal(signal.SIGINT)
    nav2.expect_cancel(3)
    assert bridge.process.wait() == 0


def test_an_absent_or_silent_nav2_fails_the_move(ros):
    Bases(ros)
    bridge = Bridge(ros, navigator="nav2", progress_timeout=1)
    result = bridge.move(1.0, 0.0)
    assert result.outcome == Result.NAVIGATION_FAILED
    assert "is Nav2 running" in result.reason

    nav2 = Navigator(ros)
    ros.wait_for(lambda: bridge.move(1.0, 0.0).reason == "Nav2 has fallen silent", "a give-up")
    nav2.expect_cancel(0)
