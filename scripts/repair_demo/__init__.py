"""What scripts/demo runs: a swarm over ROS 2 loses a robot and repairs itself."""
