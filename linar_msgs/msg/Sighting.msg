# Where a robot said that it stands, or is driving to.

uint32 id
# Rises with each new place, also across restarts. The higher one holds.
uint32 moves
geometry_msgs/Point position
