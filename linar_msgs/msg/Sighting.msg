# A row of the table of members: where a robot last stood or was driving to, and its state.

uint32 id
# The higher one holds. It is eight times a count that the robot raises with each new place, plus
# 0 if it is expected, 1 if in touch, 2 if in touch but unsure of its place, 3 if silent, 4 if dead,
# or 5 if it has left or was dismissed.
uint32 moves
geometry_msgs/Point position
