# Two shapes that touch. Places and normals are in the world frame.
Entity collision1
Entity collision2
geometry_msgs/Vector3[] positions
geometry_msgs/Vector3[] normals
float64[] depths
JointWrench[] wrenches
