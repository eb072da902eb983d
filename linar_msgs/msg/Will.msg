# The plan that a robot leaves with its neighbours.

# Rises with each new will, and becomes the serial of the notice that carries it out.
uint32 serial
# The move that mends the sender's loss. A Trusted robot has none.
Move[<=1] plan
