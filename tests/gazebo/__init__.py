"""Runs the plan of gazebo.launch.py in the Gazebo that `scripts/setup --gazebo` installs."""
