# A robot's own account of its place and links.

# The author, its boot number, and a count that rises with each change within that boot.
uint32 id
uint32 boot
uint32 version
# Where the author is, or is driving to.
geometry_msgs/Point position
# The robots that it is linked to, in rising order.
uint32[<=512] links
# Robots in range that it hears but that do not hear it, in rising order.
uint32[<=512] deaf
# It can be asked to move.
bool mobile
# It has seen a loss or a whole swarm, so a weak swarm is not merely starting.
bool armed
# Failed robots whose places it keeps for the others.
Place[<=32] wrecks
# The last places of robots that are out of touch and, under the author's own id, places to listen
# for them from.
Place[<=32] leads
