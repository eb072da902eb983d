"""From Gazebo's contact points, or from slipping wheels, to the Kobuki's three bumpers."""

import cmath

import pytest
from kobuki_ros_interfaces.msg import BumperEvent

from linar_launch.bumper import Bumper, Pose

HEADING = cmath.rect(1, 3.0)
SIDES = [
    (0.0, {BumperEvent.CENTER}),
    (-0.3, {BumperEvent.CENTER}),
    (0.6, {BumperEvent.LEFT}),
    (-1.3, {BumperEvent.RIGHT}),
]


@pytest.mark.parametrize(("bearing", "pressed"), [*SIDES, (1.7, set()), (-3.1, set())])
def test_a_contact_presses_its_side_until_it_has_stayed_away(bearing, pressed):
    bumper = Bumper()
    bumper.see_truth(Pose(1.0, 5 + 2j, HEADING))
    bumper.see_contacts([5 + 2j + HEADING * cmath.rect(0.178, bearing)])
    for time, expected in [(1.05, pressed), (1.1, pressed), (1.15, set())]:
        bumper.see_truth(Pose(time, 5 + 2j, HEADING))
        assert bumper.pressed() == expected


def test_a_reset_releases_the_bumper():
    bumper = Bumper()
    bumper.see_truth(Pose(9.0, 0, 1))
    bumper.see_contacts([0.178])
    assert (bumper.was_reset, bumper.pressed()) == (False, {BumperEvent.CENTER})
    bumper.see_truth(Pose(0.05, 0, 1))
    assert (bumper.was_reset, bumper.pressed()) == (True, set())


def pressed_on_a_drive(wheels, body):
    """Each gives a place and a heading for a time. They are heard at Gazebo's unlike rates."""
    bumper, pressed = Bumper(), set()
    for step in range(1, 500):
        time = step * 0.004
        if step % 13 == 0:
            place, heading = body(time)
            bumper.see_truth(Pose(time, 5 + 2j + HEADING * place, HEADING * heading))
        if step % 5 == 0:
            bumper.see_wheels([Pose(time, *wheels(time))])
        pressed |= bumper.pressed()
    return pressed


@pytest.mark.parametrize("speed", [0.05, 0.7])
@pytest.mark.parametrize(("bearing", "pressed"), SIDES[:3])
def test_sliding_along_a_wall_presses_that_side(speed, bearing, pressed):
    def body(time):
        normal, pushed = cmath.rect(1, bearing), speed * max(time - 1, 0)
        return speed * time - normal * pushed * normal.real, 1

    assert pressed_on_a_drive(lambda time: (speed * time, 1), body) == pressed


def test_a_fast_bend_and_a_blocked_rear_press_nothing():
    def bend(time):
        heading = cmath.rect(1, 0.75 * time**2)
        return 0.25j * (1 - heading), heading

    assert pressed_on_a_drive(bend, bend) == set()
    assert pressed_on_a_drive(lambda time: (-0.3 * time, 1), lambda _: (0, 1)) == set()
