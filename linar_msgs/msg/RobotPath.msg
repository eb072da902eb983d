# The path that a robot is driving, for monitors, on /swarm/path. It is repeated during the drive.
# The swarm itself never reads it.

# The robot's number.
uint32 id
# The frame of the corners.
string<=128 frame
# From where the path was planned to the goal, in metres. Empty while the robot has no path.
geometry_msgs/Point32[<=96] corners
