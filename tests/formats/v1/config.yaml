format_version: 1
sense: objects
period: 0.1
speed: 3
predict: lane
planner: field

lstm:
  weights: ""

auto:
  time_gap: 1.4
  lane_change_cost: 6
  attempts: 3
  escape: true

potential:
  boundary_gain: 0.2
  boundary_shape: 1
  line_gain: 1.5
  line_shape: 1
  longitudinal_scale: 0.85
  lateral_scale: 0.55
  time_gap: 1
  summed: false

frenet:
  min_time: 2
  max_time: 4
  time_samples: 3
  speed_samples: 6
  longitudinal_jerk_weight: 0.6
  lateral_jerk_weight: 0.3
  field_weight: 1
  speed_weight: 3
  offset_weight: 7.5

field:
  steps: 20
  control_steps: 20
  step: 0.1
  max_iterations: 10
  frenet_guess: true
  along_weight: 0.3
  across_weight: 4
  speed_weight: 1.5
  yaw_weight: 30
  jerk_weight: 0.3
  steering_weight: 0.2

convex:
  steps: 20
  control_steps: 20
  step: 0.1
  activation_distance: 80
  track_line: false
  potential_field: false
  along_weight: 1
  across_weight: 4
  speed_weight: 2
  yaw_weight: 300
  jerk_weight: 0.3
  steering_weight: 0.2

cone:
  steps: 50
  max_iterations: 6
  smoothness: 0.3
  always_replan: false

risk:
  preset: own
  steps: 30
  step: 0.1
  use_map: true
  learn: true
  model: ""
  violation: 0.05
  max_slip: 0.0698
  risk_weight: 50
  along_weight: 0.5
  across_weight: 12
  speed_weight: 2
  yaw_weight: 30
  jerk_weight: 0.3
  steering_weight: 0.2

lattice:
  lane_width: 0
  spacing: 0
  look_ahead: 6
  confirmations: 5
  lane_change_cost: 1.5
  pursuit_time: 1.8

rules:
  breaking: crash
  use_oncoming_lanes: false
  traffic_reacts: true

vehicle:
  preset: golf-cart
  model: dynamic
  actuator_delay: 0
  actuator_lag: 0
  length: 2.4
  width: 1.2
  height: 1.8
  front_axle: 0.85
  rear_axle: 0.8
  mass: 550
  yaw_inertia: 330
  front_stiffness: 24000
  rear_stiffness: 28000
  max_steer: 0.6
  max_steer_rate: 0.7
  max_speed: 7
  max_accel: 2
  full_power_speed: 3
  max_brake: 4
  max_jerk: 15
  grip: 6
  cruise_speed: 4
  clearance: 0.3
  comfort_accel: 1
  comfort_brake: 1.2
  comfort_lateral: 1.5

estimator:
  along_noise: 0
  across_noise: 0
  speed_noise: 0
  yaw_noise: 0
  pose_jump: 1
  trim: true

perception:
  range: 100
  voxel: 0
  min_height: 0.12
  min_step: 0.07
  headroom: 0.4
  resolution: 0.1
  cluster_gap: 0.2
  coast_time: 1

localization:
  cell: 1
  coast_time: 1

safety:
  horizon: 2
  max_age: 0.5
  deadline: 0
  brake_share: 0.65
  memory: 1.5

sim:
  pose: truth
  plant: dynamic
  actuator_delay: 0
  actuator_lag: 0.06
  patience: 15
  steering_offset: 0
  grip_factor: 1
  stiffness_factor: 1
  drive_factor: 1
  rolling_resistance: 0
  roughness: 0
  along_noise: 0
  across_noise: 0
  speed_noise: 0
  yaw_noise: 0

lidar:
  beams: 32
  columns: 1440
  range: 100
  noise: 0.02
  height: 1.9
  lowest: -0.44
  highest: 0.1
