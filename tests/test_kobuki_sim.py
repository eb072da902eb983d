"""The simulated bases behave as the Kobuki driver's do, and are solid."""

import math
import os
from contextlib import suppress
from functools import reduce
from operator import xor

import pytest
from geometry_msgs.msg import Twist, Vector3
from kobuki_ros_interfaces.msg import BumperEvent, SensorState
from nav_msgs.msg import Odometry
from std_msgs.msg import String

from harness.robot import Bases, place
from maps import IN_THE_WALL, write_map


def forward(speed):
    return Twist(linear=Vector3(x=speed))


def test_one_command_drives_for_the_drivers_timeout(ros):
    bases = Bases(ros, start=(1.0, 2.0, math.pi / 2))
    odometry = ros.record(Odometry, "/rover/odom")
    ros.publisher(Twist, "/rover/commands/velocity").publish(forward(0.5))
    ros.wait_for(lambda: odometry and bases.position[1] > 2.0, "the base to move")
    assert bases.settle() == pytest.approx((1.0, 2.0 + 0.5 * 0.6))
    ros.wait_for(lambda: odometry[-1].twist.twist == Twist(), "the odometry to catch up")
    assert place(odometry[-1].pose.pose) == pytest.approx((0.3, 0.0))


def test_discs_are_solid_and_press_the_bumper(ros):
    bases = Bases(ros, others=[(0.6, 0.0)])
    events = ros.record(BumperEvent, "/rover/events/bumper")
    states = ros.record(SensorState, "/rover/sensors/core")
    commands = ros.publisher(Twist, "/rover/commands/velocity")
    ros.wait_for(lambda: states, "the sensor state")
    ros.node.create_timer(0.05, lambda: commands.publish(forward(0.7)))
    ros.wait_for(lambda: events and states[-1].bumper and bases.contacts, "a bump")
    assert bases.settle() == pytest.approx((0.6 - 0.356, 0.0))
    assert events == [BumperEvent(bumper=BumperEvent.CENTER, state=BumperEvent.PRESSED)]
    assert (states[-1].bumper, bases.contacts) == (SensorState.BUMPER_CENTRE, 1)


def test_a_wall_holds_the_body_while_the_wheels_count_on(ros):
    bases = Bases(ros, start=(1.2, 0.0, 0.0), floor=write_map(ros.folder / "map.yaml"))
    odometry = ros.record(Odometry, "/rover/odom")
    states = ros.record(SensorState, "/rover/sensors/core")
    commands = ros.publisher(Twist, "/rover/commands/velocity")
    ros.node.create_timer(0.05, lambda: commands.publish(forward(0.7)))
    ros.wait_for(lambda: odometry and odometry[-1].pose.pose.position.x > 0.5, "the wheels")
    ros.wait_for(lambda: states and states[-1].bumper == SensorState.BUMPER_CENTRE, "the bumper")
    assert bases.settle() == pytest.approx((1.5 - 0.178, 0.0), abs=1e-3)
    assert bases.contacts == 1
    assert "rover and a wall touch" in bases.process.log


def test_a_robot_that_starts_in_a_wall_is_named(ros):
    robot = {"name": "ada", "x": IN_THE_WALL[0], "y": IN_THE_WALL[1]}
    fleet = ros.write_fleet([robot], map=write_map(ros.folder / "map.yaml").name)
    sim = ros.start("kobuki_sim", fleet=fleet)
    assert sim.wait() == 2
    assert '"ada" starts at (1.55, 0), which is in a wall' in sim.log


def test_one_robot_of_a_fleet_can_run_alone_and_be_carried(ros):
    bases = Bases(ros, others=[(5.0, 0.0)], robot="rover")
    assert not [name for name, _ in ros.node.get_topic_names_and_types() if "other" in name]
    ros.publisher(String, "/sim/fault").publish(String(data="rover explode"))
    ros.wait_for_log(bases.process, "ignoring the fault")
    bases.fault("carry 5 0")
    assert (bases.settle(), bases.contacts) == ((5.0, 0.0), 0)
    assert bases.process.stop() == 0


@pytest.mark.parametrize(
    ("robot", "parameters", "complaint"),
    [
        ({"name": "a", "x": 0, "y": 0}, {"robot": "b"}, 'no robot named "b"'),
        ({"name": "a-1", "x": 0, "y": 0}, {}, '"a-1" must suit a ROS namespace'),
        ({"name": "a", "x": "left", "y": 0}, {}, "fleet.yaml"),
    ],
)
def test_a_bad_fleet_is_named(ros, robot, parameters, complaint):
    sim = ros.start("kobuki_sim", fleet=ros.write_fleet([robot]), **parameters)
    assert sim.wait() == 2
    assert complaint in sim.log


def test_a_base_is_offered_as_a_serial_port(ros):
    folder = ros.folder / "ports"
    bases = Bases(ros, others=[(5.0, 0.0)], serial_dir=folder, serial_robot="rover")
    assert [link.name for link in folder.iterdir()] == ["rover"]
    port = os.open(folder / "rover", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    received = bytearray()

    def left_ticks():
        with suppress(BlockingIOError):
            received.extend(os.read(port, 65536))
        frame = received[: len(received) // 65 * 65][-65:]
        if frame:
            assert frame[:5] == bytes.fromhex("aa55 3d 010f")
            assert reduce(xor, frame[2:]) == 0
        return int.from_bytes(frame[10:12], "little")

    # 200 mm/s straight ahead, with the first LED green. It holds for 0.6 s, which is 1,407 ticks.
    os.write(port, bytes.fromhex("aa55 0a 0104c8000000 0c02f002 3b"))
    ros.wait_for(lambda: left_ticks() == 1407, "the wheels to have turned")
    assert bases.settle() == pytest.approx((0.12, 0.0))
    assert "rover: LEDs green dark" in bases.process.log
    os.close(port)

    for fault, is_there in [("unplug on", False), ("unplug off", True)]:
        bases.fault(fault)
        assert (folder / "rover").is_char_device() == is_there
    assert bases.process.stop() == 0
    assert not list(folder.iterdir())


def test_a_serial_port_replaces_no_file(ros):
    (ros.folder / "a").write_text("mine")
    fleet = ros.write_fleet([{"name": "a", "x": 0, "y": 0}])
    sim = ros.start("kobuki_sim", fleet=fleet, serial_dir=ros.folder)
    assert sim.wait() == 2
    assert f"{ros.folder / 'a'}: something else has that name" in sim.log
    assert (ros.folder / "a").read_text() == "mine"
