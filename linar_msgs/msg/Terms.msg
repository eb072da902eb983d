# The settings that a beacon cannot carry, on /swarm/terms. Neighbours that differ in one of them
# report a conflict, and nobody moves. Any message may be lost.

uint32 sender
# As in the sender's beacons.
uint32 boot
# The sender asks its neighbours for their terms.
bool asks

# Two lists of one length: a setting, by its `conflict` number in Notice.msg, and a digest of its
# value. A receiver skips the numbers that it does not know.
uint8[<=32] settings
uint32[<=32] digests
