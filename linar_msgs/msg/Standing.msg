# What an election of the `paper` algorithm needs to know of a robot.

uint32 id
# Whether it found itself Trusted.
bool trusted
# Whether it can drive.
bool mobile
# Its support degree times k, which is a whole number.
uint32 support_times_k
