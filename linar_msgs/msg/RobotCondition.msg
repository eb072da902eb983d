# What a robot knows of itself beyond its status, for monitors, on /swarm/condition. It follows
# each status. The swarm itself never reads it.

# The robot's number.
uint32 id
# Radians from the x axis of the shared frame. NaN when unknown.
float32 heading
# The charge, from 0 to 1. NaN when unknown or implausible.
float32 battery_level
# Its parameter `geofence`: min_x, min_y, max_x and max_y. Empty when it has none.
float64[<=4] geofence
# The last word of its bridge. Empty when it has no bridge, or one that tells no condition.
Condition[<=1] bridge
# The bridge has fallen silent since.
bool bridge_silent
