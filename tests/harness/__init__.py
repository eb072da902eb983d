"""Runs LINAR's programs over real DDS, on loopback, and watches them with rclpy.

Tests take the `ros` fixture, a `Session` in a ROS domain of its own.
"""

from sandbox import isolation
from sandbox.process import Process

from .requirements import require, require_root, require_tool
from .session import BEST_EFFORT, LATCHED, RELIABLE, ROOT, Session

__all__ = [
    "BEST_EFFORT",
    "LATCHED",
    "RELIABLE",
    "ROOT",
    "Process",
    "Session",
    "isolation",
    "require",
    "require_root",
    "require_tool",
]
