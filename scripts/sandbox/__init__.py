"""Runs ROS programs on loopback, in a domain of their own. The demo and the tests share it."""
