# The messages of the `paper` algorithm in one packet, under their names in the publication.

# The sender has started, at this place.
geometry_msgs/Point[<=1] start
# Additions to the sender's list of neighbours...
Ngb[<=1] ngb
# ...and robots to take off it.
uint32[<=512] gone
# Path searches that are about to start, their floods, and those that have reached the sender.
Discover[<=128] discover
PathSearch[<=128] explore
PathSearch[<=128] confirm
# The standings of the sender and of its neighbours.
Standing[<=1024] stat
# The sender is leaving its place, to take another's.
Vacancy[<=1] vacancy
