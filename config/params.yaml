# The default `params_file`. Every value here is the program's own default, so a copy needs only
# the lines that differ. docs/node.md and docs/bridge.md list the rest.
#
# A key is a node's name (that node of every robot), /ROBOT/NODE or /** (every node). Later keys
# override earlier ones, and the fleet file overrides them all. k, range, beta, margin, clearance,
# beacon_period, failure_timeout, member_wait, wall_loss, radius and the floor (map, keepout,
# map_topic, keepout_topic) belong in the fleet file.

linar_node:
  ros__parameters:
    # The frame that the swarm shares. Change it on every robot, and for the bridge and kobuki_sim.
    frame: map
    # `linar`, or `paper` for the algorithm as published. It must be the same on every robot.
    algorithm: linar
    # A mover's mean speed in m/s, turns included. It sets how long the others wait for it.
    speed: 0.25
    # The share of the range by which a pose may wander before the robot counts as moved.
    pose_tolerance: 0.03
    # No robot drives outside [min_x, min_y, max_x, max_y]. Set it, unless a map bounds the floor.
    # geofence: [-5.0, -5.0, 5.0, 5.0]
    # The longest single move, in metres of path. The default is ten times the range.
    # max_move: 10.0
    # Below this share of a full charge, the robot asks to be replaced. 0 turns that off.
    battery_low: 0.15
    # The longest time between two statuses, in seconds. The monitor's picture is this fresh.
    status_period: 2.0

kobuki_bridge:
  ros__parameters:
    frame: map
    # m/s, at most 0.7.
    max_speed: 0.3
    # rad/s. Above 1.9 the Kobuki's gyro loses accuracy.
    max_turn_rate: 1.5
    # m/s squared.
    max_acceleration: 0.5
    # `odometry` counts from the fleet file's start pose, and `tf` follows AMCL or slam_toolbox.
    # Otherwise, the type of the messages on `pose_topic`: pose_stamped (motion capture),
    # pose_with_covariance or odometry_topic.
    pose_source: odometry
    # Publish map to odom on the robot's TF.
    publish_tf: false
    # `builtin` drives by itself. `nav2` hands each goal to Nav2's navigate_to_pose.
    navigator: builtin
    # Send TwistStamped. The Kobuki driver and both simulations take plain Twist.
    stamped_velocity: false

# The simulated bases of swarm.launch.py.
kobuki_sim:
  ros__parameters:
    frame: map
    # The greatest odometry error, as a share of distance and of turn. Try 0.02.
    drift: 0.0
    seed: 0

# The Kobuki driver, for robot.launch.py.
kobuki:
  ros__parameters:
    # The base stops after this many seconds without a command.
    cmd_vel_timeout_sec: 0.6
    # Take the heading from the gyro, which drifts less than the wheels do.
    use_imu_heading: true
