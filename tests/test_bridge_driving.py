"""The bridge takes a simulated base to its goal, or says why it cannot."""

import math
from itertools import pairwise

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import Twist
from kobuki_ros_interfaces.msg import Led

from harness import LATCHED
from harness.robot import Bases, Bridge, heading, place
from linar_msgs.action import MoveTo
from linar_msgs.msg import RobotStatus

Result = MoveTo.Result


def test_a_goal_in_the_shared_frame_is_reached(ros):
    bases = Bases(ros, start=(2.0, 1.0, 1.5))
    bridge = Bridge(ros, start_x=2, start_y=1, start_yaw=1.5, frame="hall")
    ros.wait_for(lambda: bridge.poses, "a pose")
    assert bridge.poses[0].header.frame_id == "hall"
    assert place(bridge.poses[0].pose) == pytest.approx((2.0, 1.0))
    assert heading(bridge.poses[0].pose) == pytest.approx(1.5)
    assert not bridge.commands, "an idle bridge leaves the base to others"

    goal = bridge.send(2.5, 1.3)
    assert bridge.result(goal).outcome == Result.ARRIVED
    assert goal.outcome.result().status == GoalStatus.STATUS_SUCCEEDED
    assert math.dist(bases.settle(), (2.5, 1.3)) < 0.025
    assert math.dist(place(bridge.poses[-1].pose), bases.position) < 0.02
    assert bridge.feedback[0].distance_remaining > 0.3 > bridge.feedback[-1].distance_remaining
    assert bridge.commands[-1] == Twist()


def test_stamped_commands_keep_within_the_limits(ros):
    # The base does not hear these commands, so the bridge goes on asking for all that it may.
    Bases(ros)
    limits = {"max_speed": 0.1, "max_turn_rate": 0.2}
    limits |= {"max_acceleration": 0.1, "max_turn_acceleration": 0.3}
    bridge = Bridge(ros, {"commands/velocity": "cmd_vel"}, stamped_velocity=True, **limits)
    bridge.send(50.0, 6.25)
    ros.wait_for(lambda: len(bridge.commands) > 40, "commands")
    twists = [command.twist for command in bridge.commands]
    assert bridge.commands[0].header.frame_id == "base_footprint"
    assert 0.09 < max(twist.linear.x for twist in twists) <= 0.1
    assert max(twist.angular.z for twist in twists) == 0.2

    # One step is worth at most 0.1 s of acceleration, however late it comes.
    for before, after in pairwise(twists):
        assert after.linear.x - before.linear.x <= 0.1 * 0.1 + 1e-9
        assert after.angular.z - before.angular.z <= 0.3 * 0.1 + 1e-9


def test_a_dead_robot_in_the_way_is_driven_round(ros):
    dead = (0.6, 0.0)
    bases = Bases(ros, others=[dead])
    bridge = Bridge(ros)
    bridge.tell_obstacles([dead, (math.nan, 0.0)])
    assert bridge.move(1.1, 0.0).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (1.1, 0.0)) < 0.025
    assert bases.contacts == 0
    assert min(math.dist(place(seen.pose.pose), dead) for seen in bases.truth) > 0.4


def test_after_a_bump_the_robot_backs_off_and_goes_round(ros):
    bases = Bases(ros, others=[(0.5, 0.0)])
    bridge = Bridge(ros)
    assert bridge.move(1.1, 0.0).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (1.1, 0.0)) < 0.025
    assert bases.contacts == 1
    assert min(command.linear.x for command in bridge.commands) == pytest.approx(-0.1)


def test_an_occupied_target_is_given_up_with_a_reason(ros):
    bases = Bases(ros)
    bridge = Bridge(ros, progress_timeout=0.2, max_turn_rate=3)
    bridge.tell_obstacles([(1.0, 0.1)])
    result = bridge.move(1.0, 0.0)
    assert (result.outcome, result.reason) == (Result.BLOCKED, "something stands on the target")
    assert bases.settle() == (0.0, 0.0)


def test_a_base_that_does_not_listen_is_warned_of_and_given_up(ros):
    Bases(ros)
    remap = {"commands/velocity": "elsewhere"}
    bridge = Bridge(ros, remap, progress_timeout=0.2, max_turn_rate=3)
    result = bridge.move(1.0, 0.0)
    assert result.outcome == Result.BLOCKED
    assert "no progress" in result.reason

    (listener,) = (each for each in ros.node.subscriptions if "elsewhere" in each.topic_name)
    ros.node.destroy_subscription(listener)
    ros.wait_for_log(bridge.process, "nobody listens on `commands/velocity`")


def test_a_new_goal_replaces_the_old_but_a_broken_one_does_not(ros):
    bases = Bases(ros)
    bridge = Bridge(ros)
    first = bridge.start_long_drive(bases)
    for x, y, timeout in [(math.nan, 0, 0), (0, math.inf, 0), (1e300, 0, 0), (1, 0, -1)]:
        broken = bridge.send(float(x), float(y), float(timeout))
        assert bridge.result(broken).outcome == Result.INVALID_GOAL
    assert not first.outcome.done()

    second = bridge.send(bases.position[0] + 0.4, 0.0)
    assert bridge.result(first).outcome == Result.REPLACED
    assert bridge.result(second).outcome == Result.ARRIVED
    assert all(abs(c.linear.x) <= 0.3 and abs(c.angular.z) <= 1.5 for c in bridge.commands)


def test_the_leds_show_status_motion_and_hazard(ros):
    bases = Bases(ros)
    bridge = Bridge(ros)
    leds = [ros.record(Led, f"/rover/commands/led{number}") for number in (1, 2)]
    statuses = ros.publisher(RobotStatus, "/rover/linar/status", LATCHED)

    def expect(status, colours):
        def shown():
            statuses.publish(RobotStatus(status=status, period=60.0))
            ros.spin_for(0.1)
            return [led[-1].value for led in leds if led] == colours

        ros.wait_for(shown, f"the colours {colours}")

    expect(RobotStatus.UNDECIDED, [Led.ORANGE, Led.BLACK])
    expect(RobotStatus.JOINT, [Led.RED, Led.BLACK])
    bridge.start_long_drive(bases)
    expect(RobotStatus.TRUSTED, [Led.GREEN, Led.GREEN])
    bases.fault("cliff on")
    expect(RobotStatus.TRUSTED, [Led.GREEN, Led.RED])
    bridge.process.stop()
    expect(RobotStatus.TRUSTED, [Led.BLACK, Led.BLACK])


def test_every_goal_gets_a_final_status_and_few_are_remembered(ros):
    bridge = Bridge(ros)
    lists = ros.record(GoalStatusArray, "/rover/move_to/_action/status", LATCHED)
    running = bridge.send(1.0, 0.0)
    for _ in range(40):
        bridge.send(math.nan, 0.0)
    assert ros.call(CancelGoal, "/rover/move_to/_action/cancel_goal").goals_canceling
    assert bridge.result(running).outcome == Result.CANCELED

    def statuses():
        return [goal.status for goal in lists[-1].status_list] if lists else []

    ros.wait_for(lambda: GoalStatus.STATUS_CANCELED in statuses(), "the final status")
    assert statuses() == [GoalStatus.STATUS_CANCELED] + [GoalStatus.STATUS_ABORTED] * 31
