# One robot's record, as the sender gets it through one neighbour.

# The neighbour that relays.
uint32 via
# The record's author.
uint32 id
# Whether the sender holds a state of the record already, and which.
bool held
uint32 boot
uint32 version
