# The place that a mover leaves, under the `paper` algorithm.

geometry_msgs/Point place
# The failed robot, then each that has moved for it.
uint32[<=64] chain
