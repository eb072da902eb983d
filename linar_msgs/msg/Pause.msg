# Whether the operator has paused all movement.

# Rises with each change; the higher one holds.
uint32 epoch
bool paused
