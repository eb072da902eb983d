"""The operator's view of a running swarm: the monitor and rviz."""

from launch import LaunchDescription
from linar_launch.actions import describe


def generate_launch_description() -> LaunchDescription:
    return describe("monitor")
