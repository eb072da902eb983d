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
# It has seen a whole swarm, so a weak swarm is not merely starting.
bool armed
# Empty since protocol 2, whose table of members holds the wrecks.
Place[<=32] wrecks
# Lost neighbours whose own neighbours it has not yet found.
Place[<=32] leads
