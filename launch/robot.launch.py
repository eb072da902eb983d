"""One real robot: its LINAR node, its bridge and, if wanted, the Kobuki driver."""

from launch import LaunchDescription
from linar_launch.actions import describe


def generate_launch_description() -> LaunchDescription:
    return describe("robot")
