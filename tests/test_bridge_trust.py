"""What the bridge doubts, how it says so, and how the operator ends the doubt. The rules themselves
are tested in Rust."""

import math

import pytest
from geometry_msgs.msg import (
    Point,
    PointStamped,
    Pose,
    PoseStamped,
    Transform,
    TransformStamped,
    Twist,
    Vector3,
)
from kobuki_ros_interfaces.msg import Led
from nav_msgs.msg import Odometry
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from harness import LATCHED
from harness.robot import Bases, Bridge, heading, place
from linar_msgs.action import MoveTo
from linar_msgs.msg import Condition, RobotStatus

Result = MoveTo.Result
AT_ORIGIN = {"start_x": 0.0, "pose_wait": 0.5}


def test_a_carried_robot_stands_until_it_is_told_where_it_is(ros):
    bases = Bases(ros)
    bridge = Bridge(ros, **AT_ORIGIN)
    sound = bridge.wait_for_condition(lambda seen: seen.fit and not seen.flags)
    assert (sound.pose, sound.text) == (Condition.POSE_TRUSTED, "")
    assert (sound.battery_voltage, sound.battery_level) == pytest.approx((16.5, 1.0))

    led = ros.record(Led, "/rover/commands/led2")
    bases.fault("wheel_drop on")
    bridge.wait_for_condition(lambda seen: seen.flags & Condition.WHEEL_DROP)
    bases.fault("carry 3 1")
    bases.fault("wheel_drop off")
    bridge.wait_for_condition(lambda seen: not seen.flags)
    assert "`initialpose`" in bridge.wait_for_doubt("lifted").text
    ros.wait_for(lambda: led and led[-1].value == Led.ORANGE, "the LED to show it")
    result = bridge.move(3.2, 1.0)
    assert (result.outcome, result.reason) == (Result.NO_POSE, "the robot was lifted")

    bridge.place(9.0, 9.0, frame="odom")
    ros.wait_for_log(bridge.process, 'ignoring `initialpose` in the frame "odom"')
    bridge.place(3.0, 1.0)
    bridge.wait_for_condition(lambda seen: seen.fit)
    assert bridge.move(3.2, 1.0).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (3.2, 1.0)) < 0.025


def test_a_power_cycle_shows_and_does_not_move_the_pose(ros):
    bases = Bases(ros)
    bridge = Bridge(ros, start_x=0.0, odometry_timeout=1.0)
    assert bridge.move(0.4, 0.0).outcome == Result.ARRIVED
    bases.settle()
    bases.fault("power off")
    silent = bridge.wait_for_condition(lambda seen: seen.flags & Condition.BASE_SILENT)
    assert (silent.pose, silent.fit) == (Condition.POSE_LOST, False)
    bases.fault("power on")
    bridge.wait_for_doubt("switched off and on")
    seen = len(bridge.poses)
    ros.wait_for(lambda: len(bridge.poses) > seen + 1, "poses")
    assert math.dist(place(bridge.poses[-1].pose), bases.position) < 0.01


def test_a_relaunch_away_from_the_start_is_doubted_unless_its_pose_is_given(ros):
    Bases(ros, start=(2.0, 1.0, 0.0))
    last_seen = ros.node.create_publisher(PointStamped, "/rover/linar/last_seen", LATCHED)
    last_seen.publish(PointStamped(point=Point(x=2.0, y=1.0)))
    bridge = Bridge(ros, **AT_ORIGIN)
    bridge.wait_for_doubt("last saw it at (2.00, 1.00)")
    bridge.process.stop()

    bridge = Bridge(ros, start_x=5.0, start_confirmed=True)
    assert bridge.move(5.1, 0.0).outcome == Result.ARRIVED


def test_a_missing_start_is_reported_and_a_shared_place_doubted(ros):
    Bases(ros)
    bridge = Bridge(ros)
    bridge.wait_for_condition(lambda seen: seen.fit and seen.flags == Condition.NO_START_POSE)
    statuses = ros.publisher(RobotStatus, "/rover/linar/status")
    ros.node.create_timer(0.2, lambda: statuses.publish(RobotStatus(links=[2], range=3.0)))
    bridge.tell_obstacles([(0.0, 0.0)])
    bridge.wait_for_doubt("another robot claims the same place")


