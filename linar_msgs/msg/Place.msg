# A place in the shared frame, and the robot that it concerns.
uint32 id
geometry_msgs/Point position
