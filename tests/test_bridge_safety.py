"""Everything that must stop the base. Each test looks for the bridge's own zero command, since the
base would stop by its timeout anyway."""

import signal

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Twist
from kobuki_ros_interfaces.msg import SensorState

from harness import LATCHED
from harness.robot import Bases, Bridge
from linar_msgs.action import MoveTo
from linar_msgs.msg import RobotStatus

Result = MoveTo.Result
HAZARDS = [("bumper", "bumper"), ("cliff", "cliff"), ("wheel_drop", "wheel")]


def test_a_cancel_stops_the_base(ros):
    bases = Bases(ros)
    bridge = Bridge(ros)
    goal = bridge.start_long_drive(bases)
    assert ros.result(goal.cancel_goal_async(), "the cancel's reply").goals_canceling
    assert bridge.result(goal).outcome == Result.CANCELED
    assert goal.outcome.result().status == GoalStatus.STATUS_CANCELED
    bridge.wait_for_stop_command()
    assert bridge.move(bases.settle()[0] + 0.1, 0.0).outcome == Result.ARRIVED


@pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP], ids=signal.strsignal
)
def test_an_exit_stops_the_base(ros, number):
    bases = Bases(ros)
    bridge = Bridge(ros)
    goal = bridge.start_long_drive(bases)
    bridge.process.send_signal(number)
    assert bridge.result(goal).outcome == Result.SHUT_DOWN
    bridge.wait_for_stop_command()
    assert bridge.process.wait() == 0


@pytest.mark.parametrize(("sensor", "word"), HAZARDS)
@pytest.mark.parametrize("unheard", ["sensors/core", "events"])
def test_a_hazard_stops_the_base_by_either_topic(ros, sensor, word, unheard):
    bases = Bases(ros)
    if unheard == "events":
        bridge = Bridge(ros, {f"events/{sensor}": "unheard"})
    else:
        # The bridge gets a sensor state that is never updated, so only the event can tell it.
        bridge = Bridge(ros, {"sensors/core": "frozen"}, odometry_timeout=60)
        frozen = ros.publisher(SensorState, "/rover/frozen")
        ros.wait_for(lambda: frozen.publish(SensorState()) or len(bridge.poses) > 1, "poses")
    goal = bridge.start_long_drive(bases)
    bases.fault(f"{sensor} on")
    result = bridge.result(goal)
    assert result.outcome == Result.HAZARD
    assert word in result.reason
    bridge.wait_for_stop_command()

    speeds = [command.linear.x for command in bridge.commands]
    last_forward = max(index for index, speed in enumerate(speeds) if speed > 0)
    assert speeds[last_forward] > 0.2, "a safety stop does not ramp down"
    assert (min(speeds) < 0) == (sensor == "bumper"), "only a bump is backed away from"


@pytest.mark.parametrize(("sensor", "word"), HAZARDS)
def test_a_hazard_from_before_the_start_keeps_the_base_still(ros, sensor, word):
    bases = Bases(ros)
    states = ros.record(SensorState, "/rover/sensors/core")
    bases.fault(f"{sensor} on")
    ros.wait_for(lambda: states and getattr(states[-1], sensor), "the event to be over")
    bridge = Bridge(ros)
    result = bridge.move(0.1, 0.0)
    assert result.outcome == Result.HAZARD
    assert word in result.reason
    assert all(command == Twist() for command in bridge.commands)
    assert bases.settle() == (0.0, 0.0)

    bases.fault(f"{sensor} off")
    ros.wait_for(lambda: bridge.move(0.1, 0.0).outcome == Result.ARRIVED, "the robot to drive")


def test_a_gap_in_odometry_stops_the_base_until_it_is_over(ros):
    bases = Bases(ros)
    bridge = Bridge(ros, odometry_timeout=0.5)
    goal = bridge.start_long_drive(bases)
    bases.fault("silence on")
    ros.wait_for_log(bridge.process, "odometry on `odom` has stopped")
    bridge.wait_for_stop_command()
    stopped_at, poses = bases.settle(), len(bridge.poses)
    ros.spin_for(0.6)
    assert (bases.position, len(bridge.poses)) == (stopped_at, poses)

    bases.fault("silence off")
    ros.wait_for(lambda: bases.speed > 0.2, "the move to go on")
    assert not goal.outcome.done()


def test_without_odometry_a_move_fails_with_a_warning(ros):
    bridge = Bridge(ros, pose_wait=0.3)
    result = bridge.move(1.0, 0.0)
    assert result.outcome == Result.NO_POSE
    assert "no odometry" in result.reason
    assert all(command == Twist() for command in bridge.commands)
    ros.wait_for_log(bridge.process, "WARN no odometry has come")


def test_the_base_stops_when_the_sender_of_its_goal_dies(ros):
    bases = Bases(ros)
    bridge = Bridge(ros)
    statuses = ros.publisher(RobotStatus, "/rover/linar/status", LATCHED)
    heartbeat = ros.node.create_timer(0.1, lambda: statuses.publish(RobotStatus()))
    goal = bridge.start_long_drive(bases, status_timeout=2.0)
    ros.spin_for(2.5)
    assert not goal.outcome.done()
    heartbeat.cancel()
    assert bridge.result(goal).outcome == Result.SENDER_LOST
    bridge.wait_for_stop_command()
