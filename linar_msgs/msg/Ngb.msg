# Neighbours of the sender, under the `paper` algorithm.

# Whether this answers a Start. Only then does anyone work out a status.
bool is_setup
Place[<=512] neighbours
