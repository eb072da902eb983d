# Protocol messages that one robot broadcasts together, on /swarm/protocol. Any packet may be lost.
# Most lists are empty, and a packet holds at most 128 messages in all.

uint32 sender
# As in the sender's beacons.
uint32 boot
# Counts from 1 the packets whose loss a neighbour must make up for; 0 on all others.
uint32 sequence

# These robots have gone quiet: each should beacon now, and whoever still hears one should vouch.
uint32[<=128] probes
# The sender still hears these robots.
uint32[<=128] vouches
# The sender's own record, and those that it relays.
Record[<=128] records
# Small changes to such records, for those who hold the version before.
Amendment[<=128] amendments
# What to do if the sender fails.
Will[<=128] wills
# News for the whole swarm, which every robot passes on.
Notice[<=128] notices
# The operator's latest word on movement, which every robot passes on.
Pause[<=128] pauses
# Rows of the table of members, which every robot passes on. They count as one message.
Sighting[<=128] sightings
# What a robot says under the `paper` algorithm, besides probes, vouches and pauses.
Paper[<=1] paper

# The lists of Relay rows stand here, not inside the messages that they belong to, because DDS
# reserves memory for the largest possible packet, and nested bounds would multiply.

# Records that the sender wants relayed from now on, and those that it no longer wants.
# The rows for one neighbour count as one message.
Relay[<=16384] wanted
Relay[<=16384] unwanted
# The sender missed a numbered packet of each of these neighbours...
uint32[<=128] sync_requests
# ...asks these among them for their tables of members too...
uint32[<=128] sync_sightings
# ...and holds this much of the records that it wants from them.
Relay[<=16384] sync_held
# Answers to such requests. The sender's record, will and notices come in the same packet...
SyncReply[<=128] sync_replies
# ...and so does every record that it wants from the robots that asked.
Relay[<=16384] sync_wanted
