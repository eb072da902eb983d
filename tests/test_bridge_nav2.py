"""The hand-over to Nav2, against a stand-in for it."""

import math
import signal

import pytest
import yaml
from geometry_msgs.msg import Twist, Vector3

from harness import ROOT
from harness.robot import Bases, Bridge, heading, place
from linar_msgs.action import MoveTo
from linar_msgs.msg import Condition
from nav2_stand_in import Nav2

Result = MoveTo.Result
SHIPPED = yaml.safe_load((ROOT / "config/nav2.yaml").read_text())
SHIPPED_TOPIC = SHIPPED["collision_monitor"]["ros__parameters"]["cmd_vel_out_topic"]


@pytest.mark.parametrize("topic", [SHIPPED_TOPIC, "commands/velocity"])
def test_what_nav2_leaves_undone_is_driven_by_the_bridge(ros, topic):
    bases = Bases(ros)
    nav2 = Nav2(ros, topic)
    nav2.script = ["recover"]
    bridge = Bridge(ros, navigator="nav2")
    ros.wait_for(lambda: len(bridge.poses) > 1, "poses")
    assert bridge.move(0.5, 0.2).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (0.5, 0.2)) < 0.025
    assert nav2.endings == ["succeed"]
    assert "m short: driving the rest" in bridge.process.log
    assert min(command.linear.x for command in bridge.commands) == -0.15
    asked = nav2.goals[0].request.pose
    assert (asked.header.frame_id, place(asked.pose)) == ("map", (0.5, 0.2))
    assert heading(asked.pose) == pytest.approx(math.atan2(0.2, 0.5))
    assert not any(seen.flags & Condition.DRIVEN_BY_OTHER for seen in bridge.conditions)


def test_nav2s_word_is_no_arrival(ros):
    Bases(ros)
    nav2 = Nav2(ros)
    nav2.script = ["lie", "abort"]
    bridge = Bridge(ros, navigator="nav2")
    for words in ["2.00 m short (see its xy_goal_tolerance", "Nav2 ended the goal as aborted"]:
        result = bridge.move(2.0, 0.0)
        assert result.outcome == Result.NAVIGATION_FAILED
        assert words in result.reason

    nav2.is_active = False
    result = bridge.move(4.0, 0.0)
    assert (result.outcome, result.reason) == (Result.NAVIGATION_FAILED, "Nav2 refused the goal")


def test_whatever_ends_a_move_cancels_nav2s_goal_and_shuts_out_its_commands(ros):
    bases = Bases(ros)
    nav2 = Nav2(ros)
    bridge = Bridge(ros, navigator="nav2")
    first = bridge.start_long_drive(bases)
    second = bridge.send(50.0, 0.0)
    nav2.expect_ending(0, "canceled")
    assert bridge.result(first).outcome == Result.REPLACED

    ros.wait_for(lambda: len(nav2.goals) == 2, "the second goal")
    second.cancel_goal_async()
    nav2.expect_ending(1, "canceled")
    assert bridge.result(second).outcome == Result.CANCELED

    bases.settle()
    third = bridge.start_long_drive(bases)
    bases.fault("bumper on")
    assert bridge.result(third).outcome == Result.HAZARD
    bridge.wait_for_stop_command()
    stop = len(bridge.commands)
    nav2.expect_ending(2, "canceled")
    assert all(command == Twist() for command in bridge.commands[stop:])

    bases.fault("bumper off")
    bases.settle()
    bridge.start_long_drive(bases)
    bridge.process.send_signal(signal.SIGINT)
    nav2.expect_ending(3, "canceled")
    assert bridge.process.wait() == 0


def test_nav2_may_drive_for_others_but_not_into_a_robot(ros):
    bases = Bases(ros, others=[(0.7, 0.0)])
    bridge = Bridge(ros, navigator="nav2")
    bridge.tell_obstacles([(0.7, 0.0)])
    bridge.wait_for_condition(lambda seen: seen.pose == Condition.POSE_TRUSTED)
    commands = ros.publisher(Twist, "/rover/nav2/velocity")
    ros.node.create_timer(0.05, lambda: commands.publish(Twist(linear=Vector3(x=0.3))))
    bridge.wait_for_condition(lambda seen: seen.flags & Condition.DRIVEN_BY_OTHER)
    ros.wait_for(lambda: bases.position[0] > 0.1, "the base to drive")
    bases.settle()
    assert bases.contacts == 0


def test_an_absent_or_silent_nav2_fails_the_move(ros):
    Bases(ros)
    bridge = Bridge(ros, navigator="nav2", start_x=0.0, progress_timeout=1)
    result = bridge.move(1.0, 0.0)
    assert result.outcome == Result.NAVIGATION_FAILED
    assert "is Nav2 running" in result.reason
    assert not bridge.wait_for_condition(lambda seen: seen.flags == Condition.NO_NAVIGATOR).fit

    nav2 = Nav2(ros)
    nav2.script = ["hang"] * 100
    bridge.wait_for_condition(lambda seen: seen.fit)
    assert bridge.move(1.0, 0.0).reason == "Nav2 has fallen silent"
    nav2.expect_ending(0, "canceled")
