# Makes up for all of the sender's numbered packets so far.

# The robot that asked.
uint32 to
# The sender's latest numbered packet.
uint32 sequence
