"""A whole fleet in Gazebo Harmonic, with the monitor."""

from launch import LaunchDescription
from linar_launch.actions import describe


def generate_launch_description() -> LaunchDescription:
    return describe("gazebo")
