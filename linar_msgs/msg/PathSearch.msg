# A search for one more path between two neighbours of its initiator, under the `paper` algorithm.

# The robot whose status depends on it.
uint32 initiator
# Tells that robot's set-ups apart.
uint8 epoch
# The two ends of the path.
uint32 source
uint32 target
