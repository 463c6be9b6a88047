format_version: 1
description: Rocks stand on both sides of an unmapped winding track, driven at 20 km/h
settings:
  sense: lidar
  vehicle: {preset: risk-paper, actuator_delay: 0.05}
  sim: {actuator_delay: 0.05}
road:
  segments: [{length: 20}, {length: 30, radius: 45}, {length: 40, radius: -35}, {length: 30, radius: 50}, {length: 30}]
  width: 5
  mapped: false
  kerb_height: 0.3
  speed_limit: 5.56
  true_left_edge: [[-10, 3], [15, 3.2], [35, 4.2], [55, 3.6], [75, 3], [100, 4.4], [125, 3.2], [160, 3]]
  true_right_edge: [[-10, -3], [15, -2.7], [35, -3.2], [60, -3.9], [80, -3.4], [100, -2.6], [125, -2.6], [160, -3]]
actors:
  - {name: rock, type: object, size: [1.4, 1.2, 0.8], s: 36, offset: -1.0, yaw: 0.4, vary: {s: 3}}
  - {name: rock, type: object, size: [1.2, 1.4, 0.9], s: 62, offset: 1.1, yaw: 1.0, vary: {s: 3}}
  - {name: log, type: object, size: [2.2, 0.6, 0.6], s: 94, offset: -1.2, yaw: 0.7, vary: {s: 3}}
time_limit: 40
start: {s: 8, speed: 5.56}
goal: {s: 120}
