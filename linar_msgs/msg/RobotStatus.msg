# One robot's state, for operators and monitors. The swarm itself never reads it.
# Published on linar/status and /swarm/status, on each change and at least every `period`.

# When it was published, by the robot's own clock.
builtin_interfaces/Time stamp
# The robot's number and name.
uint32 id
string<=128 name

# What the loss of this robot would do.
uint8 UNDECIDED=0  # not yet known; counts as Joint
uint8 TRUSTED=1    # the others would still be k-connected
uint8 JOINT=2      # they would not
uint8 status
string<=16 status_text

# The state of the whole swarm, as far as this robot has heard.
uint8 STARTING=0   # waiting for a first pose, or getting to know the neighbours
uint8 HEALTHY=1    # nobody has found the swarm less than k-connected
uint8 REPAIRING=2  # a move is ordered or under way
uint8 DEGRADED=3   # the swarm is not k-connected, or lacks members
uint8 CONFLICT=4   # a robot does not fit the swarm, so nobody moves
uint8 LEFT=5       # this robot has left the swarm
uint8 health
# The same in words, with the reason. While members are missing, it ends in "; missing: " and them.
string<=256 health_text

# The frame of every place in this message. Lengths are in metres.
string<=128 frame
# Where the robot is. Meaningless while has_position is false.
geometry_msgs/Point position
# A first pose has arrived. Until then the robot sends no beacon.
bool has_position
# No usable pose has arrived lately, so the robot will not drive.
bool pose_stale

# The robots that it is linked to, in rising order.
uint32[<=512] links
# Its support degree.
float64 support
# The number of robots whose links it follows.
uint32 view
# The move that would mend its loss. Empty when it needs none or has found none.
Move[<=1] plan
# The robots that it knows the swarm to go on without (failed, left or dismissed), and their places.
Place[<=512] failed

# It is driving, to this goal. The list is empty when it is not.
bool moving
geometry_msgs/Point[<=1] goal
# The operator has paused all movement.
bool paused
# It waits to be replaced.
bool leaving
# It would accept a move: it is not static, stuck or leaving.
bool mobile

# Its settings.
string<=16 algorithm
uint16 k
float64 range
# The longest time between two of these messages, in seconds.
float64 period