def test_poses_that_are_y_up_or_in_the_odometry_frame_are_doubted(ros):
    Bases(ros)
    bridge = Bridge(ros, pose_source="pose_stamped")
    fixes = ros.publisher(PoseStamped, "/rover/external_pose")
    fix = PoseStamped(header=Header(frame_id="map"), pose=Pose(position=Point(y=0.12, z=-4.0)))
    ros.node.create_timer(0.1, lambda: fixes.publish(fix))
    bridge.wait_for_doubt("z = -4.0 m: is its up axis y?")
    fix.pose.position.z, fix.header.frame_id = 0.1, "odom"
    bridge.wait_for_doubt('in the frame "odom"')
    fix.header.frame_id = "world"
    bridge.wait_for_condition(lambda seen: seen.fit and seen.flags == Condition.FOREIGN_FRAME)


def test_the_pose_comes_from_tf(ros):
    bases = Bases(ros, start=(3.0, 4.0, 0.0))
    bridge = Bridge(ros, pose_source="tf", base_frame="base_link")
    moving = ros.publisher(TFMessage, "/rover/tf")
    fixed = ros.publisher(TFMessage, "/rover/tf_static", LATCHED)

    def link(parent, child, stamp, x=0.0, y=0.0, **rotation):
        transform = Transform(translation=Vector3(x=x, y=y), **rotation)
        header = Header(frame_id=parent, stamp=stamp)
        return TransformStamped(header=header, child_frame_id=child, transform=transform)

    def relay(odometry):
        stamp, pose = odometry.header.stamp, odometry.pose.pose
        wheels = link("odom", "base_footprint", stamp, *place(pose), rotation=pose.orientation)
        for transform in (wheels, link("map", "odom", stamp, 3.0, 4.0)):
            moving.publish(TFMessage(transforms=[transform]))

    ros.node.create_subscription(Odometry, "/rover/odom", relay, 10)
    bridge.wait_for_condition(lambda seen: 'from "map" to "base_link"' in seen.text)
    fixed.publish(TFMessage(transforms=[link("base_footprint", "base_link", Header().stamp)]))
    assert bridge.move(3.3, 4.1).outcome == Result.ARRIVED
    assert math.dist(bases.settle(), (3.3, 4.1)) < 0.03


def test_the_odometry_frame_is_published_on_tf(ros):
    Bases(ros)
    messages = ros.record(TFMessage, "/rover/tf")
    Bridge(ros, publish_tf=True, start_x=2.0, start_y=1.0, start_yaw=0.5)
    (link,) = ros.wait_for(lambda: messages, "a transform")[0].transforms
    assert (link.header.frame_id, link.child_frame_id) == ("map", "odom")
    at, turn = link.transform.translation, Pose(orientation=link.transform.rotation)
    assert (at.x, at.y, heading(turn)) == pytest.approx((2.0, 1.0, 0.5))


def test_a_base_on_its_cable_or_without_required_sensors_stays_put(ros):
    bases = Bases(ros)
    bases.fault("cable on")
    bridge = Bridge(ros, **AT_ORIGIN)
    tethered = bridge.wait_for_condition(lambda seen: seen.flags == Condition.ON_CABLE)
    assert (tethered.fit, tethered.charging) == (False, True)
    result = bridge.move(1.0, 0.0)
    assert (result.outcome, result.reason) == (Result.BLOCKED, "the base is on its charging cable")
    bridge.process.stop()

    bridge = Bridge(ros, {"sensors/core": "elsewhere"}, require_sensors=True, **AT_ORIGIN)
    bridge.wait_for_condition(lambda seen: seen.flags == Condition.SENSORS_SILENT)
    assert "hazard sensors" in bridge.move(1.0, 0.0).reason
    assert bases.settle() == (0.0, 0.0)


def test_a_base_is_left_to_whoever_else_drives_it(ros):
    bases = Bases(ros)
    bridge = Bridge(ros, start_x=0.0)
    stick, turn = ros.publisher(Twist, "/rover/commands/velocity"), Twist(angular=Vector3(z=0.2))
    goal = bridge.start_long_drive(bases)
    ros.wait_for(lambda: bridge.commands[-1].linear.x > 0.2, "its commands")
    first_drive = len(bridge.commands)
    held = ros.node.create_timer(0.1, lambda: stick.publish(turn))
    assert bridge.result(goal).reason == "someone else is driving the base"
    assert not bridge.wait_for_condition(lambda seen: seen.flags & Condition.DRIVEN_BY_OTHER).fit

    # The bridge takes back its last command with one stop, which this test may hear late.
    ros.wait_for(lambda: Twist() in bridge.commands[first_drive:], "the stop")
    stop = bridge.commands.index(Twist(), first_drive)
    assert bridge.move(0.0, 0.0).outcome == Result.BLOCKED
    assert all(command == turn for command in bridge.commands[stop + 1 :])
    held.cancel()
    bridge.wait_for_condition(lambda seen: seen.fit)
