# One robot's drive to one point in the shared frame.

# The robot that drives.
uint32 mover
# Where the planner took it to be. A mover that is elsewhere declines.
geometry_msgs/Point start
geometry_msgs/Point goal
