"""The bridge with a pose from outside, and on a base that has no hazard sensors."""

import math

import pytest
from geometry_msgs.msg import Point, Pose, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from harness import LATCHED
from harness.robot import Bases, Bridge, place
from linar_msgs.action import MoveTo

Result = MoveTo.Result


def test_motion_capture_overrules_drifting_odometry(ros):
    bases = Bases(ros, start=(3.0, 4.0, 0.3), drift=0.4, seed=1)
    odometry = ros.record(Odometry, "/rover/odom")
    bridge = Bridge(ros, {"external_pose": "ground_truth"}, pose_source="odometry_topic")
    assert bridge.move(3.8, 4.0).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (3.8, 4.0)) < 0.03
    assert abs(math.hypot(*place(odometry[-1].pose.pose)) - 0.8) > 0.05, "the odometry is wrong"


def test_the_one_stored_pose_of_a_resting_amcl_is_enough_for_a_while(ros):
    bases = Bases(ros)
    amcl = ros.node.create_publisher(PoseWithCovarianceStamped, "/rover/amcl_pose", LATCHED)
    fix = PoseWithCovarianceStamped()
    fix.pose.pose.position.x = 10.0
    amcl.publish(fix)
    settings = {"pose_source": "pose_with_covariance", "max_blind_distance": 0.3, "pose_wait": 0.3}
    bridge = Bridge(ros, {"external_pose": "amcl_pose"}, **settings)
    ros.wait_for(lambda: len(bridge.poses) > 1, "poses")
    assert place(bridge.poses[0].pose) == (10.0, 0.0)

    result = bridge.move(20.0, 0.0)
    assert result.outcome == Result.NO_POSE
    assert "external_pose" in result.reason
    bridge.wait_for_stop_command()
    assert 0.3 < bases.settle()[0] < 1.0


def test_only_sound_outside_poses_are_used(ros):
    Bases(ros)
    bridge = Bridge(ros, pose_source="pose_stamped")
    fixes = ros.publisher(PoseStamped, "/rover/external_pose")

    def send(x):
        fixes.publish(PoseStamped(pose=Pose(position=Point(x=x, y=2.0))))
        ros.spin_for(0.1)

    ros.wait_for(lambda: send(1.0) or bridge.poses, "a pose")
    ros.wait_for(lambda: send(math.nan) or len(bridge.poses) > 3, "more poses")
    assert {place(pose.pose) for pose in bridge.poses} == {(1.0, 2.0)}


def test_a_base_like_gazebos_is_driven_on_simulated_time(ros):
    bridge = Bridge(ros, use_sim_time=True)
    clock = ros.publisher(Clock, "/clock")
    odometry = ros.publisher(Odometry, "/rover/odom")
    goal = bridge.send(0.3, 0.0)
    now, base = Clock(), Odometry()
    now.clock.sec = 5000

    def simulate():
        now.clock.sec, now.clock.nanosec = divmod(
            now.clock.sec * 10**9 + now.clock.nanosec + 20_000_000, 10**9
        )
        if bridge.commands:
            base.pose.pose.position.x += 0.02 * bridge.commands[-1].linear.x
        clock.publish(now)
        odometry.publish(base)

    timer = ros.node.create_timer(0.01, simulate)
    assert bridge.result(goal).outcome == Result.ARRIVED
    assert base.pose.pose.position.x == pytest.approx(0.3, abs=0.03)
    assert 5000 <= bridge.poses[-1].header.stamp.sec <= now.clock.sec
    assert "nobody publishes `sensors/core`" in bridge.process.log

    timer.cancel()
    assert bridge.process.stop() == 0, "a stopped clock does not hold up the exit"


def test_a_clock_that_goes_back_puts_base_and_bridge_at_the_start(ros):
    clock = ros.node.create_publisher(Clock, "/clock", 1)
    now = Clock()

    def tick():
        carry, now.clock.nanosec = divmod(now.clock.nanosec + 20_000_000, 10**9)
        now.clock.sec += carry
        clock.publish(now)

    ros.node.create_timer(0.02, tick)
    bases = Bases(ros, start=(2.0, 0.0, 0.0), use_sim_time=True)
    bridge = Bridge(ros, start_x=2, use_sim_time=True)
    goal = bridge.start_long_drive(bases)
    ros.wait_for(lambda: bases.position[0] > 2.5, "some way to be driven")
    now.clock.sec = 0
    result = bridge.result(goal)
    assert (result.outcome, result.reason) == (Result.NO_POSE, "the world was reset")
    bridge.wait_for_stop_command()
    assert bases.settle() == pytest.approx((2.0, 0.0), abs=0.1)
    assert bridge.move(2.3, 0.0).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (2.3, 0.0)) < 0.04
