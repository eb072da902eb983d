# Nav2 (Jazzy) for a Kobuki with a laser on ROBOT/scan, as docs/kobuki.md starts it. Nav2's launch
# replaces <robot_namespace>. What is not named here keeps the default in Nav2's code.
#
# Three things differ from Nav2's own example, and matter to LINAR:
# - Its commands go to `nav2/velocity`, from which the bridge passes them on.
# - The robot's frame is the driver's, base_footprint, and every topic is in the robot's namespace.
# - A goal is met closely, at any heading, and is never exchanged for a place near it.

amcl:
  ros__parameters:
    base_frame_id: base_footprint
    scan_topic: scan
    update_min_d: 0.1

bt_navigator:
  ros__parameters:
    robot_base_frame: base_footprint
    odom_topic: odom
    error_code_names: [compute_path_error_code, follow_path_error_code]

planner_server:
  ros__parameters:
    planner_plugins: [GridBased]
    GridBased:
      plugin: nav2_navfn_planner::NavfnPlanner
      tolerance: 0.05

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [goal_checker]
    controller_plugins: [FollowPath]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.1
      movement_time_allowance: 15.0
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.1
      yaw_goal_tolerance: 3.2
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.3
      lookahead_dist: 0.4
      regulated_linear_scaling_min_speed: 0.1
      rotate_to_heading_angular_vel: 1.0

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_footprint
      rolling_window: true
      width: 3
      height: 3
      resolution: 0.05
      robot_radius: 0.19
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: <robot_namespace>/scan
          data_type: LaserScan
          max_obstacle_height: 2.0
          clearing: true
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        cost_scaling_factor: 3.0

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      robot_base_frame: base_footprint
      update_frequency: 1.0
      resolution: 0.05
      robot_radius: 0.19
      track_unknown_space: true
      plugins: [static_layer, obstacle_layer, inflation_layer]
      static_layer:
        plugin: nav2_costmap_2d::StaticLayer
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: <robot_namespace>/scan
          data_type: LaserScan
          max_obstacle_height: 2.0
          clearing: true
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        cost_scaling_factor: 3.0

behavior_server:
  ros__parameters:
    robot_base_frame: base_footprint

smoother_server:
  ros__parameters:
    robot_base_frame: base_footprint

velocity_smoother:
  ros__parameters:
    max_velocity: [0.3, 0.0, 1.5]
    min_velocity: [-0.15, 0.0, -1.5]
    max_accel: [0.5, 0.0, 3.2]

collision_monitor:
  ros__parameters:
    base_frame_id: base_footprint
    cmd_vel_in_topic: cmd_vel_smoothed
    cmd_vel_out_topic: nav2/velocity
    polygons: [approach]
    approach:
      type: polygon
      action_type: approach
      footprint_topic: local_costmap/published_footprint
      time_before_collision: 1.0
    observation_sources: [scan]
    scan:
      type: scan
      topic: scan

# Nav2's launch starts these two as well. LINAR uses neither.
route_server:
  ros__parameters:
    base_frame: base_footprint

docking_server:
  ros__parameters:
    base_frame: base_footprint
    dock_plugins: [dock]
    dock:
      plugin: opennav_docking::SimpleChargingDock
